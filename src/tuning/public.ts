export { type Band, parseBands } from "./bands.js";
export { buildTable } from "./build-table.js";
export { inferAntenna } from "./infer-antenna.js";
export { resample } from "./resample.js";
export { readScenarios } from "./scenarios.js";
export { spreadStates } from "./spread-states.js";
export type { LookupTable, Performance, Scenario, TableEntry } from "./table.js";
export { planTable } from "./table-plan.js";
export { verifyEntry } from "./verify.js";
