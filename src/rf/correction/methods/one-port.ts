import { InputError } from "../../../findings/errors.js";
import { finding } from "../../../findings/finding.js";
import { add, type Complex, magnitude, multiply, ONE } from "../../complex.js";
import { entry, matrixOf, solve } from "../../matrix.js";
import { matrixAt } from "../../network.js";
import type { Choices, Method, Sweeps } from "../method.js";
import { knownStandard, REFLECTS } from "../standard.js";
import { type PathTerms, PERFECT, storedTerms } from "../terms.js";

/** Three known reflections give the three error terms of port 1. */
export const onePort: Method = {
  finds: "errors",
  parameters: ["S11"],
  standards: () => reflectsOn(0),
  solve(sweeps, choices) {
    const { frequencies } = Object.values(sweeps)[0];
    const terms = storedTerms("forward", reflectionTerms(sweeps, choices, 0));
    return { calibration: { frequencies, terms }, findings: [] };
  },
};

/** The three standards of a port, which counts from 0. */
export function reflectsOn(port: number): Record<string, string> {
  return Object.fromEntries(REFLECTS.map((name) => [`${name} on port ${port + 1}`, `the ${name} to port ${port + 1}`]));
}

/** A port's directivity, source match and reflection tracking at each frequency. */
export function reflectionTerms(sweeps: Sweeps, { kit }: Choices, port: number): PathTerms[] {
  const measured = Object.keys(reflectsOn(port)).map((label) => sweeps[label]);
  const { frequencies } = measured[0];
  const actual = REFLECTS.map((name) => knownStandard(name, kit?.ports[port][name], frequencies));
  const path = Array.from(frequencies, (_, point) =>
    termsOf(
      measured.map((sweep) => entry(matrixAt(sweep, point), port, port)),
      actual.map((standard) => entry(matrixAt(standard, point), 0, 0)),
    ),
  );
  const reflects = ({ sourceMatch, reflectionTracking, directivity }: PathTerms): boolean =>
    magnitude(sourceMatch) < 0.8 && magnitude(reflectionTracking) > 0.05 * magnitude(directivity);
  return checked(path, reflects, port + 1);
}

/** A wrong or repeated standard shows as a port that reflects nearly everything, or a path that carries nearly nothing. */
export function checked(path: PathTerms[], isSound: (terms: PathTerms) => boolean, port: number | null): PathTerms[] {
  const finite = path.every((terms) => Object.values(terms).flat().every(Number.isFinite));
  if (finite && path.filter(isSound).length > path.length / 2) return path;
  throw new InputError(finding("bad-standards", { port }));
}

/** m = Ed + Er·Γ / (1 − Es·Γ) is linear in Ed, Es and Er − Ed·Es. */
function termsOf(measured: readonly Complex[], actual: readonly Complex[]): PathTerms {
  const rows = measured.map((m, row) => [ONE, multiply(m, actual[row]), actual[row]]);
  const x = solve(
    matrixOf(3, 3, (row, column) => rows[row][column]),
    matrixOf(3, 1, (row) => measured[row]),
  );
  const [directivity, sourceMatch, rest] = [0, 1, 2].map((row) => entry(x, row, 0));
  return { ...PERFECT, directivity, sourceMatch, reflectionTracking: add(rest, multiply(directivity, sourceMatch)) };
}
