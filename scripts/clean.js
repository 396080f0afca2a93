import { rmSync } from "node:fs";

// Commands and procedures are found by file name, so a build must not keep the files of one that is gone.
rmSync(new URL("../dist", import.meta.url), { recursive: true, force: true });
