import type { Bias } from "../base/bias.js";
import { linear } from "../base/spacing.js";
import type { Bench, BenchDescription } from "../bench/bench.js";
import { type Board, hasNetlist, zeroBias } from "../board/board.js";
import { roundBias } from "../board/scale.js";
import { acrossTunables, fractionOf, tunablesOf } from "../board/tunables.js";
import type { Finding } from "../findings/finding.js";
import { type BoardModel, createEvaluator } from "../model/multilinear.js";
import { nominalModel } from "../model/nominal.js";
import { allAre } from "../records/correction.js";
import type { SweepSettings, SweepSetup } from "../records/setup.js";
import { type Network, parameterName, Z0 } from "../rf/network.js";

/** What an analyser is expected to make of some settings. It throws an `InputError` for those that it would refuse. */
export type ExpectedSetup = (settings: SweepSettings, report?: (found: Finding) => void) => SweepSetup;

/** A bench with no instruments: a model answers in their place, the board's nominal one unless another is given. */
export function modelBench(
  description: BenchDescription,
  modelAt?: (frequencies: Float64Array, ports: number) => BoardModel,
  expectedSetup: ExpectedSetup = idealSetup,
): Bench {
  const { board, scales } = description;
  let set: Bias = zeroBias(board);
  let respond: (() => Network) | undefined;
  const nothing = async (): Promise<void> => {};
  return {
    description,
    instruments: [],
    scales,
    close: nothing,
    vna: {
      name: "vna",
      resource: "",
      identity: "model",
      limits: { minHz: 0, maxHz: Number.POSITIVE_INFINITY, maxPoints: Number.POSITIVE_INFINITY, onePath: false },
      reconnect: nothing,
      close: nothing,
      correction: async () => "on",
      async configure(settings, report) {
        const setup = expectedSetup(settings, report);
        if (!modelAt && !hasNetlist(board)) {
          respond = () => standIn(board, set, setup.frequencies, settings.ports);
          return setup;
        }
        const model =
          modelAt?.(setup.frequencies, settings.ports) ?? nominalAt(description, setup.frequencies, settings.ports);
        const evaluate = createEvaluator(model);
        respond = () => ({
          frequencies: model.frequencies,
          z0: model.z0,
          s: evaluate(acrossTunables(board, set)).slice(),
        });
        return setup;
      },
      async sweep() {
        if (!respond) throw new Error("The analyser has not been set up.");
        return { raw: respond() };
      },
    },
    bias: {
      start: nothing,
      confirm: nothing,
      recover: nothing,
      read: async () => set,
      async moveTo(bias) {
        set = roundBias(board, scales, bias);
        return { set, measured: set };
      },
      async makeSafe() {
        set = zeroBias(board);
        return { safe: true, message: "No instrument was touched." };
      },
    },
  };
}

function idealSetup({ segments, ifbwHz = 10e3, powerDbm, averages, ports }: SweepSettings): SweepSetup {
  const frequencies = Float64Array.from(
    segments.flatMap(({ startHz, stopHz, points }) => linear(startHz, stopHz, points)),
  );
  const parameters = Array.from({ length: ports ** 2 }, (_, at) => parameterName(Math.floor(at / ports), at % ports));
  return {
    frequencies,
    parameters,
    ifbwHz,
    powerDbm: powerDbm ?? null,
    averages,
    sweepSeconds: 0,
    correction: "on",
    corrections: { by: "analyser", parameters: allAre(parameters, "on") },
  };
}

/** Ports that the analyser does not reach carry the bench's first antenna where that fits, else matched loads. */
function nominalAt({ board, antennas }: BenchDescription, frequencies: Float64Array, ports: number): BoardModel {
  const loaded = board.ports.length - ports;
  if (loaded === 0) return nominalModel(board, frequencies);
  const fits = ({ z0, frequencies: axis }: Network): boolean =>
    z0.length === loaded && axis[0] <= frequencies[0] && axis[axis.length - 1] >= frequencies[frequencies.length - 1];
  const matched = {
    frequencies,
    z0: Array(loaded).fill(Z0),
    s: new Float64Array(2 * loaded ** 2 * frequencies.length),
  };
  return nominalModel(board, frequencies, antennas.map(({ antenna }) => antenna).find(fits) ?? matched);
}

/** A board with no netlist has no model. A lossless network whose reflection follows every control answers for it. */
function standIn(board: Board, bias: Bias, frequencies: Float64Array, ports: number): Network {
  const values = acrossTunables(board, bias);
  const shares = tunablesOf(board).map((tunable, at) => fractionOf(tunable, values[at]));
  const angle = 0.1 + shares.reduce((sum, share) => sum + share, 0) / shares.length;
  const [reflection, transmission] = [
    [Math.sin(angle), 0],
    [0, Math.cos(angle)],
  ];
  const point = (ports === 1 ? [reflection] : [reflection, transmission, transmission, reflection]).flat();
  const s = Float64Array.from({ length: point.length * frequencies.length }, (_, at) => point[at % point.length]);
  return { frequencies, z0: Array(ports).fill(Z0), s };
}
