// An error of S-parameters is the length of a complex difference. Its share of 1, which is a total reflection or a
// lossless transmission, tells more readers how large it is than its figure in decibels does.

/** Writes an error of -60 dB as "0.1 %", to two significant digits. */
function errorPercent(db: number): string {
  const percent = 100 * 10 ** (db / 20);
  return percent < 1e-4 ? "under 0.0001 %" : `${Number(percent.toPrecision(2))} %`;
}

/** Writes an error of -59.74 dB as "-59.7 dB (0.1 %)". One that could not be found is "unknown". */
export function errorInWords(db: number | null | undefined): string {
  if (typeof db !== "number" || Number.isNaN(db) || db === Number.POSITIVE_INFINITY) return "unknown";
  return `${Number(Math.max(db, -300).toFixed(1))} dB (${errorPercent(db)})`;
}
