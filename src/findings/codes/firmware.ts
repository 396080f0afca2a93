import { notes } from "../kind.js";

/** What can be said of adaptive entries, and of a table on its way into a radio. */
export const FIRMWARE = {
  "adaptive-wide-band": notes(
    "operator",
    ({ bands }: { bands: readonly string[] }) =>
      `${bands.join(", ")}: adapting reads the antenna at one frequency, and takes it to be the same over the band, which is more than 5 % wide.`,
    "Where the antenna changes over that width, use the uplink alone, or split the band into channels.",
  ),
  "no-dac-steps": notes(
    "operator",
    ({ table }: { table: number }) =>
      `Table ${table} does not keep the DAC steps behind its codes, so the header gives safe steps in millivolts only.`,
    'Build it again with "tunebench lut build" and the bench file, for safe steps in codes.',
  ),
};
