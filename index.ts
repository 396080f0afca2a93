/// <reference types="node" preserve="true" />
export { loadBoard } from "./boards/load.js";
export * from "./db/public.js";
export * from "./drivers/supply/public.js";
export * from "./drivers/vna/public.js";
export * from "./src/index.js";
