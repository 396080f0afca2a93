import { ENA_DIALECT, plainTraces } from "./ena.js";
import type { ScpiVnaDescription } from "./scpi/description.js";

/** Copper Mountain analysers, through the socket server of their PC application. It reports no sweep time. */
export const cmt: ScpiVnaDescription = {
  ...ENA_DIALECT,
  identity: /^(CMT|Copper Mountain[^,]*|Planar),/i,
  // Unlike an E5071C's, its complex data has been through every function of the trace but the format.
  traceModes: plainTraces("CALC1", "CONV OFF"),
  limits: async (ask, identity) => ({
    minHz: await ask.numberOr("SERV:SWE:FREQ:MIN?", 9e3),
    maxHz: await ask.numberOr("SERV:SWE:FREQ:MAX?", 44e9),
    maxPoints: await ask.numberOr("SERV:SWE:POIN?", 10_001),
    onePath: /,\s*(Planar )?TR/i.test(identity),
  }),
};
