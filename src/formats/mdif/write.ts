import type { Bias } from "../../base/bias.js";
import { type Network, parameterName } from "../../rf/network.js";
import { elementOrder } from "../columns/elements.js";
import { measuredComment } from "../columns/filler.js";
import { exactText } from "../text/decimal.js";
import { commentLines, dataRows, optionLine } from "../touchstone/write.js";

/**
 * One state of an MDIF file, in the ACDATA form. That form has one reference for all ports, so a network whose
 * references differ takes the generic form, with a PortZ column each.
 */
export function writeMdifBlock(network: Network, variables: Bias, comments: readonly string[]): string {
  const { z0 } = network;
  const uniform = z0.every((ohms) => ohms === z0[0]);
  const elements = elementOrder(z0.length);
  const declared = Object.entries(variables).map(
    ([name, value]) => `VAR ${name.replace(/[\s=(!]/g, "_")}${uniform ? "" : "(real)"} = ${exactText(value)}\n`,
  );
  const start = `${commentLines([...comments, measuredComment(network)])}${declared.join("")}`;
  if (uniform) {
    const names = elements.map(({ row, column }) => `n${parameterName(row, column).slice(1)}`);
    const titles = names.map((name) => `${name}x ${name}y`).join(" ");
    return `${start}BEGIN ACDATA\n${optionLine(z0)}\n% F ${titles}\n${dataRows(network)}END\n\n`;
  }
  const titles = [
    ...elements.map(({ row, column }) => `S[${row + 1},${column + 1}](complex)`),
    ...z0.map((_, port) => `PortZ[${port + 1}](complex)`),
  ];
  const references = z0.map((ohms) => ` ${ohms} 0`).join("");
  return `${start}BEGIN SP\n% freq(real) ${titles.join(" ")}\n${dataRows(network, references)}END\n\n`;
}
