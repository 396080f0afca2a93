import { Z0 } from "../../rf/network.js";
import { angularFrequency } from "../solver.js";
import { columnsOf, multiplyColumns } from "./columns.js";

/** [varactor][state] */
export type Loads = readonly (readonly { readonly farads: number; readonly ohms: number }[])[];

/** One column per term of the model: the products of the varactors' reflections g = (Z − Z0) / (Z + Z0). */
export function termColumns(loads: Loads, states: number, hz: number): Float64Array[] {
  const omega = angularFrequency(hz);
  const terms = columnsOf(2 ** loads.length, 2 * states);
  for (let state = 0; state < states; state++) terms[0][2 * state] = 1;
  for (let v = loads.length - 1, bit = 1; v >= 0; v--, bit *= 2) {
    const g = terms[bit];
    for (let state = 0; state < states; state++) {
      const { farads, ohms } = loads[v][state];
      const below = omega * farads * (ohms - Z0);
      const above = omega * farads * (ohms + Z0);
      g[2 * state] = (1 + below * above) / (1 + above * above);
      g[2 * state + 1] = (below - above) / (1 + above * above);
    }
    for (let term = 1; term < bit; term++) multiplyColumns(terms[term], g, terms[bit + term]);
  }
  return terms;
}
