import { closeSync, openSync, readFileSync, writeSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, Option } from "commander";
import { builtInBoards, loadBoard } from "../../boards/load.js";
import { SCENARIOS } from "../../sim/antenna.js";
import { type SimBench, type SimBenchOptions, startSimBench } from "../../sim/bench.js";
import { BIAS_SUPPLIES, SIM_BIAS } from "../../sim/bias-sources.js";
import { CONNECTIONS } from "../../sim/cables.js";
import { FAULTS } from "../../sim/faults.js";
import { FLAW_NAMES, NO_FLAWS, parseFlaw } from "../../sim/flaws.js";
import { injectAtRandom, operate } from "../../sim/operator.js";
import { SIM_ANALYSERS } from "../../sim/vna/index.js";
import { parseQuantity } from "../../src/base/units.js";
import { InputError, messageOf } from "../../src/findings/errors.js";
import { untilSignal } from "../../station/signals.js";
import { collect, examples, jsonOption, quantityIn, wholeNumber } from "../options.js";
import { columns, note, print } from "../output.js";
import { onTypedLines } from "../typed-lines.js";

interface Options extends Omit<SimBenchOptions, "board" | "boardName" | "flaws" | "calibrated"> {
  readonly writeBench: string;
  readonly board: string;
  readonly seed: number;
  readonly log?: string;
  readonly relaySense: boolean;
  readonly calibrated?: string;
  readonly boot?: number;
  readonly watchdog?: number;
  readonly flaws: boolean;
  readonly flaw?: string[];
  readonly fault?: string[];
  readonly faultEvery?: number;
  readonly json?: boolean;
}

export default function define(command: Command): void {
  const choice = (flags: string, description: string, names: readonly string[]): Option =>
    new Option(flags, description).choices(names);
  command
    .description("Run a simulated bench on free loopback ports, until stopped")
    .requiredOption("--write-bench <file>", "where to write its bench file, once it is ready")
    .addOption(choice("--vna <name>", "the analyser", Object.keys(SIM_ANALYSERS)).default("pna"))
    .addOption(choice("--bias <name>", "the bias sources", Object.keys(SIM_BIAS)).default("modbus"))
    .option("--board <board>", "a built-in board or a board file", "pi-tuner")
    .option("--seed <n>", "fixes the board's tolerances, the noise and the random faults", wholeNumber, 1)
    .option("--realtime", "take real sweep, settling and fall times")
    .option("--log <file>", "append a JSON line whenever a true voltage changes")
    .addOption(choice("--antenna <scenario>", "put the antenna on the board", SCENARIOS))
    .addOption(
      new Option("--fixture [delay]", "put the board between two launches, each with this much track")
        .preset("150ps")
        .argParser(quantityIn("s")),
    )
    .option("--ageing <amount>", "age the board: 0 is new, 1 has drifted well off its table", quantityIn(""))
    .option("--chamber", "put the board in a chamber, and add a meter: a temperature to set, and a leakage to read")
    .addOption(choice("--transport <name>", "how the analyser is reached", ["socket", "vxi11", "hislip", "prologix"]))
    .addOption(choice("--supply <name>", "the model for --bias supplies", Object.keys(BIAS_SUPPLIES)))
    .option(
      "--calibrated <from:to>",
      "the frequencies that the analyser's own calibration covers, such as 50kHz:900MHz",
    )
    .option("--no-read-back", "leave the bias board's read-back out of the bench file")
    .option("--no-relay-sense", "measure ahead of the polarity relay, so that only the traces show a stuck one")
    .option("--offset-binary", "give the bias board DACs that make both signs, in place of relays")
    .option("--boot <time>", "with --bias text: it restarts when connected, and is deaf for this long", quantityIn("s"))
    .option("--gain-error <share>", "the bias board's gain error, such as 0.01", quantityIn(""))
    .option("--watchdog <time>", "use the bias board's watchdog, with this timeout", quantityIn("s"))
    .option("--flaw <name=size>", `size a flaw, or set it to off: ${Object.keys(FLAW_NAMES).join(", ")}`, collect)
    .option("--no-flaws", "an ideal bench, but for any --flaw")
    .option("--fault <name[:instrument][@time]>", "inject a fault, at once or after a time", collect)
    .option("--fault-every <time>", "inject random transient faults, this far apart on average", quantityIn("s"))
    .addOption(jsonOption())
    .addHelpText(
      "after",
      `\nWhile it runs, type:\n  connect ${CONNECTIONS.join("|")}\n  swap [serial]\n  misfit PART\n  inject ${FAULTS.join("|")} [instrument]\n  mend\n  voltages\n` +
        examples(
          "sim --write-bench sim.yaml",
          "sim --write-bench sim.yaml --vna nanovna --bias supplies --realtime --log volts.jsonl",
          "sim --write-bench sim.yaml --realtime --flaw filter=20ms --flaw read-error=30mV",
          "sim --write-bench sim.yaml --chamber --realtime",
          "sim --write-bench sim.yaml --fault reset:vna@10s --fault-every 30s",
        ),
    )
    .action(simulate);
}

