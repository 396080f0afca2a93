import type { Bias } from "../../base/bias.js";
import { recent } from "../../base/recent.js";
import { isLegal } from "../../board/limits.js";
import { acrossTunables } from "../../board/tunables.js";
import { InputError } from "../../findings/errors.js";
import { errorDbAt } from "../../model/error-bar.js";
import { hasAntennaOn } from "../../model/fitted.js";
import { extrapolation } from "../../model/predict.js";
import type { StateInfo } from "../../records/records.js";
import { conditionsInWords, conflicting } from "../../records/state-values.js";
import type { Store } from "../../records/store.js";
import type { Network } from "../../rf/network.js";
import { atMeasuredPlane } from "../../rf/planes.js";
import { measuredRun } from "../measured-run.js";
import { flattersItself } from "../own-fit.js";
import { fittedReference, nominalReference } from "../reference.js";
import { scenarioOf } from "./antennas.js";
import { cacheKey } from "./run-index.js";

/** What a model expects of a run's states. */
export interface Expectation {
  /** Those of the run's points that the model covers. */
  readonly points: readonly number[];
  /** Throws an `InputError` for a state that the model cannot speak for. The next call may overwrite the result. */
  at(state: Pick<StateInfo, "set" | "conditions">): Network;
  /** For a fitted model: the error that it stays within at a state. */
  errorDb?(set: Bias): number;
  /** True if the model was fitted to this run, and its distance from the run's states says nothing about its error. */
  readonly flatters: boolean;
}

export interface ModelChoice {
  readonly model: "nominal" | number;
  readonly antenna?: string;
}

const expectations = recent<Expectation>(4);

/** Brings a model to a run's frequencies and ports. */
export function expectationOf(store: Store, run: number, choice: ModelChoice): Expectation {
  return expectations(cacheKey(store.run(run), choice.model, choice.antenna), () => {
    const { board, layout } = measuredRun(store, run);
    const stored = choice.model === "nominal" ? undefined : store.model(choice.model);
    const fitted = stored?.model;
    if (fitted && fitted.board.name !== board.name) {
      throw new InputError(`Model ${choice.model} is of board ${fitted.board.name}, and run ${run} of ${board.name}.`);
    }
    const antenna = antennaToAdd(store, run, choice);
    const reference = fitted ? fittedReference(fitted, layout, antenna) : nominalReference(board, layout, antenna);
    return {
      points: reference.points,
      errorDb: fitted && ((set) => errorDbAt(fitted, set)),
      flatters: stored?.run === run && flattersItself(stored.model.report),
      at({ set, conditions }) {
        if (fitted && conflicting(fitted.conditions, conditions)) {
          const [made, now] = [fitted.conditions, conditions].map((each) => conditionsInWords(each, fitted.units));
          throw new InputError(`The model is for ${made}, and this state was measured at ${now}.`);
        }
        const across = acrossTunables(board, set);
        const why = fitted ? extrapolation(fitted, across) : !isLegal(board, set) && "a varactor is out of its range";
        if (why) throw new InputError(`The model does not cover this state: ${why}.`);
        return reference.at(across);
      },
    };
  });
}

/** The antenna to put on the model. One is needed only if the run was measured with it on and the model was not. */
export function antennaToAdd(store: Store, run: number, { model, antenna }: ModelChoice): Network | undefined {
  const { board, layout } = measuredRun(store, run);
  const fitted = model === "nominal" ? undefined : store.model(model).model;
  if ((fitted?.z0 ?? board.ports).length <= layout.z0.length) return undefined;
  if (antenna !== undefined) return atMeasuredPlane(scenarioOf(store, antenna).antenna, fitted?.planes);
  if (!hasAntennaOn(board, layout.z0.length)) return undefined;
  throw new InputError("The antenna was on, and this model does not include it. Choose the antenna, or fit this run.");
}
