export type { Supply } from "../../src/bench/supply.js";
export type { SupplyDriver } from "./driver.js";
export type { ScpiSupplyDescription } from "./scpi-description.js";
export { scpiSupply } from "./scpi-supply.js";
