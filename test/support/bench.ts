import { readFileSync } from "node:fs";
import { loadBoard } from "../../boards/load.js";
import { openStore } from "../../db/open.js";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { isCode } from "../../src/board/controls.js";
import { controlRanges } from "../../src/board/limits.js";
import { virtualClock } from "../../src/run/clock.js";
import { modelBench } from "../../src/run/model-bench.js";
import { bindProcedure, prepareResume, prepareRun } from "../../src/run/prepare.js";
import { runProcedure } from "../../src/run/runner.js";
import { createSteering } from "../../src/run/steering.js";

/** For `description: { conditions: [CHAMBER] }`. On a bench with no wires it arrives at once, and soaks in virtual time. */
export const CHAMBER = {
  name: "temperature",
  unit: "°C",
  min: -40,
  max: 85,
  rest: 25,
  byHand: false,
  tolerance: 0.5,
  soakSeconds: 10,
};

/** What a bench file with millivolt sources would say about a board. */
export function describeBench(board = loadBoard("pi-tuner"), changes = {}) {
  const ranges = Object.entries(controlRanges(board));
  const scales = Object.fromEntries(
    ranges.map(([name, range]) => [name, { ...range, stepVolts: isCode(board, name) ? 1 : 1e-3, offsetVolts: 0 }]),
  );
  const rest = { serial: "T-1", accept: [], sweep: {}, antennas: [], fixtures: [], settleMs: 10, addresses: [] };
  return { path: "bench.yaml", text: "", board, scales, ...rest, ...changes };
}

/**
 * Runs a procedure through the real runner on a bench with no wires, and gives its outcome with the store.
 *
 * - `board`, and `description` for anything else that a bench file would say (antennas, sweep, serial)
 * - `modelAt(frequencies, ports, conditions)`: the `BoardModel` that answers; by default the nominal one
 * - `noiseDb`; `set`, the parameters as text; `seed`; `accept`; `store`; `resume`, the id of a run in it
 * - `path` and `source` make it a user's procedure
 * - `alter(bench, clock)` may change the bench, whose time is virtual; `ask(prompt)` plays the operator; `onProgress(progress, steering)`
 */
export async function runOnModel(procedure, options = {}) {
  const { board, modelAt, noiseDb, set = {}, seed = 1, store = openStore(":memory:"), resume, source = "" } = options;
  const description = describeBench(board, options.description);
  const bench = modelBench(description, modelAt);
  if (noiseDb !== undefined) addNoise(bench.vna, noiseDb, seededRandom(seed + 1));
  const clock = virtualClock();
  options.alter?.(bench, clock);
  const typed = resume ? store.run(resume).provenance.parameters : set;
  const loaded = bindProcedure(
    { procedure, source: { path: options.path ?? null, text: source } },
    description.board,
    typed,
    description.conditions,
  );
  const prepared = resume
    ? prepareResume(loaded, description, store.run(resume), options.accept)
    : prepareRun(loaded, description, store, { parameters: set, seed, accept: options.accept });
  const steering = createSteering();
  const [messages, prompts] = [[], []];
  const operator = {
    progress: (progress) => options.onProgress?.(progress, steering),
    say: (message) => messages.push(message),
    report: ({ message }) => messages.push(message),
    async ask(prompt) {
      prompts.push(prompt.message);
      return options.ask?.(prompt, steering);
    },
    readFile: (path) => readFileSync(path),
  };
  const outcome = await runProcedure(prepared, { store, bench, operator, steering, clock, dryRun: false });
  return { ...outcome, store, messages, prompts };
}

function addNoise(vna, noiseDb, random) {
  const { sweep } = vna;
  const sigma = 10 ** (noiseDb / 20) / Math.SQRT2;
  vna.sweep = async () => {
    const { raw } = await sweep();
    return { raw: { ...raw, s: raw.s.map((value) => value + sigma * gaussian(random)) } };
  };
}
