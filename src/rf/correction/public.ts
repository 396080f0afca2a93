export type { Calibration } from "./calibration.js";
export { type Standard, type Standards, solveCalibration } from "./solve.js";
