import type { Bias } from "../base/bias.js";
import { acrossTunables } from "../board/tunables.js";
import { type FittedModel, modelOf } from "../model/fitted.js";
import type { Network } from "../rf/network.js";
import { evaluatorAt } from "./band-model.js";

/** A model's network at one bias, on other frequencies than its own. Unlike `predict`, it does not check the bias. */
export function networkAt(model: FittedModel, frequencies: Float64Array, bias: Bias): Network {
  return { frequencies, z0: model.z0, s: evaluatorAt(modelOf(model), frequencies)(acrossTunables(model.board, bias)) };
}
