export { vnaDescriptions } from "./descriptions.js";
export type { VnaDriver } from "./driver.js";
export { scpiVna } from "./scpi/analyser.js";
export type { ScpiVnaDescription, VnaQueries } from "./scpi/description.js";
