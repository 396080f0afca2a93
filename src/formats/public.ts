export { readNetwork } from "./read.js";
export { writeTouchstone } from "./touchstone/write.js";
