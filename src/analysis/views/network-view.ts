import { plottedGaps } from "../../rf/gaps.js";
import { blankNetwork, measuredParameters, type Network, setTrace, traceOf } from "../../rf/network.js";

/** Per parameter, [point][re, im]. JSON turns the NaN of a point with no value into null. */
export type Traces = Readonly<Record<string, readonly (number | null)[]>>;

/** Some parameters of a network, in a form that JSON can hold. */
export interface NetworkView {
  readonly frequencies: readonly number[];
  readonly gaps: readonly number[];
  readonly z0: readonly number[];
  readonly traces: Traces;
}

/** The first `most` parameters that a network holds. */
export function networkView(network: Network, most: number): NetworkView {
  const { frequencies, z0 } = network;
  const traces = measuredParameters(network)
    .slice(0, most)
    .map((name) => [name, [...traceOf(network, name)]]);
  return { frequencies: [...frequencies], gaps: plottedGaps(frequencies), z0, traces: Object.fromEntries(traces) };
}

/** The inverse of `networkView`. */
export function viewedNetwork({ frequencies, z0, traces }: NetworkView): Network {
  const network = blankNetwork(Float64Array.from(frequencies), z0);
  for (const [name, trace] of Object.entries(traces)) {
    const values = trace.map((value) => value ?? Number.NaN);
    setTrace(network, name, values);
  }
  return network;
}
