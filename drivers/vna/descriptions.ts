import { cmt } from "./cmt.js";
import { ena } from "./ena.js";
import { fieldfox } from "./fieldfox.js";
import { pna } from "./pna.js";
import { shockline } from "./shockline.js";
import { siglent } from "./siglent.js";
import { znb } from "./znb.js";

/** The built-in SCPI analysers, by their `driver` names. Spread one into `scpiVna({ … })` to change a part of it. */
export const vnaDescriptions = { pna, ena, cmt, znb, siglent, fieldfox, shockline } as const;
