export type { Calibration } from "../../records/network.js";
