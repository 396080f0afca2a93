import type { SimAnalyserOptions, SimDevice } from "../device.js";
import { simCmt, simEna, simSiglent } from "./ena.js";
import { simFieldFox } from "./fieldfox.js";
import { simHp8753, simHp8753c } from "./hp8753.js";
import { simLibreVna } from "./librevna.js";
import { simNanoVna, simNanoVnaF, simNanoVnaOriginal } from "./nanovna.js";
import { simLiteVna, simNanoVnaV2 } from "./nanovna-v2.js";
import { simPna } from "./pna.js";
import { simShockLine } from "./shockline.js";
import { simZnb, simZnd } from "./znb.js";

/** The simulated analysers, by their names for `sim --vna`. */
export const SIM_ANALYSERS: Readonly<Record<string, (options: SimAnalyserOptions) => SimDevice>> = {
  pna: simPna,
  ena: simEna,
  cmt: simCmt,
  znb: simZnb,
  znd: simZnd,
  siglent: simSiglent,
  fieldfox: simFieldFox,
  shockline: simShockLine,
  hp8753: simHp8753,
  hp8753c: simHp8753c,
  librevna: simLibreVna,
  nanovna: simNanoVna,
  "nanovna-original": simNanoVnaOriginal,
  "nanovna-f": simNanoVnaF,
  "nanovna-v2": simNanoVnaV2,
  litevna: simLiteVna,
};
