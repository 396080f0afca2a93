export type { Calibration } from "../../records/network.js";
export { type Standard, type Standards, solveCalibration } from "./solve.js";
