import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** A path inside the installed package, the same whether this module runs from the sources or from `dist/`. */
export function packagePath(...parts: string[]): string {
  return join(
    fileURLToPath(new URL(import.meta.url.endsWith(".ts") ? "../.." : "../../..", import.meta.url)),
    ...parts,
  );
}
