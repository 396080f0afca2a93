/** Volts per control voltage, such as `{ U_DC1: 5, U_DC2: 1, U_DC3: 5 }`. */
export type Bias = Readonly<Record<string, number>>;
