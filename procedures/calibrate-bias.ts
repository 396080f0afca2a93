import { widestSwing } from "../src/bench/either-sign.js";
import { zeroBias } from "../src/board/board.js";
import { isCode } from "../src/board/controls.js";
import { type VoltageRange, whyIllegal } from "../src/board/limits.js";
import { finding } from "../src/findings/finding.js";
import {
  type Bias,
  type BiasScales,
  type Board,
  controlRanges,
  defineProcedure,
  InputError,
  isLegal,
  linear,
  type ProcedureContext,
  z,
} from "../src/index.js";

/** The shares of a channel's range that are used. Inside them, gains that are 10 % wrong can harm no varactor. */
const [LOWEST, HIGHEST] = [0.15, 0.8];
/** Where other controls must move too, they go `LEAD` further, so that none reaches a limit against this one. */
const [HIGHEST_IN_COMPANY, LEAD] = [0.7, 0.18];
/** The offsets that a bench file takes. */
const OFFSETS = { min: -0.5, max: 0.05, unit: "V" };
const WORST_RESIDUAL_VOLTS = 0.02;

const parameters = z.object({
  controls: z.string().optional().describe("The control voltages to calibrate, such as U_DC1,U_DC3; by default all"),
  meter: z
    .enum(["auto", "read-back", "voltmeter"])
    .default("auto")
    .describe("Where readings come from; auto asks for a voltmeter's only where there is no read-back"),
  levels: z.int().min(2).max(50).default(4).describe("Voltages measured per channel"),
});

/** The keys to write in the bench file. */
interface Found {
  readonly gain: number;
  readonly offset: number;
  readonly zeroCount?: number;
}

type Context = ProcedureContext<z.output<typeof parameters>>;

export default defineProcedure({
  name: "calibrate-bias",
  description: "Find each bias channel's gain and offset, from read-back or from typed-in voltmeter readings",
  subject: "bench",
  parameters,
  async run(context) {
    const { board, parameters } = context;
    const voltages = board.controls.filter((control) => !isCode(board, control));
    if (voltages.length === 0) throw new InputError(`Board ${board.name} takes only codes, which need no calibration.`);
    const controls = parameters.controls?.split(",").map((name) => name.trim()) ?? voltages;
    const unknown = controls.find((control) => !voltages.includes(control));
    if (unknown !== undefined) {
      throw new InputError(`Board ${board.name} has no control voltage "${unknown}"; it has ${voltages.join(", ")}.`);
    }
    const channels: Record<string, unknown> = {};
    for (const control of new Set(controls)) channels[control] = await calibrate(context, control);
    return channels;
  },
});

async function calibrate(context: Context, control: string): Promise<Found | null> {
  const { board, bench, check, log } = context;
  const { measured: metered } = await bench.apply(zeroBias(board));
  const isTyped = context.parameters.meter === "voltmeter" || metered[control] === undefined;
  // With the board unplugged for a voltmeter, no trace can prove a polarity relay.
  const end = (isTyped && farthestEitherWay(board, bench.scales, control)) || farthest(board, bench.scales, control);
  if (end[control] === 0) return null;
  const points: [set: number, read: number][] = [];
  // A board file may rule out the voltages near 0 V.
  const isState = (share: number): boolean => !whyIllegal(board, partWay(board, end, control, share));
  const highest = board.controls.some((name) => name !== control && end[name] !== 0) ? HIGHEST_IN_COMPANY : HIGHEST;
  const lowest = linear(LOWEST, highest - 0.05, 11).find(isState) ?? LOWEST;
  for (const share of linear(lowest, highest, context.parameters.levels)) {
    const { set, measured } = await bench.apply(partWay(board, end, control, share));
    const read = await reading(context, control, set[control], measured[control]);
    // Gain and offset apply to the magnitude, for either sign.
    points.push([Math.abs(set[control]), Math.sign(set[control]) * read]);
  }
  const { slope, intercept, worst } = fitLine(points);
  const sound = [
    check(`${control} volts measured per volt set`, slope, { min: 0.5, max: 2 }),
    check(`${control} worst distance from a straight line`, worst, { max: WORST_RESIDUAL_VOLTS, unit: "V" }),
  ];
  if (sound.includes(false) || context.dryRun) return null;
  const { gain = 1, offsetVolts, stepVolts, zeroCount } = bench.scales[control];
  const found = {
    gain: Number((slope * gain).toPrecision(6)),
    offset: Number((slope * offsetVolts + intercept).toFixed(4)) + 0,
  };
  if (zeroCount !== undefined) {
    // A bipolar DAC's error has the same sign on both sides of 0 V, which a mirrored offset cannot describe.
    const count =
      zeroCount - Math.round((Math.sign(end[control]) * (found.offset - offsetVolts)) / (slope * stepVolts));
    log(`In the bench file, under bias.${control}, write gain: ${found.gain} and zeroCount: ${count}`);
    return { gain: found.gain, offset: offsetVolts, zeroCount: count };
  }
  if (found.offset < OFFSETS.min || found.offset > OFFSETS.max) {
    check(`${control} output at a setpoint of 0 V`, found.offset, OFFSETS);
    return null;
  }
  log(`In the bench file, under bias.${control}, write gain: ${found.gain} and offset: ${found.offset}`);
  return found;
}

