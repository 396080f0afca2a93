export type { Calibration } from "./calibration.js";
export { type Kit, readKit } from "./kit.js";
export { type Standard, type Standards, solveCalibration } from "./solve.js";
