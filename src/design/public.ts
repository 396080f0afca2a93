export { inputReflection, type PowerBudget, powerBudget, totalEfficiency, transducerGain } from "../rf/merit.js";
export { designBoardFile } from "./board-out.js";
export { type BudgetOptions, type BudgetPoint, stateBudget } from "./budget.js";
export { type BandCoverage, type CoverageOptions, coverage } from "./coverage.js";
export { type Decoupling, type DecouplingOptions, type DecouplingPoint, designDecoupling } from "./decouple.js";
export {
  idealBoard,
  type RankedCandidate,
  type RankingOptions,
  rankCandidates,
  resonanceRange,
} from "./pi-candidates.js";
export { storedNetwork } from "./stored-network.js";
export { fittedStates, measuredStates, nominalStates, type TunerStates } from "./tuner-states.js";
