import { ANALYSER } from "./codes/analyser.js";
import { BIAS } from "./codes/bias.js";
import { BOARD } from "./codes/board.js";
import { CONDITIONS } from "./codes/conditions.js";
import { CONNECTION } from "./codes/connection.js";
import { DATABASE } from "./codes/database.js";
import { EXCHANGE } from "./codes/exchange.js";
import { FILES } from "./codes/files.js";
import { FIRMWARE } from "./codes/firmware.js";
import { FIXTURES } from "./codes/fixtures.js";
import { GENERAL } from "./codes/general.js";
import { HISTORY } from "./codes/history.js";
import { INSTRUMENTS } from "./codes/instruments.js";
import { LOTS } from "./codes/lots.js";
import { MODELS } from "./codes/models.js";
import { RECALIBRATION } from "./codes/recalibration.js";
import { RUNS } from "./codes/runs.js";
import { SETTLING } from "./codes/settling.js";
import { STATION } from "./codes/station.js";
import { TABLES } from "./codes/tables.js";
import { TRACES } from "./codes/traces.js";
import type { Effect, Kind, Text } from "./kind.js";

/** Every code, with its sentence, its remedy, its effect and whom it blames. docs/messages.md lists the same codes. */
export const KINDS = {
  ...GENERAL,
  ...TRACES,
  ...SETTLING,
  ...RUNS,
  ...CONNECTION,
  ...RECALIBRATION,
  ...TABLES,
  ...HISTORY,
  ...FILES,
  ...EXCHANGE,
  ...INSTRUMENTS,
  ...ANALYSER,
  ...BIAS,
  ...BOARD,
  ...MODELS,
  ...DATABASE,
  ...STATION,
  ...CONDITIONS,
  ...FIXTURES,
  ...FIRMWARE,
  ...LOTS,
};

export type Code = keyof typeof KINDS;
export type ValuesOf<C extends Code> = Parameters<(typeof KINDS)[C]["says"]>[0];

/** The codes with this effect whose sentence is written where the case is known. */
export type TextCode<Does extends Effect> = {
  [C in Code]: (typeof KINDS)[C] extends Kind<Text, Does> ? C : never;
}[Code];

export function isCode(text: string): text is Code {
  return Object.hasOwn(KINDS, text);
}
