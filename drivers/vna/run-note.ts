import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Segment } from "../../src/records/setup.js";
import { stateFolder } from "../state-folder.js";

// Most analysers cannot tell their calibrated span, so the sweep at which one is found stands for it. A run that is
// killed leaves its own sweep there. Each run therefore notes both sweeps in the user's state folder, until it has given
// the set-up back. Without the note, the next run still knows our trigger, and then believes no span at all.

interface Sweeps {
  /** Absent where the user's sweep was not needed as evidence. */
  readonly users?: Segment;
  /** Each sweep that the run has set. */
  readonly ours: readonly Segment[];
}

export class RunNote {
  private readonly path: string;

  constructor(resource: string, identity: string) {
    const name = createHash("sha256").update(`${resource.toUpperCase()} ${identity}`).digest("hex");
    this.path = join(stateFolder("analysers"), `${name}.json`);
  }

  read(): Sweeps | undefined {
    try {
      const sweeps = JSON.parse(readFileSync(this.path, "utf8"));
      return Array.isArray(sweeps.ours) ? sweeps : undefined;
    } catch {
      return undefined;
    }
  }

  add({ users, ours }: Sweeps): void {
    const earlier = this.read();
    const all = new Map([...(earlier?.ours ?? []), ...ours].map((sweep) => [JSON.stringify(sweep), sweep]));
    try {
      mkdirSync(dirname(this.path), { recursive: true });
      writeFileSync(this.path, JSON.stringify({ users: users ?? earlier?.users, ours: [...all.values()] }));
    } catch {
      // A folder that cannot be written must not stop a run.
    }
  }

  remove(): void {
    if (this.read()) rmSync(this.path, { force: true });
  }
}

/** A sweep's lowest and highest frequency in whole hertz, and its number of points. */
export function outlineOf(frequencies: Float64Array): Segment {
  const rising = frequencies.toSorted();
  return { startHz: Math.round(rising[0]), stopHz: Math.round(rising[rising.length - 1]), points: rising.length };
}
