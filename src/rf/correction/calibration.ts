/** An analyser's error terms, found on the host, as they are stored. */
export interface Calibration {
  readonly method: "one-port" | "solt" | "one-path";
  readonly frequencies: Float64Array;
  /** Each error term by name: [point][re, im]. */
  readonly terms: Readonly<Record<string, Float64Array>>;
}
