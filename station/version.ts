import { readFileSync } from "node:fs";
import { packagePath } from "../src/base/package.js";

export function version(): string {
  return JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version;
}
