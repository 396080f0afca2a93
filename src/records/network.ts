import { z } from "zod";
import { byName, floats, frequencies, list, number, references, shape, text } from "./fields.js";

export const network = shape({
  /** Hz, rising. */
  frequencies,
  /** The real reference impedance of each port, in Ω. Its length is the number of ports. */
  z0: references,
  /** [point][row][column][re, im]. A parameter that was not measured is NaN at every point, never zero. */
  s: floats,
}).refine(
  (each) => each.s.length === 2 * each.frequencies.length * each.z0.length ** 2,
  "its trace has the wrong size",
);

/** S-parameters over frequency. Plain data, so it crosses threads and processes as it is. */
export interface Network extends z.infer<typeof network> {}

export const frequencyRange = {
  startHz: number,
  stopHz: number,
  /** Set in a frequency-duplex band. */
  direction: z.enum(["UL", "DL"]).optional(),
};
export const band = shape({
  name: text,
  ranges: list(shape(frequencyRange)),
  /** For a band that a table splits into channels: their width. */
  channelHz: number.optional(),
  /** For a channel: the name of the band that was split. */
  channelOf: text.optional(),
  /** In a table: what the board file demands of this band's entries. */
  limits: shape({ reflectionDb: number.optional(), gainDb: number.optional() }).optional(),
});
export interface Band extends z.infer<typeof band> {}
export type FrequencyRange = Band["ranges"][number];

export const calibration = shape({
  method: z.enum(["one-port", "one-path", "solt", "2x-thru", "trl"]),
  frequencies,
  /** Each error term by name: [point][re, im]. */
  terms: byName(floats),
  /** Where the terms are those of a fixture: its two halves, each with its port 1 facing the analyser. */
  halves: list(network, 2, 2).optional(),
}).refine(
  (each) => Object.values(each.terms).every(({ length }) => length === 2 * each.frequencies.length),
  "an error term has the wrong size",
);

/** An analyser's error terms, or a fixture's, found on the host. */
export interface Calibration extends z.infer<typeof calibration> {}

/** Where a fixture's halves cannot be trusted, each from and to. */
export const unsoundHz = list(z.tuple([number, number]).readonly()).optional();

export const portFixture = shape({
  /** Port extension: the one-way delay to remove. */
  delaySeconds: number.optional(),
  /** A two-port to remove, its port 1 facing the analyser. */
  network: network.optional(),
  unsoundHz,
  /** Set where tables are to be for an antenna at the board's end of the track that the fit still finds. */
  auto: z.literal(true).optional(),
});

/** What stands between one of the analyser's calibrated ports and the board. */
export interface PortFixture extends z.infer<typeof portFixture> {}
