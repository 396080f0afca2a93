import type { Lot, LotBoard } from "../../src/analysis/report/lot.js";
import { yieldInWords } from "../../src/analysis/report/yield.js";
import { firstFew } from "../../src/base/counted.js";
import { printable } from "../../src/base/printable.js";

/** Five rows of five cells for each letter, to be read from across the bench. */
const LETTERS: Record<string, string> = {
  A: " ### |#   #|#####|#   #|#   #",
  F: "#####|#    |#### |#    |#    ",
  G: " ####|#    |#  ##|#   #| ### ",
  I: "###| # | # | # |###",
  L: "#    |#    |#    |#    |#####",
  N: "#   #|##  #|# # #|#  ##|#   #",
  P: "#### |#   #|#### |#    |#    ",
  S: " ####|#    | ### |    #|#### ",
};

/** Per verdict: its large word, its ANSI colour, and how its line begins. */
const SHOWN = {
  passed: ["PASS", 32, "PASS"],
  failed: ["FAIL", 31, "FAIL"],
  untested: ["AGAIN", 33, "No verdict, so measure again"],
} as const;

/** A board's verdict in large letters, its reason, the time taken and the yield so far. */
export function verdictText(board: LotBoard, lot: Lot, inColour: boolean): string {
  const [word, colour, label] = SHOWN[board.verdict];
  const letters = [...word].map((letter) => LETTERS[letter].split("|"));
  const rows = letters[0].map((_, row) => letters.map((letter) => letter[row]).join(" "));
  const large = rows.map((row) => row.replace(/./g, (cell) => (cell === "#" ? "██" : "  ")).trimEnd()).join("\n");
  const time = board.seconds === null ? "" : `It took ${board.seconds.toFixed(1)} s. `;
  const lines = printable(`${board.serial}: ${label}. ${board.reason}\n${time}${yieldInWords(lot)}`);
  return `\n${inColour ? `\x1b[${colour}m${large}\x1b[0m` : large}\n\n${lines}\n`;
}

/** The yield, and the boards that are not ready. */
export function lotText(lot: Lot): string {
  const serials = (heading: string, is: (board: LotBoard) => unknown): string[] => {
    const named = lot.boards.filter(is).map(({ serial }) => serial);
    return named.length > 0 ? [`${heading}: ${firstFew(named, 20)}.`] : [];
  };
  return [
    `Lot ${lot.tag}: ${yieldInWords(lot)}`,
    ...serials("Failed", ({ verdict }) => verdict === "failed"),
    ...serials("Still to measure", ({ verdict, retesting }) => verdict === "untested" || retesting),
  ].join("\n");
}
