import type { CapacitanceLaw } from "./parts.js";

export interface CatalogueEntry {
  readonly law: CapacitanceLaw;
  readonly seriesOhms: number;
  readonly seriesHenries: number;
  /** The most reverse voltage that a board may ask of it. */
  readonly maxVolts: number;
}

/** A Skyworks SMV123x in the SC-79 package, from its SPICE set in pF, V and Ω. */
function smv123x(cjoPf: number, vj: number, m: number, cpPf: number, seriesOhms: number): CatalogueEntry {
  return { law: { cjo: cjoPf * 1e-12, vj, m, cp: cpPf * 1e-12 }, seriesOhms, seriesHenries: 0.7e-9, maxVolts: 15 };
}

/** Varactors by part name. docs/boards.md says how well each set of figures is supported. */
export const CATALOGUE: Readonly<Record<string, CatalogueEntry>> = {
  SMV1231: smv123x(1.88, 10.13, 4.999, 0.44, 2.5),
  SMV1232: smv123x(4.2, 1.7, 0.9, 0, 1.5),
  SMV1233: smv123x(4.21, 11.87, 6.43, 0.81, 1.2),
  SMV1234: smv123x(8.75, 2.3, 1.1, 1.2, 0.8),
  SMV1235: smv123x(16.13, 8, 4, 2, 0.6),
  SMV1236: smv123x(22.89, 9.62, 5.23, 3.59, 0.5),
  SMV1237: smv123x(61.4, 14.51, 6.78, 8.9, 0.25),
  SMV1408: {
    law: {
      volts: [0, 0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 10, 20, 30],
      farads: [3.86, 3.1, 2.68, 2.41, 2.21, 2.06, 1.94, 1.75, 1.61, 1.24, 0.93, 0.84].map((pf) => pf * 1e-12),
    },
    seriesOhms: 0.8,
    seriesHenries: 0.5e-9,
    maxVolts: 30,
  },
};
