import { isLegal } from "../../../src/bench/limits.js";
import { InputError } from "../../../src/errors.js";
import { acrossVaractors, type Bias } from "../../../src/model/board.js";
import { hasAntennaOn } from "../../../src/model/fitted.js";
import { measuredRun } from "../../../src/model/measured-run.js";
import { extrapolation } from "../../../src/model/predict.js";
import { fittedReference, nominalReference } from "../../../src/model/reference.js";
import type { Network } from "../../../src/rf/network.js";
import type { Store } from "../../../src/run/store.js";
import { scenarioOf } from "./antennas.js";
import { recent } from "./recent.js";

/** What a model expects of a run's states. */
export interface Expectation {
  /** Those of the run's points that the model covers. */
  readonly points: readonly number[];
  /** Throws an `InputError` for a state that the model cannot speak for. The next call may overwrite the result. */
  at(set: Bias): Network;
}

export interface ModelChoice {
  readonly model: "nominal" | number;
  readonly antenna?: string;
}

const expectations = recent<Expectation>(4);

/** The antenna counts only where the run had it on and the model does not. */
export function expectationOf(store: Store, run: number, choice: ModelChoice): Expectation {
  return expectations(JSON.stringify([store.run(run).uuid, choice.model, choice.antenna]), () => {
    const { board, layout } = measuredRun(store, run);
    const fitted = choice.model === "nominal" ? undefined : store.model(choice.model).model;
    if (fitted && fitted.board.name !== board.name) {
      throw new InputError(`Model ${choice.model} is of board ${fitted.board.name}, and run ${run} of ${board.name}.`);
    }
    const antenna = antennaToAdd(store, run, choice);
    const reference = fitted ? fittedReference(fitted, layout, antenna) : nominalReference(board, layout, antenna);
    return {
      points: reference.points,
      at(set) {
        const across = acrossVaractors(board, set);
        const why = fitted ? extrapolation(fitted, across) : !isLegal(board, set) && "a varactor is out of its range";
        if (why) throw new InputError(`The model does not cover this state: ${why}.`);
        return reference.at(across);
      },
    };
  });
}

export function antennaToAdd(store: Store, run: number, { model, antenna }: ModelChoice): Network | undefined {
  const { board, layout } = measuredRun(store, run);
  const modelPorts = model === "nominal" ? board.ports.length : store.model(model).model.z0.length;
  if (modelPorts <= layout.z0.length) return undefined;
  if (antenna !== undefined) return scenarioOf(store, antenna).antenna;
  if (!hasAntennaOn(board, layout.z0.length)) return undefined;
  throw new InputError("The antenna was on, and this model does not include it. Choose the antenna, or fit this run.");
}
