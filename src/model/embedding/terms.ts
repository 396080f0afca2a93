import { blankRows } from "../../numerics/rows.js";
import { type Branch, branchReflections } from "../loads.js";
import { angularFrequency } from "../solver.js";
import { multiplyColumns } from "./columns.js";

/** [element][state][branch] */
export type Loads = readonly (readonly (readonly Branch[])[])[];

/** One column per term of the model: the products of the elements' reflections. */
export function termColumns(loads: Loads, states: number, hz: number): Float64Array[] {
  const omegas = [angularFrequency(hz)];
  const terms = blankRows(2 ** loads.length, 2 * states).rows;
  for (let state = 0; state < states; state++) terms[0][2 * state] = 1;
  for (let v = loads.length - 1, bit = 1; v >= 0; v--, bit *= 2) {
    const g = terms[bit];
    for (let state = 0; state < states; state++) branchReflections(omegas, loads[v][state], g, 2 * state);
    for (let term = 1; term < bit; term++) multiplyColumns(terms[term], g, terms[bit + term]);
  }
  return terms;
}
