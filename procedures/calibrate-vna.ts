import { CodedError, errorFor } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";
import { defineProcedure, InputError, type ProcedureContext, quantity, readKit, z } from "../src/index.js";
import type { Calibration } from "../src/records/network.js";
import { powerDb } from "../src/rf/complex.js";
import { correct, correctOnePath } from "../src/rf/correction/correct.js";
import { errorTerms, unsoundBands } from "../src/rf/correction/fixture.js";
import type { Choices, Sweeps } from "../src/rf/correction/method.js";
import { METHODS, type MethodName, methodFor, solveBy } from "../src/rf/correction/methods.js";
import { implausible } from "../src/rf/correction/plausible.js";
import { qualityInWords } from "../src/rf/correction/quality.js";
import type { Network, RawNetwork } from "../src/rf/network.js";
import { changeBetween } from "../src/rf/trace-change.js";
import { TOLERANCE } from "../src/run/checks/tolerance.js";

const parameters = z.object({
  method: z
    .enum(["auto", ...(Object.keys(METHODS) as MethodName[])])
    .default("auto")
    .describe("auto takes the fullest that the analyser and the number of ports allow; 2x-thru and trl find a fixture"),
  kit: z.string().optional().meta({ file: true }).describe("A kit file; by default the standards are taken as ideal"),
  isolation: z.boolean().default(false).describe("Also measure the leakage between the ports, which takes two loads"),
  reflect: z.enum(["short", "open"]).optional().describe("For trl: what the reflect is"),
  lines: z.int().min(1).max(10).optional().describe("For trl: how many lines there are; by default one"),
  lineOhms: quantity("Ω", z.number().min(10).max(200))
    .optional()
    .describe("For trl: their impedance, if it is not 50 Ω"),
});

type Context = ProcedureContext<z.output<typeof parameters>>;

export default defineProcedure({
  name: "calibrate-vna",
  description:
    "Guide a calibration of the analyser or of a fixture, and store it for correcting later runs on the host",
  subject: "bench",
  parameters,
  async run(context) {
    const { bench, board, parameters, store, accepted, warn } = context;
    const { method, frequencies } = await configure(context);
    const isFixture = METHODS[method].finds === "fixture";
    const choices = { ...parameters, kit: await readKit(parameters.kit, frequencies, context.readFile) };
    const cables = isFixture ? errorTerms((await bench.calibration()) ?? undefined, [], frequencies) : undefined;
    const { sweeps, last } = await measureStandards(context, METHODS[method].standards(choices), cables);
    if (context.dryRun) return { method };

    const { calibration, findings, quality } = solved(method, sweeps, choices);
    const again = await bench.capture("the last standard again");
    const noise = changeBetween(correct(cables ?? calibration, last), correct(cables ?? calibration, again)).total / 2;
    const doubts = [
      ...findings,
      quality ? unsoundBands(board.bands, [quality])[0] : implausible(calibration),
      noise > TOLERANCE ** 2 && finding("too-noisy", { noiseDb: powerDb(noise) }),
    ];
    for (const doubt of doubts) {
      if (!doubt) continue;
      if (doubt.effect !== "notes" && !accepted.includes(doubt.code)) throw new CodedError(doubt);
      warn(doubt);
    }
    const id = await store.saveCalibration(calibration);
    const use = isFixture
      ? `Runs of ${board.name} on this bench remove this fixture by themselves, unless the bench file names another.`
      : "Runs on this bench use it by themselves while the analyser's own correction is off.";
    const summary = [
      ...(quality ? qualityInWords(quality) : []),
      `Stored calibration ${id}. ${use} Put the board back.`,
    ];
    return { calibration: id, method, ...(quality && { quality }), summary: summary.join("\n") };
  },
});

/** Sets the analyser up, and refuses settings that do not suit the method. */
async function configure({
  bench,
  parameters,
  dryRun,
}: Context): Promise<{ method: MethodName; frequencies: Float64Array }> {
  const { method: wanted, reflect, lines, lineOhms, kit, isolation } = parameters;
  const refuse = (text: string, name: string, value: string): never => {
    throw new InputError(finding("wrong-setting", { text, name, value }));
  };
  if (wanted === "trl" && !reflect)
    refuse("TRL has to know whether its reflect is a short or an open.", "reflect", "open");
  if (wanted !== "trl" && (reflect ?? lines ?? lineOhms)) refuse("Only TRL has a reflect and lines.", "method", "trl");
  const isFixture = wanted !== "auto" && METHODS[wanted].finds === "fixture";
  if (isFixture && (kit || isolation))
    refuse("A kit and the isolation belong to a calibration at the cables.", "method", "auto");
  const setup = await bench.configure(
    wanted === "auto" ? {} : { ports: METHODS[wanted].parameters.length === 1 ? 1 : 2 },
  );
  const fullest = methodFor(setup.parameters.filter((name) => !bench.onePath || name.endsWith("1")));
  // A dry run does not know the analyser.
  if (wanted !== "auto" && !isFixture && wanted !== fullest && !dryRun) {
    refuse(`This analyser measures ${setup.parameters.join(", ")}.`, "method", fullest);
  }
  return { method: isFixture ? wanted : fullest, frequencies: setup.frequencies };
}

/** Asks for each standard in turn. Those of a fixture are corrected at the `cables`, which takes both directions. */
async function measureStandards(
  { bench, prompt }: Context,
  standards: Record<string, string>,
  cables: Calibration | undefined,
): Promise<{ sweeps: Sweeps; last: RawNetwork }> {
  const sweeps: Record<string, Network> = {};
  const taken: RawNetwork[] = [];
  const sweep = async (label: string, instruction: string): Promise<RawNetwork> => {
    await prompt(instruction);
    taken.push(await bench.capture(label));
    return taken[taken.length - 1];
  };
  for (const [label, what] of Object.entries(standards)) {
    const forward = await sweep(label, `Connect ${what}`);
    if (!cables) sweeps[label] = forward.raw;
    else if (!bench.onePath) sweeps[label] = correct(cables, forward);
    else
      sweeps[label] = correctOnePath(cables, forward, await sweep(`${label} turned round`, `Turn the ${label} round`));
  }
  return { sweeps, last: taken[taken.length - 1] };
}

/** To a method the standards are its input, but here the run has measured them, and so it is the run that fails. */
function solved(method: MethodName, sweeps: Sweeps, choices: Choices): ReturnType<typeof solveBy> {
  try {
    return solveBy(method, sweeps, choices);
  } catch (cause) {
    throw cause instanceof InputError
      ? errorFor(finding("calibration-failed", { text: cause.message }), { cause })
      : cause;
  }
}
