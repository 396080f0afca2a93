export { type Kit, readKit } from "./kit/read.js";
export { readNetwork } from "./read.js";
export { writeTouchstone } from "./touchstone/write.js";
