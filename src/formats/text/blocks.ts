// Simulators and scripts write a parameter sweep as blocks of rows, one under the other, each below a comment that
// gives its value. Touchstone and CSV have no syntax for that: a block ends where the frequencies start again.

/** Whether a remark gives a value, as "Vb = 2", "Step Information: V1=300m" and "Bias 2 V" do. */
export function statesValue(remark: string): boolean {
  return /[a-z][\w\])]{0,40}\s{0,20}[=:]\s{0,20}['"]?[+-]?[.,]?\d|\d ?m?V\b/i.test(remark.slice(0, 1000));
}

/** Whether a row at `hz` starts the sweep again, after a block that ran from `firstHz` to `lastHz`. */
export function startsAgain(firstHz: number, lastHz: number, hz: number): boolean {
  if (firstHz === lastHz) return Math.abs(hz - firstHz) <= 1e-6 * firstHz;
  // The segments of one sweep may overlap, but do not go back past the middle.
  return (hz - (firstHz + lastHz) / 2) * (lastHz - firstHz) < 0;
}
