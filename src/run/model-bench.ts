import type { Bench, BenchDescription } from "../bench/bench.js";
import type { SweepSettings, SweepSetup } from "../bench/instruments.js";
import { roundBias } from "../bench/scale.js";
import { acrossVaractors, type Bias, zeroBias } from "../model/board.js";
import { type BoardModel, createEvaluator } from "../model/multilinear.js";
import { nominalModel } from "../model/nominal.js";
import { type Network, parameterName, Z0 } from "../rf/network.js";
import { linear } from "../spacing.js";

const ASSUMED_IFBW_HZ = 10e3;
/** Retrace and transfer, per sweep. */
const ASSUMED_OVERHEAD_SECONDS = 0.01;

/** A bench with no instruments: a model answers in their place, the board's nominal one unless another is given. */
export function modelBench(
  description: BenchDescription,
  modelAt: (frequencies: Float64Array, ports: number) => BoardModel = (hz, ports) => nominalAt(description, hz, ports),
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
      async configure(settings) {
        const setup = assumedSetup(settings);
        const model = modelAt(setup.frequencies, settings.ports);
        const evaluate = createEvaluator(model);
        respond = () => ({
          frequencies: model.frequencies,
          z0: model.z0,
          s: evaluate(acrossVaractors(board, set)).slice(),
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

function assumedSetup({ segments, ifbwHz = ASSUMED_IFBW_HZ, powerDbm, averages, ports }: SweepSettings): SweepSetup {
  const frequencies = Float64Array.from(
    segments.flatMap(({ startHz, stopHz, points }) => linear(startHz, stopHz, points)),
  );
  return {
    frequencies,
    parameters: Array.from({ length: ports ** 2 }, (_, at) => parameterName(Math.floor(at / ports), at % ports)),
    ifbwHz,
    powerDbm: powerDbm ?? null,
    averages,
    sweepSeconds: averages * ports * (frequencies.length / ifbwHz + ASSUMED_OVERHEAD_SECONDS),
    correction: "on",
    warnings: [],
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