async function simulate(options: Options): Promise<void> {
  checkOptions(options);
  const board = loadBoard(options.board);
  const sizes = (options.flaw ?? []).map((text) => parseFlaw(text, options.realtime ?? false));
  const calibratedHz = options.calibrated === undefined ? undefined : parseSpan(options.calibrated);
  const log = options.log === undefined ? undefined : openLog(options.log);
  const bench = await startSimBench({
    ...options,
    board,
    boardName: builtInBoards().includes(options.board) ? options.board : resolve(options.board),
    flaws: Object.assign({}, options.flaws ? {} : NO_FLAWS, ...sizes),
    calibrated: undefined,
    calibratedHz,
    bootSeconds: options.boot,
    senseBehindRelay: options.relaySense,
    watchdogSeconds: options.watchdog,
    onChange: log === undefined ? undefined : (change) => writeSync(log, `${JSON.stringify(change)}\n`),
  });
  const undo: (() => void)[] = [];
  try {
    const stopped = untilSignal();
    for (const text of options.fault ?? []) undo.push(scheduleFault(bench, text));
    if (options.faultEvery) undo.push(injectAtRandom(bench, options.seed, options.faultEvery, note));
    bench.writeBench(options.writeBench);
    announce(bench, options);
    undo.push(onTypedLines((line) => note(obey(bench, line))));
    await stopped;
  } finally {
    for (const step of undo) step();
    await bench.close();
    if (log !== undefined) closeSync(log);
  }
}

function checkOptions(options: Options): void {
  const { writeBench, ageing, gainError, watchdog, faultEvery, supply, bias = "modbus", boot } = options;
  const ranges = [
    ["--ageing", ageing, 0, 10],
    ["--fixture", options.fixture, 0, 5e-9],
    ["--gain-error", gainError, -0.5, 0.5],
    ["--boot", boot, 0.01, 19],
    ["--watchdog", watchdog, 0.2, 65],
    ["--fault-every", faultEvery, 0.01, 86_400],
  ] as const;
  for (const [flag, value, least, most] of ranges) {
    if (value !== undefined && !(value >= least && value <= most))
      throw new InputError(`${flag} takes ${least} to ${most}.`);
  }
  const partners = [
    ["--supply", supply, ["supplies"]],
    ["--watchdog", watchdog, ["modbus"]],
    ["--boot", boot, ["text"]],
    ["--gain-error", gainError, ["modbus", "text"]],
    ["--offset-binary", options.offsetBinary, ["modbus", "text"]],
  ] as const;
  for (const [flag, value, kinds] of partners) {
    if (value !== undefined && !kinds.some((kind) => kind === bias))
      throw new InputError(`${flag} goes with --bias ${kinds.join(" or ")}.`);
  }
  if (isRealBench(writeBench)) {
    throw new InputError(`${writeBench} describes a real bench, and would be overwritten. Choose another name.`);
  }
}

function parseSpan(text: string): [number, number] {
  const [from, to, surplus] = text.split(":").map((part) => parseQuantity(part, "Hz"));
  if (from !== undefined && to !== undefined && surplus === undefined && from <= to) return [from, to];
  throw new InputError(`--calibrated ${text}: expected two frequencies, such as 50kHz:900MHz.`);
}

function isRealBench(path: string): boolean {
  try {
    return /^[^#\n]*\bresource:(?!\s*["']?(PRLGX-)?TCPIP::127\.0\.0\.1\b)/m.test(readFileSync(path, "utf8"));
  } catch {
    return false;
  }
}

function openLog(path: string): number {
  try {
    return openSync(path, "a");
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}.`);
  }
}

function scheduleFault(bench: SimBench, text: string): () => void {
  const [what, time = "0"] = text.split("@");
  const [fault, instrument] = what.split(":");
  const seconds = parseQuantity(time, "s");
  if (seconds === undefined || seconds < 0 || seconds > 86_400) {
    throw new InputError(`--fault ${text}: expected a time such as 10s after the @.`);
  }
  const prepared = bench.prepare(fault, instrument);
  const strike = (): void => note(`Injected: ${fault} on ${prepared()}`);
  const timer = seconds > 0 ? setTimeout(strike, 1000 * seconds) : void strike();
  return () => clearTimeout(timer);
}

function announce(bench: SimBench, options: Options): void {
  const instruments = bench.instruments.map(({ name, server }) => ({ name, resource: server.resource }));
  const table = columns(instruments.map(({ name, resource }) => [name, resource]));
  print(options, { bench: resolve(options.writeBench), instruments }, () => {
    return `${table}\nWrote ${options.writeBench}. Use it from another terminal; Ctrl-C stops the simulator.`;
  });
}

function obey(bench: SimBench, line: string): string {
  try {
    return operate(bench, line);
  } catch (error) {
    return messageOf(error);
  }
}
