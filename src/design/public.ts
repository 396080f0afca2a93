export { designBoardFile } from "./board-out.js";
export { type BudgetOptions, type BudgetPoint, stateBudget } from "./budget.js";
export { type BandCoverage, type CoverageOptions, coverage } from "./coverage.js";
export { type Decoupling, type DecouplingOptions, type DecouplingPoint, designDecoupling } from "./decouple.js";
export { idealBoard, type RankedCandidate, type RankingOptions, rankCandidates } from "./pi-candidates.js";
export { fittedStates, nominalStates, type TunerStates } from "./tuner-states.js";
