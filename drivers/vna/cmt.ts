import { ENA_DIALECT } from "./ena.js";
import { scpiVna } from "./scpi/analyser.js";

/** Copper Mountain analysers, through the socket server of their PC application. It reports no sweep time. */
export const cmt = scpiVna({
  ...ENA_DIALECT,
  identity: /^(CMT|Copper Mountain[^,]*|Planar),/i,
  limits: async (ask, identity) => ({
    minHz: await ask.numberOr("SERV:SWE:FREQ:MIN?", 9e3),
    maxHz: await ask.numberOr("SERV:SWE:FREQ:MAX?", 44e9),
    maxPoints: await ask.numberOr("SERV:SWE:POIN?", 10_001),
    onePath: /,\s*(Planar )?TR/i.test(identity),
  }),
});
