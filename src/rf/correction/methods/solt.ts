import { parameterNames } from "../../network.js";
import type { Method } from "../method.js";
import { storedTerms } from "../terms.js";
import { betweenPorts, pathTerms } from "./one-path.js";
import { reflectsOn } from "./one-port.js";

/** Short, open, load and thru: the six terms of each direction. */
export const solt: Method = {
  finds: "errors",
  parameters: parameterNames(2),
  standards: (choices) => ({ ...reflectsOn(0), ...reflectsOn(1), ...betweenPorts(choices) }),
  solve(sweeps, choices) {
    const [forward, reverse] = [0, 1].map((port) => pathTerms(sweeps, choices, port));
    const terms = { ...storedTerms("forward", forward), ...storedTerms("reverse", reverse) };
    return { calibration: { frequencies: sweeps.thru.frequencies, terms }, findings: [] };
  },
};
