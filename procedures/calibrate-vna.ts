import { CodedError, errorFor } from "../src/findings/errors.js";
import { finding } from "../src/findings/finding.js";
import {
  type Calibration,
  defineProcedure,
  InputError,
  type Kit,
  type ProcedureContext,
  readKit,
  type Standard,
  type Standards,
  solveCalibration,
  z,
} from "../src/index.js";
import { powerDb } from "../src/rf/complex.js";
import { correct } from "../src/rf/correction/correct.js";
import { implausible } from "../src/rf/correction/plausible.js";
import { changeBetween } from "../src/rf/trace-change.js";
import { TOLERANCE } from "../src/run/checks/tolerance.js";

const parameters = z.object({
  method: z
    .enum(["auto", "one-port", "solt", "one-path"])
    .default("auto")
    .describe("auto takes the fullest that the analyser and the number of ports allow"),
  kit: z.string().optional().meta({ file: true }).describe("A kit file; by default the standards are taken as ideal"),
  isolation: z.boolean().default(false).describe("Also measure the leakage between the ports, which takes two loads"),
});

type Context = ProcedureContext<z.output<typeof parameters>>;

export default defineProcedure({
  name: "calibrate-vna",
  description: "Guide a one-port, SOLT or one-path calibration, and store it for correcting later runs on the host",
  subject: "bench",
  parameters,
  async run(context) {
    const { bench, parameters, store } = context;
    const wanted = parameters.method;
    const setup = await bench.configure(wanted === "auto" ? {} : { ports: wanted === "one-port" ? 1 : 2 });
    const twoPort = bench.onePath ? "one-path" : "solt";
    const method = setup.parameters.length === 1 ? "one-port" : twoPort;
    // A dry run does not know the analyser.
    if (wanted !== "auto" && wanted !== method && !context.dryRun) {
      const text = `This analyser measures ${setup.parameters.join(", ")}.`;
      throw new InputError(finding("wrong-setting", { text, name: "method", value: method }));
    }
    const kit = await readKit(parameters.kit, setup.frequencies, context.readFile);
    const standards = await measureStandards(context, method, kit);
    if (context.dryRun) return { method };
    const calibration = await store.saveCalibration(await checked(context, standards));
    const summary =
      `Stored calibration ${calibration}. Runs on this bench use it by themselves while the analyser's own correction ` +
      "is off. Put the board back.";
    return { calibration, method, summary };
  },
});

/** The calibration, unless its terms describe no real analyser or the last standard does not read the same again. */
async function checked({ bench, warn, accepted }: Context, standards: Standards): Promise<Calibration> {
  const calibration = solved(standards);
  const last = standards.thru ?? standards.port1[2];
  const again = await bench.capture("the last standard again");
  const noise = changeBetween(correct(calibration, last.measured), correct(calibration, again)).total / 2;
  const doubts = [
    implausible(calibration),
    noise > TOLERANCE ** 2 && finding("too-noisy", { noiseDb: powerDb(noise) }),
  ];
  for (const doubt of doubts) {
    if (!doubt) continue;
    if (!accepted.includes(doubt.code)) throw new CodedError(doubt);
    warn(doubt);
  }
  return calibration;
}

/** To `solveCalibration` the standards are its input, but here the run has measured them, and so it is the run that fails. */
function solved(standards: Standards): Calibration {
  try {
    return solveCalibration(standards);
  } catch (cause) {
    throw cause instanceof InputError
      ? errorFor(finding("calibration-failed", { text: cause.message }), { cause })
      : cause;
  }
}

async function measureStandards(context: Context, method: Calibration["method"], kit: Kit): Promise<Standards> {
  const sweep = async (label: string, instruction: string): Promise<Standard["measured"]> => {
    await context.prompt(instruction);
    return context.bench.capture(label);
  };
  const reflects = async (port: 1 | 2): Promise<Standard[]> => {
    const standards: Standard[] = [];
    for (const name of ["short", "open", "load"] as const) {
      const measured = await sweep(`${name} on port ${port}`, `Connect the ${name} to port ${port}`);
      standards.push({ measured, actual: kit.ports[port - 1][name] });
    }
    return standards;
  };
  const port1 = await reflects(1);
  if (method === "one-port") return { port1 };
  const port2 = method === "solt" ? await reflects(2) : undefined;
  const isolation = context.parameters.isolation ? await sweep("isolation", "Connect a load to each port") : undefined;
  const thru = { measured: await sweep("thru", "Connect the thru between ports 1 and 2"), actual: kit.thru };
  return { port1, port2, isolation, thru };
}
