import type { Bias } from "../src/base/bias.js";
import { seededRandom } from "../src/base/random.js";
import { suggest } from "../src/base/suggest.js";
import type { Board } from "../src/board/board.js";
import { acrossTunables } from "../src/board/tunables.js";
import { InputError } from "../src/findings/errors.js";
import { writeBenchFile } from "./bench-file.js";
import { BIAS_SUPPLIES, type BiasSourceOptions, SIM_BIAS } from "./bias-sources.js";
import { ROOM_CELSIUS, rectified, seedOf, trueBoard } from "./board.js";
import { CableErrors } from "./cable-errors.js";
import { Cables } from "./cables.js";
import { type Chamber, type ChamberOptions, startChamber } from "./chamber.js";
import type { Dut, SimAnalyserOptions } from "./device.js";
import { type BenchFaults, benchFaults } from "./faults.js";
import { Fixture } from "./fixture.js";
import { type Flaws, flawsOf } from "./flaws.js";
import { Harness, type VoltageChange } from "./harness.js";
import { createHysteresis } from "./hysteresis.js";
import { type SimInstrument, startInstrument } from "./instrument.js";
import type { ServeOptions } from "./transport/serve.js";
import { SIM_ANALYSERS } from "./vna/index.js";

export interface SimBenchOptions extends BiasSourceOptions, Partial<Omit<SimAnalyserOptions, "dut" | "alternate">> {
  readonly board: Board;
  /** What the bench file calls it: a built-in board's name, or the absolute path of a board file. */
  readonly boardName: string;
  readonly vna?: string;
  readonly bias?: string;
  /** The scenario whose antenna is on the board. */
  readonly antenna?: string;
  /** The delay, in seconds, of the track on each side of a fixture around the board. */
  readonly fixture?: number;
  readonly ageing?: number;
  /** Puts the board in a chamber, for the condition "temperature", and adds a meter for the reading "leakage". */
  readonly chamber?: boolean | ChamberOptions;
  /** How the analyser is reached. */
  readonly transport?: ServeOptions["transport"];
  /** Sizes in place of those of the ordinary flaws, or false for an ideal bench. */
  readonly flaws?: Partial<Flaws> | false;
  /** Called before the instrument that made the change replies. */
  readonly onChange?: (change: VoltageChange) => void;
}

export interface SimBench extends BenchFaults {
  /** The wires between the sources and the board. */
  readonly harness: Harness;
  readonly instruments: readonly SimInstrument[];
  readonly chamber: Chamber | undefined;
  writeBench(path: string): void;
  /** Plays the operator: "board", "reversed", a scenario's name, "short", "open", "load" or "thru". */
  connect(what: string): void;
  /** Plays the operator: puts on the board with this serial, or by default the next `SIM-n`, and gives its serial. */
  swap(serial?: string): string;
  /** Gives a coil or capacitor of the present board five times its value, until the next `swap`. */
  misfit(part: string): void;
  /** The true value of each tunable part, as in a `VoltageChange`. */
  across(): Record<string, number>;
  /** The true control voltages. */
  bias(): Bias;
  /** The voltage that stood on a relay's contacts, for each time that one has moved. */
  relaySwitches(): number[];
  close(): Promise<void>;
}

/** Starts an analyser and the bias sources on free loopback ports, around one simulated board. */
export async function startSimBench(options: SimBenchOptions): Promise<SimBench> {
  const { board, vna = "pna", bias = "modbus", seed = 1, realtime = false, ageing } = options;
  const createAnalyser = pick(SIM_ANALYSERS, vna, "analyser");
  const startBias = pick(SIM_BIAS, bias, "bias source");
  if (options.supply !== undefined) pick(BIAS_SUPPLIES, options.supply, "supply");
  if ((options.transport ?? "socket") !== "socket" && /^(nano|lite)vna/.test(vna)) {
    throw new InputError(`A ${vna} has a serial line, which ${options.transport} does not carry.`);
  }
  const feel = createHysteresis(board);
  const across = (powerDbm?: number): number[] => {
    const values = acrossTunables(board, harness.bias());
    return rectified(board, feel?.(values) ?? values, powerDbm);
  };
  const onChange = (change: VoltageChange): void => {
    feel?.(Object.values(change.across));
    options.onChange?.(change);
  };
  const flaws = flawsOf(options.flaws, realtime);
  // The flaws draw from streams of their own, so that they change neither the board nor the faults of a seed.
  const cableErrors = new CableErrors(flaws, seededRandom(seed + 2));
  const cables = new Cables(
    board,
    trueBoard(board, { seed, ageing }),
    across,
    cableErrors,
    options.antenna,
    new Fixture(options.fixture),
  );
  const conditions = { realtime, flaws, random: seededRandom(seed + 3) };
  const harness: Harness = new Harness(
    board,
    conditions,
    !options.offsetBinary,
    (feel ?? options.onChange) && onChange,
  );
  const random = seededRandom(seed + 1);
  const sources = await startBias(harness, options, random);
  const chamberOptions = options.chamber === true ? {} : options.chamber || undefined;
  const around = chamberOptions && (await startChamber(harness, { realtime, ...chamberOptions }));
  const chamber = around?.chamber;
  let built = { seed, ageing, wrongPart: "", celsius: ROOM_CELSIUS, perKelvin: chamberOptions?.perKelvin };
  const rebuild = (changes: Partial<typeof built>): void => {
    built = { ...built, ...changes };
    cables.swap(trueBoard(board, built));
  };
  const dut: Dut = (frequencies, powerDbm) => {
    const celsius = chamber?.partsCelsius(powerDbm) ?? ROOM_CELSIUS;
    if (celsius !== built.celsius) rebuild({ celsius });
    return cables.dut(frequencies, powerDbm);
  };
  const device = createAnalyser({ ...options, dut, seed, realtime });
  const analyser = await startInstrument("vna", "vna", device, { transport: options.transport });
  const instruments = [analyser, ...sources.instruments, ...(around?.instruments ?? [])];
  const settings = {
    board: options.boardName,
    serial: `SIM-${seed}`,
    vna: { resource: analyser.server.resource },
    ...sources.sections,
    ...around?.sectionsBeside(sources.sections),
    sweep: cables.freePorts === 1 ? { ports: 1 } : undefined,
  };
  let lastSeed = seed;
  return {
    harness,
    instruments,
    chamber,
    ...benchFaults({ instruments, harness, cables, shortable: sources.shortable, chamber, random }),
    writeBench: (path) => writeBenchFile(path, board, settings),
    connect: (what) => cables.connect(what),
    swap(serial = `SIM-${++lastSeed}`) {
      rebuild({ seed: seedOf(serial), wrongPart: "" });
      return serial;
    },
    misfit(wrongPart) {
      const fixed = board.parts.filter(({ kind }) => kind === "inductor" || kind === "capacitor");
      pick(Object.fromEntries(fixed.map((part) => [part.name, part])), wrongPart, "coil or capacitor");
      rebuild({ wrongPart });
    },
    across: () => harness.across(),
    bias: () => harness.bias(),
    relaySwitches: () => harness.relays.flatMap((relay) => relay?.switchedAt ?? []),
    async close() {
      sources.close?.();
      harness.close();
      await Promise.all(instruments.map(({ server }) => server.close()));
    },
  };
}

function pick<T>(known: Record<string, T>, name: string, kind: string): T {
  if (Object.hasOwn(known, name)) return known[name];
  throw new InputError(`There is no simulated ${kind} "${name}". ${suggest(name, Object.keys(known))}`);
}
