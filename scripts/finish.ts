import { chmodSync } from "node:fs";
import { packagePath } from "../src/base/package.js";
import "./boards.js";
import "./schemas.js";

// npm marks the command as executable only when it links it, which it does not do again after a new build.
chmodSync(packagePath("dist", "cli", "main.js"), 0o755);
