import { formatQuantity } from "../base/units.js";
import type { Board } from "../board/board.js";
import { InputError } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import { type FittedModel, hasAntennaOn, modelOf } from "../model/fitted.js";
import { createEvaluator } from "../model/multilinear.js";
import { nominalModel } from "../model/nominal.js";
import type { Layout } from "../records/records.js";
import { terminate } from "../rf/cascade.js";
import { renormalise } from "../rf/conversions.js";
import { interpolate, type Network, pointsWithin, sameFrequencies } from "../rf/network.js";

/** A model, brought to a run's frequencies, ports and reference impedances. */
export interface Reference {
  /** The run's points that the model and the antenna cover. */
  readonly points: readonly number[];
  /** The model's network at those points, for each varactor's reverse voltage. The next call may overwrite it. */
  at(across: readonly number[]): Network;
}

export function nominalReference(board: Board, layout: Layout, antenna?: Network): Reference {
  checkPorts(board, board.ports.length, layout.z0.length, antenna);
  const points = coveredPoints(layout.frequencies, { "the antenna file": antenna });
  const frequencies = Float64Array.from(points, (point) => layout.frequencies[point]);
  const model = nominalModel(board, frequencies, antenna);
  const evaluate = createEvaluator(model);
  return { points, at: (across) => renormalise({ frequencies, z0: model.z0, s: evaluate(across) }, layout.z0) };
}

export function fittedReference(model: FittedModel, layout: Layout, antenna?: Network): Reference {
  checkPorts(model.board, model.z0.length, layout.z0.length, antenna);
  if (antenna && model.parameters.length < model.z0.length ** 2) {
    throw new InputError(`A model of ${model.parameters.join(" and ")} alone cannot be joined to an antenna.`);
  }
  const points = coveredPoints(layout.frequencies, { "the model": model, "the antenna file": antenna });
  const frequencies = Float64Array.from(points, (point) => layout.frequencies[point]);
  const sameAxis = sameFrequencies(frequencies, model.frequencies);
  const evaluate = createEvaluator(modelOf(model));
  return {
    points,
    at(across) {
      const predicted = { frequencies: model.frequencies, z0: model.z0, s: evaluate(across) };
      const aligned = sameAxis ? predicted : interpolate(predicted, frequencies);
      return renormalise(antenna ? terminate(aligned, antenna) : aligned, layout.z0);
    },
  };
}

function checkPorts(board: Board, modelPorts: number, runPorts: number, antenna: Network | undefined): void {
  const ports = (count: number): string => `${count} port${count === 1 ? "" : "s"}`;
  const open = modelPorts - runPorts;
  if (open === (antenna?.z0.length ?? 0)) return;
  if (open === 0) {
    throw new InputError(`The run and the model both have ${ports(runPorts)}, so none is left for an antenna file.`);
  }
  if (open < 0) {
    const cause = hasAntennaOn(board, modelPorts) ? ", as it was measured with the antenna on" : "";
    throw new InputError(`The run has ${ports(runPorts)}, but the model has only ${modelPorts}${cause}.`);
  }
  if (antenna) {
    throw new InputError(`The antenna file has ${ports(antenna.z0.length)}, but this run leaves ${open} for it.`);
  }
  throw new InputError(finding("antenna-was-on", { board: board.name, measured: runPorts, ports: modelPorts }));
}

function coveredPoints(
  frequencies: Float64Array,
  sources: Record<string, { frequencies: Float64Array } | undefined>,
): number[] {
  let points = [...frequencies.keys()];
  for (const [name, source] of Object.entries(sources)) {
    if (!source) continue;
    const edges = [source.frequencies[0], source.frequencies[source.frequencies.length - 1]];
    const inside = new Set(pointsWithin(frequencies, ...edges));
    points = points.filter((point) => inside.has(point));
    if (points.length === 0) {
      const range = edges.map((hz) => formatQuantity(hz, "Hz")).join(" to ");
      throw new InputError(`The run has no frequency inside ${name}, which covers ${range}.`);
    }
  }
  return points;
}
