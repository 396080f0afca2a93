import type { Arrays } from "../formats/arrays/variables.js";
import { namesIn, numberIn, unitIn } from "../records/state-values.js";
import type { Network } from "../rf/network.js";
import { correctionInWords, findingInWords } from "./carried.js";
import type { Selection } from "./select.js";
import { SIGNATURE } from "./stamp.js";

/**
 * The chosen states as the variables of a .mat or .npz file. Each control is a column of `bias`, and a vector of its own.
 * So is each condition and reading, with NaN where a state lacks it.
 */
export function arraysOf({ run, findings, controls, ports, states, infos }: Selection): Arrays {
  const chosen = infos();
  const [{ network }] = states();
  const vectors: Record<string, Arrays["vectors"][string]> = {
    tunebench: `${SIGNATURE}: ${run.run ? `run ${run.run}` : run.title} (${run.uuid})`,
    frequencies: network.frequencies,
    z0: network.z0,
    controls,
    state: chosen.map(({ index }) => index),
    label: chosen.map(({ label }) => label),
    board: run.board?.name ?? "",
    serial: run.serial ?? "",
    correction: correctionInWords(run) ?? "unknown",
    findings: findings.map(findingInWords).join("\n"),
    ...(chosen[0].errorDb !== undefined && { errorDb: chosen.map(({ errorDb }) => Number(errorDb)) }),
  };
  const columns = controls.map((control): [string, number[]] => [control, chosen.map(({ bias }) => bias[control])]);
  for (const [kind, units] of [
    ["conditions", "conditionUnits"],
    ["readings", "readingUnits"],
  ] as const) {
    const names = namesIn(chosen, kind);
    if (names.length === 0) continue;
    vectors[kind] = names;
    vectors[units] = names.map((name) => unitIn(run.provenance.units, name));
    for (const name of names) columns.push([name, chosen.map((state) => numberIn(state[kind], name))]);
  }
  for (const [title, values] of columns) {
    // A MATLAB name starts with a letter and has at most 63 characters.
    let name = title
      .replace(/\W/g, "_")
      .replace(/^(?![a-z])/i, "x")
      .slice(0, 50);
    while (name in vectors || name === "s" || name === "bias") name += "_";
    vectors[name] = values;
  }
  function* networks(): Generator<Network> {
    for (const state of states()) yield state.network;
  }
  const bias = chosen.map((state) => controls.map((control) => state.bias[control]));
  return { vectors, bias, points: network.frequencies.length, ports, networks };
}
