import type { Bias } from "../src/base/bias.js";
import { formatQuantity } from "../src/base/units.js";
import { SafeBias } from "../src/bench/bias-control.js";
import type { BiasChannel, CodeChannel } from "../src/bench/channel.js";
import type { FoundSetup, Report, Vna } from "../src/bench/instruments.js";
import { inUnit } from "../src/bench/surroundings.js";
import { controlRanges, type VoltageRange } from "../src/board/limits.js";
import { isReachable } from "../src/board/scale.js";
import { hasCode, isTransient, messageOf } from "../src/findings/errors.js";
import { about, type Finding, finding, isA } from "../src/findings/finding.js";
import type { Code } from "../src/findings/table.js";
import type { InstrumentInfo } from "../src/records/setup.js";
import type { BenchFile } from "./bench-file.js";
import type { Module } from "./bias/module.js";
import { Rack } from "./bias/rack.js";
import { hasPartInBias } from "./bias/wiring.js";
import { connectVna, type OpenOptions } from "./connect.js";
import { problemOf } from "./faults.js";
import { parseResource } from "./transport/resource.js";
import { examineVna } from "./vna/examine.js";

interface InstrumentCheck extends InstrumentInfo {
  /** Its limits and its state, in words. */
  readonly details: string;
  /** Null for an instrument that answers; else what is wrong, and what to try. */
  readonly problem: string | null;
  readonly code: Code | null;
}

/** A frequency range or a control voltage that the board needs. */
interface ReachCheck {
  readonly name: string;
  readonly needed: string;
  readonly reached: string;
  /** Null where the bench reaches all of it. */
  readonly problem: string | null;
}

export interface BenchCheck {
  readonly instruments: readonly InstrumentCheck[];
  /** The sweep that the analyser is set to; null if it did not answer. */
  readonly found: FoundSetup | null;
  /** Leaves out what depends on an instrument that did not answer. */
  readonly reach: readonly ReachCheck[];
  /** Null where none can be read. */
  readonly voltages: Bias | null;
  /** The warnings, and a finding that fails for each `problem`. */
  readonly findings: readonly Finding[];
}

/** Asks every instrument who it is and what it can do. Changes no setting and moves no voltage. */
export async function checkBench(file: BenchFile, options: OpenOptions = {}): Promise<BenchCheck> {
  const rack = new Rack(file, options);
  const reach: ReachCheck[] = [];
  const findings: Finding[] = [];
  const report: Report = (each) => void findings.push(each);
  let found: FoundSetup | null = null;

  async function examine(
    name: string,
    resource: string,
    describe: () => Promise<Description>,
  ): Promise<InstrumentCheck> {
    try {
      return { name, resource, ...(await describe()), problem: null, code: null };
    } catch (error) {
      let fault = problemOf(error);
      if (isA("no-answer")(fault)) {
        const advice = `${fault.values.advice ?? ""} ${adviceOnSilence(resource, name in file.textBoards)}`.trim();
        fault = finding("no-answer", { ...fault.values, advice });
      }
      report(about(name, fault));
      return { name, resource, identity: "", details: "", problem: fault.message, code: fault.code };
    }
  }

  try {
    const instruments = await Promise.all([
      examine("vna", file.vna.resource, async () => {
        const vna = await connectVna(file, options);
        const wanted = wantedSpan(file);
        if (wanted) reach.push(frequencyReach(wanted, vna));
        const examined = await examineVna(vna, wanted, report).finally(() => vna.close());
        found = examined.found;
        return { identity: vna.identity, details: examined.details };
      }),
      ...Object.entries(file.supplies).map(([name, { resource }]) =>
        examine(name, resource, () => describeSupply(rack, name)),
      ),
      ...[...rack.modules.values()].map((module) =>
        examine(module.name, module.entry.resource, () => describeModule(file, rack, module, report)),
      ),
    ]);
    const failed = instruments.filter(({ problem }) => problem !== null).map(({ name }) => name);
    const ranges = controlRanges(file.board);
    for (const channel of rack.channels) {
      const isKnown = rack.modules.has(channel.instrument) || !failed.includes(channel.instrument);
      if (isKnown) reach.push(voltageReach(channel, ranges[channel.control]));
      findings.push(...blindSpots(channel));
    }
    reach.push(...rack.codes.map((channel) => codeReach(channel, ranges[channel.control])));
    for (const { problem: advice, ...range } of reach)
      if (advice) report(finding("out-of-reach", { ...range, advice }));
    const voltages = failed.some((name) => name in file.supplies || hasPartInBias(file.wiring, name))
      ? null
      : await readVoltages(file, rack, report);
    return { instruments, found, reach, voltages, findings };
  } finally {
    await rack.close();
  }
}

type Description = Pick<InstrumentCheck, "identity" | "details">;

function adviceOnSilence(resource: string, isTextBoard: boolean): string {
  if (isTextBoard) return "Check its cable, and baud, terminator, reply and boot in the bench file.";
  const { transport } = parseResource(resource);
  if (transport === "prologix") return "Check the adapter's port, and the instrument's GPIB cable and address.";
  if (/::1234::SOCKET$/i.test(resource)) return "For a Prologix adapter, write PRLGX-TCPIP::host::16::INSTR.";
  return transport === "serial"
    ? "Check its cable, and that baud, parity and any Modbus unit match its own settings."
    : "Check that no other program holds it, and its port, driver, and any Modbus unit and framing in the bench file.";
}

