export { fitModel } from "./choice/fit.js";
export { fitCircuit } from "./circuit/fit.js";
export { leastCount } from "./embedding/coverage.js";
export { fitEmbedding } from "./embedding/fit.js";
export { errorDbAt } from "./error-bar.js";
export type { FittedModel, Sample } from "./fitted.js";
export { mostInformative, plannedCount, planStates, randomStates } from "./plan.js";
export { predict } from "./predict.js";
export { type Residual, residual } from "./residual.js";
