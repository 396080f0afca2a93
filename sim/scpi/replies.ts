export function bit(value: boolean): string {
  return value ? "1" : "0";
}

/** "+1.20000E+01" */
export function scientific(value: number, decimals: number, exponentDigits = 2): string {
  const [mantissa, exponent] = value.toExponential(decimals).split("e");
  return `${value < 0 ? "" : "+"}${mantissa}E${exponent[0]}${exponent.slice(1).padStart(exponentDigits, "0")}`;
}

/** As Keysight's analysers write it: "+6.90000000000E+008". */
export function signedReal(value: number): string {
  return scientific(value, 11, 3);
}