async function describeSupply(rack: Rack, name: string): Promise<Description> {
  const { identity, channels } = await rack.probeSupply(name);
  const limits = channels.map(({ minVolts, maxVolts }, at) => `channel ${at + 1}: ${span(minVolts, maxVolts, "V")}`);
  return { identity, details: limits.join(", ") };
}

async function describeModule(file: BenchFile, rack: Rack, module: Module, report: Report): Promise<Description> {
  const { rail, driver } = module;
  const { identity, setpoints, meters } = driver;
  const { on } = await module.power();
  const power =
    rail && `powered by channel ${rail.output.channel} of ${rail.output.name}, which is ${on ? "on" : "off"}`;
  try {
    await module.probe();
    const counts = await Promise.all([...setpoints.values()].map((setpoint) => setpoint.read()));
    const values = await readAround(file, rack, module.name);
    const isUnasked = counts.length > 0 || !hasPartInBias(file.wiring, module.name);
    const writeOnly = isUnasked && meters.size + values.length === 0 && counts.every((count) => count === undefined);
    const state = writeOnly ? "its link opens, but it has no query, so it was not asked anything" : "answers";
    return { identity, details: [state, ...values, power].filter(Boolean).join("; ") };
  } catch (error) {
    // A module that refuses a connection has power, so only silence is excused by its supply being off.
    if (on || !isTransient(error) || hasCode(error, "connection-refused")) throw error;
    report(finding("not-checked", { instrument: module.name }));
    return { identity, details: `not checked, as it is silent without power; ${power} until a run starts` };
  }
}

/** The readings that an instrument takes, and the conditions that it reads back, in words. */
async function readAround(
  { around, conditions = [], readings = [] }: BenchFile,
  rack: Rack,
  instrument: string,
): Promise<string[]> {
  const values: string[] = [];
  for (const { name, unit } of [...conditions, ...readings]) {
    const place = around.readings[name] ?? around.conditions[name].readBack;
    if (place?.instrument === instrument)
      values.push(`${name} reads ${inUnit(await rack.surroundings.read(name), unit)}`);
  }
  return values;
}

/** The span that runs will set, unless they take the analyser's own. */
function wantedSpan({ board, sweep }: BenchFile): number[] | undefined {
  return sweep.setup === "as-found" ? undefined : [sweep.start ?? board.startHz, sweep.stop ?? board.stopHz];
}

function frequencyReach([start, stop]: readonly number[], { limits }: Vna): ReachCheck {
  const covered = start >= limits.minHz && stop <= limits.maxHz;
  const units = start < 10e3 ? " A bare number is in hertz: write 690MHz for megahertz." : "";
  return {
    name: "frequency",
    needed: span(start, stop, "Hz"),
    reached: span(limits.minHz, limits.maxHz, "Hz"),
    problem: covered ? null : `Narrow the range with start and stop under sweep in the bench file.${units}`,
  };
}

function voltageReach({ control, scale }: BiasChannel, { minVolts, maxVolts }: VoltageRange): ReachCheck {
  const lacksSign = (minVolts < 0 && scale.minVolts === 0) || (maxVolts > 0 && scale.maxVolts === 0);
  const hint = lacksSign
    ? "It needs a polarity relay or a bipolar source."
    : "It needs a source that goes further, or an amplifier with its gain in the bench file.";
  return {
    name: control,
    needed: span(minVolts, maxVolts, "V"),
    reached: `${span(scale.minVolts, scale.maxVolts, "V")} in steps of ${Number((1000 * scale.stepVolts).toPrecision(3))} mV`,
    problem: isReachable(scale, minVolts) && isReachable(scale, maxVolts) ? null : hint,
  };
}

function codeReach({ control, scale }: CodeChannel, { maxVolts: maxCode }: VoltageRange): ReachCheck {
  return {
    name: control,
    needed: `codes 0 to ${maxCode}`,
    reached: `codes 0 to ${scale.maxVolts}`,
    problem: scale.maxVolts >= maxCode ? null : "It needs a register or a command that takes higher codes.",
  };
}

function* blindSpots({ control, measure, relay, settleMs }: BiasChannel): Generator<Finding> {
  if (!measure) yield finding("no-read-back", { control, settleSeconds: settleMs / 1000 });
  if (relay && !relay.sensed) yield finding("relay-not-sensed", { control });
}

async function readVoltages(file: BenchFile, rack: Rack, report: Report): Promise<Bias | null> {
  try {
    const voltages = await new SafeBias(file.board, rack).read();
    return Object.keys(voltages).length > 0 ? voltages : null;
  } catch (error) {
    report(finding("voltages-unread", { cause: messageOf(error) }));
    return null;
  }
}

function span(from: number, to: number, unit: "Hz" | "V"): string {
  return `${formatQuantity(from, unit)} to ${formatQuantity(to, unit)}`;
}
