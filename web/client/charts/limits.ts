import { DECOUPLED_DB, MATCHED_DB } from "../../../src/rf/merit.js";
import { GAIN_LIMIT_DB } from "../../../src/tuning/table.js";
import { brief } from "../ui/format.js";

/** A level that a plot marks with a line. */
export interface Limit {
  readonly value: number;
  readonly label: string;
}

const limitAt = (value: number): Limit => ({ value, label: `${brief(value)} dB` });

export const MATCH_LIMIT = limitAt(MATCHED_DB);
export const GAIN_LIMIT = limitAt(GAIN_LIMIT_DB);
export const COUPLING_LIMIT = limitAt(DECOUPLED_DB);
