export * from "./drivers/supply/public.js";
export * from "./drivers/vna/public.js";
export * from "./src/index.js";
