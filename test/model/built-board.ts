import { gaussian, seededRandom } from "../../src/base/random.js";
import { linear } from "../../src/base/spacing.js";
import { varactorsOf } from "../../src/board/board.js";
import { parseBoard } from "../../src/board/board-file.js";
import { capacitance } from "../../src/board/parts.js";
import { acrossTunables } from "../../src/board/tunables.js";
import { fitModel } from "../../src/model/choice/fit.js";
import { fittedRanges } from "../../src/model/fitted.js";
import { createEvaluator } from "../../src/model/multilinear.js";
import { nominalModel, solveCircuit } from "../../src/model/nominal.js";
import { predict } from "../../src/model/predict.js";
import { residual } from "../../src/model/residual.js";
import { stateAt } from "../../src/model/state-space.js";
import { blankNetwork, setTrace, traceOf } from "../../src/rf/network.js";

export const axis = (points, from = 690e6, to = 2.7e9) => Float64Array.from(linear(from, to, points));

/** A ladder of series and shunt varactors, one for each name in `cathodes`. */
export function ladder(cathodes) {
  const parts = cathodes.flatMap((cathode, v) => {
    const [here, next] = [`n${v}`, `n${v + 1}`];
    const varactor = (nodes, part) =>
      `C${v + 1}: { type: varactor, nodes: [${nodes}], part: ${part}, cathode: ${cathode}, maxVolts: 12 }`;
    const coil = (nodes, value) => `L${v + 1}: { type: inductor, nodes: [${nodes}], value: ${value}, q: 50 }`;
    return v % 2 === 0
      ? [varactor([here, "gnd"], "SMV1233"), coil([here, next], "2.2nH")]
      : [varactor([here, next], "SMV1234"), coil([next, "gnd"], "12nH")];
  });
  const text = `name: ladder\nports: [n0, n${cathodes.length}]\nparts:\n  ${parts.join("\n  ")}\n`;
  return parseBoard(new TextEncoder().encode(text), "ladder.yaml");
}

/** Ways in which a real C(V) leaves its data sheet, by up to about `off`. None is a spline. */
const DEPARTURES = [
  (law, off, any) => {
    const [size, knee, slope] = [any(), any(), any()].map((value) => 1 + off * value);
    return (volts) =>
      size * capacitance(law, 0) * (capacitance(law, volts * knee) / capacitance(law, 0)) ** Math.sqrt(slope);
  },
  (law, off, any) => {
    const [phase, turns] = [3 * any(), 1.8 + 0.7 * any()];
    return (volts) => capacitance(law, volts) * (1 + 0.5 * off * Math.sin(phase + turns * Math.log1p(volts)));
  },
  (law, off, any) => {
    const [knee, step] = [4 + 2 * any(), 0.5 * off * Math.sign(any())];
    return (volts) => capacitance(law, volts) * (1 + step * Math.tanh((volts - knee) / 2.5));
  },
];

/**
 * A board as built, made independently of the simulator: tolerances, mismatched feed lines, pads, self-resonant coils,
 * stray coupling, curves off nominal, and a resistance that falls with bias. `measure` adds noise; `exact` does not.
 */
export function builtBoard(
  board,
  {
    seed,
    off = 0.3,
    points = 41,
    frequencies = axis(points),
    antenna = undefined,
    parameters = undefined,
    noiseDb = -60,
    coils = {},
    departure = undefined,
  },
) {
  const random = seededRandom(seed);
  const any = () => 2 * random() - 1;
  const nodes = [...new Set(board.parts.flatMap((part) => part.nodes))].filter((node) => node !== "gnd");
  const stray = (a, b, farads) => ({ kind: "capacitor", name: `${a}-${b}`, nodes: [a, b], farads });
  const parts = [
    ...board.parts.map((part) =>
      part.kind === "inductor"
        ? {
            ...part,
            henries: part.henries * (coils[part.name] ?? 1 + 0.06 * any()),
            q: 45 + 15 * any(),
            srfHz: (16e9 + 3e9 * any()) / Math.sqrt(part.henries / 1e-9),
          }
        : part,
    ),
    ...nodes.map((node) => stray(node, "gnd", (0.2 + 0.15 * any()) * 1e-12)),
    stray(board.ports[0], board.ports.at(-1), 0.04e-12 * (1 + any())),
    ...board.ports.map((port) => ({
      kind: "line",
      name: `feed ${port}`,
      nodes: [`${port} plug`, port],
      ohms: 50 + 4 * any(),
      delaySeconds: (150 + 100 * any()) * 1e-12,
      lossDb: 0.1,
    })),
  ];
  const curves = varactorsOf(board).map(({ law, seriesOhms }, v) => {
    const farads = (departure ?? DEPARTURES[(seed + v) % DEPARTURES.length])(law, off, any);
    const [fall, scale] = [0.3 + 0.2 * any(), 3 + 2 * any()];
    return (volts) => ({ farads: farads(volts), ohms: seriesOhms * (1 - fall + 2 * fall * Math.exp(-volts / scale)) });
  });
  const model = {
    ...nominalModel({ ports: board.ports.map((port) => `${port} plug`), parts }, frequencies, antenna),
    curves,
  };
  const evaluate = createEvaluator(model);
  const exact = (bias) => {
    const whole = { frequencies, z0: model.z0, s: evaluate(acrossTunables(board, bias)).slice() };
    if (!parameters) return whole;
    const part = blankNetwork(frequencies, model.z0);
    for (const name of parameters) setTrace(part, name, traceOf(whole, name));
    return part;
  };
  const deviation = 10 ** (noiseDb / 20) / Math.SQRT2;
  const measure = (bias) => {
    const network = exact(bias);
    return { bias, network: { ...network, s: network.s.map((value) => value + deviation * gaussian(random)) } };
  };
  /** The RMS error in dB on unseen states, half of them even in volts and half in log(1 + V). */
  const errorOf = (fitted, count = 200) => {
    const ranges = fittedRanges(fitted).map(({ minVolts, maxVolts }) => ({ minVolts, maxVolts }));
    const states = Array.from({ length: count }, (_, at) =>
      stateAt(
        board,
        ranges.map(({ maxVolts }) => (at % 2 ? random() : Math.log1p(maxVolts * random()) / Math.log1p(maxVolts))),
        ranges,
      ),
    );
    return residual(states.map((bias) => [predict(fitted, bias), exact(bias)])).rmsDb;
  };
  return { exact, measure, errorOf };
}

/** Resonant radiators, 8 Ω behind a coil and a capacitor, with a little coupling where there are several. */
export function testAntenna(frequencies, elements = 1) {
  const parts = Array.from({ length: elements }, (_, at) => [
    { kind: "inductor", name: `L${at}`, nodes: [`p${at}`, `a${at}`], henries: 9e-9 },
    { kind: "capacitor", name: `C${at}`, nodes: [`a${at}`, `b${at}`], farads: (1.6 + 0.2 * at) * 1e-12 },
    { kind: "resistor", name: `R${at}`, nodes: [`b${at}`, "common"], ohms: 8 },
  ]).flat();
  parts.push({ kind: "resistor", name: "R", nodes: ["common", "gnd"], ohms: 6 });
  return solveCircuit({ ports: Array.from({ length: elements }, (_, at) => `p${at}`), parts }, frequencies);
}

/** The model of a built board from these states, and its error on unseen ones. */
export function fitBuilt(board, states, options) {
  const built = builtBoard(board, { seed: 1, ...options });
  const model = fitModel(board, states.map(built.measure));
  return { model, errorDb: built.errorOf(model) };
}
