import type { Bias } from "../base/bias.js";
import type { Conditions } from "../base/conditions.js";
import { linear } from "../base/spacing.js";
import type { Bench, BenchDescription } from "../bench/bench.js";
import { zeroBias } from "../board/board.js";
import { roundBias } from "../board/scale.js";
import type { Finding } from "../findings/finding.js";
import type { BoardModel } from "../model/multilinear.js";
import { allAre } from "../records/correction.js";
import type { SweepSettings, SweepSetup } from "../records/setup.js";
import { parameterName } from "../rf/network.js";
import { expectedResponse, type Response, responseOf } from "./expected-response.js";

/** What an analyser is expected to make of some settings. It throws an `InputError` for those that it would refuse. */
export type ExpectedSetup = (settings: SweepSettings, report?: (found: Finding) => void) => SweepSetup;

/** A bench with no instruments: a model answers in their place, the board's nominal one unless another is given. */
export function modelBench(
  description: BenchDescription,
  modelAt?: (frequencies: Float64Array, ports: number, conditions: Conditions) => BoardModel,
  expectedSetup: ExpectedSetup = idealSetup,
): Bench {
  const { board, scales } = description;
  let set: Bias = zeroBias(board);
  let respond: Response | undefined;
  let around: Conditions = {};
  let respondUnder: ((conditions: Conditions) => Response) | undefined;
  const change = (name: string, value: number): void => {
    [around, respond] = [{ ...around, [name]: value }, undefined];
  };
  const restOf = (name: string): number => description.conditions?.find((each) => each.name === name)?.rest ?? 0;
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
        const { frequencies } = setup;
        const power: Conditions = settings.powerDbm === undefined ? {} : { power: settings.powerDbm };
        respondUnder = (now) =>
          modelAt
            ? responseOf(board, modelAt(frequencies, settings.ports, { ...now, ...power }))
            : expectedResponse(description, frequencies, settings.ports);
        respond = respondUnder(around);
        return setup;
      },
      async sweep() {
        respond ??= respondUnder?.(around);
        if (!respond) throw new Error("The analyser has not been set up.");
        return { raw: respond(set) };
      },
    },
    surroundings: {
      set: async (name, value) => change(name, value),
      read: async (name) => around[name] ?? restOf(name),
      async rest(name) {
        change(name, restOf(name));
        return around[name];
      },
      query: async () => "0",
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
