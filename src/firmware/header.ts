import { readerCode } from "./binary.js";
import { adaptCode, statesCode } from "./c-adapt.js";
import { entriesCode, handleCode } from "./c-lookup.js";
import { stepsCode } from "./c-steps.js";
import { codeWith, commentText, stringLiteral } from "./c-text.js";
import type { Contents } from "./contents.js";

/** A self-contained header, valid as C99 and as C++, under the lines of `origins`. Every name in it starts with `prefix`. */
export function cHeader(contents: Contents, prefix: string, origins: readonly string[]): string {
  const c = codeWith(prefix);
  const { stored, hasCodes, sets } = contents;
  const adapts = contents.adaptive.length > 0;
  const parts = [entriesCode, stepsCode, adapts && statesCode, handleCode, adapts && adaptCode, readerCode];
  return c`/*
${origins.map((line) => ` * ${commentText(line)}`).join("\n")}
 *
 * Names with _impl_ in them are internal.
 */
#ifndef TUNER_TABLE_H
#define TUNER_TABLE_H

#include <stddef.h>
#include <stdint.h>

#define TUNER_BOARD ${stringLiteral(stored.board)}
#define TUNER_SERIAL ${stringLiteral(stored.serial ?? "")}
#define TUNER_VERSION ${stored.version}
#define TUNER_HAS_CODES ${Number(hasCodes)}
#define TUNER_HAS_ADAPTIVE ${Number(adapts)}
#define TUNER_SET_COUNT ${sets.length} /* the entries for all conditions, and where there are several, those for each */
${parts.map((part) => (part ? part(c, contents) : "")).join("")}
#endif
`;
}
