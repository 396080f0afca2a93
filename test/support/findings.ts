/** The codes of a list of findings, or of whatever holds one. */
export const codesOf = (found) => (found.findings ?? found).map(({ code }) => code);

/** The values of the first finding with this code. */
export const valuesOf = (found, wanted) => (found.findings ?? found).find(({ code }) => code === wanted)?.values;

/** What a call throws, or undefined. */
export function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
}
