import type { Network } from "../../rf/network.js";
import { elementOrder } from "../columns/elements.js";
import { measuredComment } from "../columns/filler.js";
import { exactText } from "../text/decimal.js";
import { oneLine, toAscii } from "../text/text.js";

interface TouchstoneOptions {
  readonly comments?: readonly string[];
  /** By default 1, or 2 where the ports' references differ: few programs read the 1.1 form of that. */
  readonly version?: 1 | 2;
}

/**
 * Returns the text of a Touchstone file that reads back bit for bit as `network`. `comments` go above the data, each on
 * one line, and `version` is 1 or 2. A parameter that was not measured is written as zero, and a comment lists the
 * measured ones. Throws nothing.
 */
export function writeTouchstone(network: Network, { comments = [], version }: TouchstoneOptions = {}): string {
  const { frequencies, z0 } = network;
  const uniform = z0.every((ohms) => ohms === z0[0]);
  const remarks = commentLines([...comments, measuredComment(network)]);
  if ((version ?? (uniform ? 1 : 2)) === 1) return `${remarks}${optionLine(z0)}\n${dataRows(network)}`;
  const keywords = [
    "[Version] 2.0",
    optionLine([z0[0]]),
    `[Number of Ports] ${z0.length}`,
    ...(z0.length === 2 ? ["[Two-Port Data Order] 21_12"] : []),
    `[Number of Frequencies] ${frequencies.length}`,
    // On a line of their own, where old releases of scikit-rf also find them.
    ...(uniform ? [] : ["[Reference]", z0.join(" ")]),
    "[Network Data]",
  ];
  return `${remarks}${keywords.join("\n")}\n${dataRows(network)}[End]\n`;
}

export function commentLines(comments: readonly string[]): string {
  return comments.map((comment) => `! ${toAscii(oneLine(comment))}\n`).join("");
}

export function optionLine(z0: readonly number[]): string {
  return `# Hz S RI R ${z0.every((ohms) => ohms === z0[0]) ? z0[0] : z0.join(" ")}`;
}

/** Real and imaginary parts in version 1's order. Above two ports, each matrix row starts a line of up to four pairs. */
export function dataRows({ frequencies, z0, s }: Network, ending = ""): string {
  const ports = z0.length;
  const places = elementOrder(ports).map(({ row, column }) => ({
    at: 2 * (row * ports + column),
    before: ports > 2 && column % 4 === 0 && row + column > 0 ? "\n  " : " ",
  }));
  let text = "";
  for (let point = 0; point < frequencies.length; point++) {
    text += exactText(frequencies[point]);
    for (const { at, before } of places) {
      const from = 2 * ports ** 2 * point + at;
      text += Number.isNaN(s[from]) ? `${before}0 0` : `${before}${exactText(s[from])} ${exactText(s[from + 1])}`;
    }
    text += `${ending}\n`;
  }
  return text;
}
