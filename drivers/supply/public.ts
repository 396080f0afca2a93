export type { Supply, SupplyReading } from "../../src/bench/supply.js";
export { InstrumentError } from "../../src/findings/errors.js";
export type { Link, Wire } from "../transport/link.js";
export { supplyDescriptions } from "./descriptions.js";
export type { SupplyDriver } from "./driver.js";
export type { ScpiSupplyDescription } from "./scpi-description.js";
export { scpiSupply } from "./scpi-supply.js";
