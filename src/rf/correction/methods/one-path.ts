import { add, divide, magnitude, multiply, subtract } from "../../complex.js";
import { entry, type Matrix } from "../../matrix.js";
import { matrixAt } from "../../network.js";
import type { Choices, Method, Sweeps } from "../method.js";
import { knownStandard } from "../standard.js";
import { type PathTerms, storedTerms, type Waves, waves } from "../terms.js";
import { checked, reflectionTerms, reflectsOn } from "./one-port.js";

/** For an analyser that drives only port 1: its three terms, and from a thru those of the way to port 2. */
export const onePath: Method = {
  finds: "errors",
  parameters: ["S11", "S21"],
  standards: (choices) => ({ ...reflectsOn(0), ...betweenPorts(choices) }),
  solve(sweeps, choices) {
    const terms = storedTerms("forward", pathTerms(sweeps, choices, 0));
    return { calibration: { frequencies: sweeps.thru.frequencies, terms }, findings: [] };
  },
};

/** The standards that take both ports. Without the isolation, leakage is taken as zero. */
export function betweenPorts({ isolation }: Choices): Record<string, string> {
  return { ...(isolation && { isolation: "a load to each port" }), thru: "the thru between ports 1 and 2" };
}

/** All six terms at each frequency while `port`, counted from 0, drives. */
export function pathTerms(sweeps: Sweeps, choices: Choices, port: number): PathTerms[] {
  const { thru, isolation } = sweeps;
  const actual = knownStandard("thru", choices.kit?.thru, thru.frequencies);
  const path = reflectionTerms(sweeps, choices, port).map((terms, point) => {
    const leaky = isolation ? { ...terms, isolation: entry(matrixAt(isolation, point), 1 - port, port) } : terms;
    return withThru(leaky, waves(thru, point, port, leaky), matrixAt(actual, point), port);
  });
  const transmits = ({ loadMatch, transmissionTracking, reflectionTracking }: PathTerms): boolean =>
    magnitude(loadMatch) < 0.8 && magnitude(transmissionTracking) > 0.01 * magnitude(reflectionTracking);
  return checked(path, transmits, null);
}

/** The thru's own equations give the waves at its far end, and so what the analyser sends back and shows of them. */
function withThru(terms: PathTerms, near: Waves, thru: Matrix, port: number): PathTerms {
  const { incident, reflected, transmitted } = near;
  const other = 1 - port;
  const returned = divide(subtract(reflected, multiply(entry(thru, port, port), incident)), entry(thru, port, other));
  const arriving = add(multiply(entry(thru, other, port), incident), multiply(entry(thru, other, other), returned));
  return { ...terms, loadMatch: divide(returned, arriving), transmissionTracking: divide(transmitted, arriving) };
}
