import { z } from "zod";
import { list, number, positive, shape } from "./fields.js";
import { unsoundHz } from "./network.js";

const track = shape({
  /** One way. */
  delaySeconds: number,
  /** One standard deviation of the delay. */
  errorSeconds: number,
  ohms: positive,
});

/** The line that a fit of the netlist finds between a port's reference plane and the board's parts. */
export interface Track extends z.infer<typeof track> {}

const plane = shape({
  /** The one-way delay of all that this computer removed beyond the analyser's calibration. */
  removedSeconds: number,
  /** Set where that includes a measured fixture, and not only a delay. */
  fixture: z.literal(true).optional(),
  unsoundHz,
  /** Set where the analyser's port extension or fixture simulator has moved the plane too. */
  movedByAnalyser: z.literal(true).optional(),
  /** Absent where no netlist could be fitted. */
  track: track.optional(),
  /** Set where a table is for an antenna at the board's end of that track. The traces and the model still hold it. */
  auto: z.literal(true).optional(),
});

/** Where along its line one port was measured. */
export interface Plane extends z.infer<typeof plane> {}

/** One for each port that was measured. */
export const planes = list(plane, 1);
