import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

// tunebench notes in the user's state folder which benches are live. Tests get a folder of their own for that.
const folder = mkdtempSync(join(tmpdir(), "tunebench-state-"));
process.env.XDG_STATE_HOME = folder;
afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
