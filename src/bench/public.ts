export { controlRanges, isLegal } from "./limits.js";
export type { BiasScales } from "./scale.js";