async function reading(context: Context, control: string, set: number, readBack: number | undefined): Promise<number> {
  const { meter } = context.parameters;
  if (meter !== "voltmeter" && readBack !== undefined) return readBack;
  if (meter === "read-back" && !context.dryRun) {
    const text = `${control} has no read-back on this bench.`;
    throw new InputError(finding("wrong-setting", { text, name: "meter", value: "voltmeter" }));
  }
  const question = `What does the voltmeter show for ${control} against ground, with its sign (about ${set.toFixed(1)} V)?`;
  return context.ask(question, { unit: "V", expected: set });
}

/** The bias that takes a control furthest from zero, with the others as near to zero as that allows. */
function farthest(board: Board, scales: BiasScales, control: string): Bias {
  const { minVolts, maxVolts } = controlRanges(board, scales)[control];
  const volts = maxVolts >= -minVolts ? maxVolts : minVolts;
  return nearestToZero(controlRanges(board, { ...scales, [control]: { minVolts: volts, maxVolts: volts } }));
}

/** As `farthest`, for a control that a relay may turn round: legal with either sign. Undefined for any other. */
function farthestEitherWay(board: Board, scales: BiasScales, control: string): Bias | undefined {
  const volts = scales[control].zeroCount === undefined ? widestSwing(board, scales, control) : 0;
  if (volts === 0 || scales[control].minVolts === 0 || scales[control].maxVolts === 0) return undefined;
  const sign = Math.sign(farthest(board, scales, control)[control]);
  return { ...nearestToZero(controlRanges(board, scales, { control, volts })), [control]: sign * volts };
}

function nearestToZero(ranges: Record<string, VoltageRange>): Bias {
  return Object.fromEntries(
    Object.entries(ranges).map(([name, range]) => [name, Math.min(range.maxVolts, Math.max(range.minVolts, 0))]),
  );
}

function partWay(board: Board, end: Bias, control: string, share: number): Bias {
  const scaled = (lead: number): Bias =>
    Object.fromEntries(board.controls.map((name) => [name, end[name] * (name === control ? share : share + lead)]));
  return isLegal(board, scaled(LEAD)) ? scaled(LEAD) : scaled(0);
}

function fitLine(points: readonly [number, number][]): { slope: number; intercept: number; worst: number } {
  const mean = (term: (x: number, y: number) => number): number =>
    points.reduce((sum, [x, y]) => sum + term(x, y), 0) / points.length;
  const [meanX, meanY] = [mean((x) => x), mean((_, y) => y)];
  const slope = mean((x, y) => (x - meanX) * (y - meanY)) / mean((x) => (x - meanX) ** 2);
  const intercept = meanY - slope * meanX;
  return { slope, intercept, worst: Math.max(...points.map(([x, y]) => Math.abs(y - slope * x - intercept))) };
}
