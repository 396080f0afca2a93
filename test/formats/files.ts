import { expect } from "vitest";
import { InputError } from "../../src/findings/errors.js";
import { readNetworks } from "../../src/formats/read.js";

export const bytes = (content) => (typeof content === "string" ? Buffer.from(content) : content);

/** Everything in a file: its first network, all its readings, and what was found with its codes. */
export function read(content, file = "a.s2p", options = {}) {
  const findings = [];
  const readings = [...readNetworks(bytes(content), file, { ...options, warn: (found) => findings.push(found) })];
  return {
    ...readings[0].network,
    network: readings[0].network,
    readings,
    findings,
    codes: findings.map(({ code }) => code),
  };
}

/** The finding with which `work` is refused. */
export function refusal(work) {
  try {
    work();
  } catch (error) {
    if (error instanceof InputError) return error.finding;
    throw error;
  }
  throw new Error("It was not refused.");
}

/** Matches a finding with this code, about this line. Within a family of errors, `cause` tells the cases apart. */
export const refusedAs = (code, line, cause = "") => ({
  code,
  about: line ? expect.stringMatching(`, line ${line}$`) : expect.any(String),
  message: expect.stringMatching(cause),
});

export function expectValues(actual, expected, digits = 12) {
  expect([...actual]).toEqual(expected.map((value) => (Number.isNaN(value) ? value : expect.closeTo(value, digits))));
}

export const TWO_PORT = `! A two-port
# MHz S RI R 50
100.5 0.11 -0.12 0.21 -0.22 0.31 -0.32 0.41 -0.42
200.5 0.51 -0.52 0.61 -0.62 0.71 -0.72 0.81 -0.82
`;

/** Of TWO_PORT, row by row. */
export const TWO_PORT_S = [
  0.11, -0.12, 0.31, -0.32, 0.21, -0.22, 0.41, -0.42, 0.51, -0.52, 0.71, -0.72, 0.61, -0.62, 0.81, -0.82,
];

/** S_mn = m/10 + jn/100 for each element, in rows of at most four pairs. */
export function matrixLines(ports) {
  const rows = Array.from({ length: ports }, (_, m) =>
    Array.from({ length: ports }, (_, n) => `${(m + 1) / 10} ${(n + 1) / 100}`),
  );
  return rows
    .flatMap((row) => (ports > 4 ? [row.slice(0, 4), row.slice(4)] : [row]))
    .map((pairs) => pairs.join(" "))
    .join("\n  ");
}

export const matrixValues = (ports) =>
  Array.from({ length: ports ** 2 }, (_, at) => [(Math.floor(at / ports) + 1) / 10, ((at % ports) + 1) / 100]).flat();

export const MDIF = `! Two bias points
VAR Vg = -1.5
BEGIN ACDATA
# MHz S RI R 50
% F n11x n11y n21x n21y n12x n12y n22x n22y
${TWO_PORT.split("\n").slice(2).join("\n")}END
VAR Vg = 2
BEGIN ACDATA
# MHz S RI R 50
% F n11x n11y n12x n12y n21x n21y n22x n22y
${TWO_PORT.split("\n").slice(2).join("\n")}END
`;

export const CITI = `CITIFILE A.01.00
NAME sweep
VAR Vbias MAG 2
VAR freq MAG 2
DATA S[1,1] RI
VAR_LIST_BEGIN
0.5
5
VAR_LIST_END
VAR_LIST_BEGIN
1e9
2e9
VAR_LIST_END
BEGIN
0.1,0.2
0.3,0.4
0.5,0.6
0.7,0.8
END
`;

export const KEYSIGHT_CSV = `!CSV A.01.01
!Date: Monday, March 02, 2020 09:30:00

BEGIN CH1_DATA
Freq(Hz),S11(REAL),S11(IMAG),S21(DB),S21(DEG)
1000000000,0.1,0.2,-20,90
2000000000,0.3,0.4,-40,180
END
`;

export const VERSION_2 = `[Version] 2.1
# MHz S RI R 50
[Number of Ports] 2
[Two-Port Data Order] 21_12
[Number of Frequencies] 2
[Reference] 50
  75
[Begin Information]
[Manufacturer] 12 34
[End Information]
[Network Data]
${TWO_PORT.split("\n").slice(2).join("\n")}[End]
`;
