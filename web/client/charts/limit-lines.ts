import { limitAt } from "../../../src/analysis/plot/trace-lines.js";
import { DECOUPLED_DB, MATCHED_DB } from "../../../src/rf/merit.js";
import { GAIN_LIMIT_DB } from "../../../src/tuning/table.js";

export const MATCH_LIMIT = limitAt(MATCHED_DB);
export const GAIN_LIMIT = limitAt(GAIN_LIMIT_DB);
export const COUPLING_LIMIT = limitAt(DECOUPLED_DB);
