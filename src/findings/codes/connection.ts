import { errorInWords } from "../../base/error-size.js";
import { formatQuantity, type Unit } from "../../base/units.js";
import { ofTraces, stops } from "../kind.js";

const UNCHANGED = "The traces do not change with the bias";

/** How an open shows, and what to do about it. */
const OPENS = {
  path: ["S21 stays below -40 dB in every state, so the path to port 2 is open.", "Connect both of the board's ports."],
  cable: [
    `${UNCHANGED}, and all the power comes back: this looks like an open at the end of the cable.`,
    "Connect the board.",
  ],
  load: [`${UNCHANGED}, and nothing comes back: this looks like a load at the end of the cable.`, "Connect the board."],
  antenna: [
    "Nothing takes power from the board's antenna port: it looks open.",
    "Connect the antenna, or if it is on, calibrate the analyser again.",
  ],
};

function partInWords({
  part,
  unit,
  nominal,
  fitted,
}: {
  part: string;
  unit: string;
  nominal: number;
  fitted: number;
}): string {
  const [is, should] = [fitted, nominal].map((value) => formatQuantity(value, unit as Unit, 2));
  const opens = fitted > nominal === (unit !== "F");
  const isGross = Math.abs(Math.log(fitted / nominal)) > Math.log(30);
  const seen = isGross ? `seems to be ${opens ? "missing or open" : "shorted"}` : `measures about ${is}`;
  return `The part ${part} is far off: it ${seen}, where the board file has ${should}.`;
}

/** What can be wrong with what the analyser is connected to. A recalibration's `cause` is one of these. */
export const CONNECTION = {
  thru: ofTraces(
    stops(
      "operator",
      () => `${UNCHANGED}, and nearly all the power passes: this looks like a thru.`,
      "Put the board in its place.",
    ),
  ),
  open: ofTraces(
    stops(
      "operator",
      ({ seen }: { seen: keyof typeof OPENS }) => OPENS[seen][0],
      ({ seen }, at) =>
        `${OPENS[seen][1]}${seen === "path" ? ` If the antenna is on, use ${at.set("ports", 1)}.` : ""}`,
    ),
  ),
  "no-response": ofTraces(
    stops(
      "bench",
      () => `${UNCHANGED}: no control does anything.`,
      "Check the bias leads and their ground, and that this is the board.",
    ),
  ),
  "turned-round": ofTraces(
    stops(
      "operator",
      (_: { port: string }) => "The board seems to be turned round: the traces fit with its ports reversed.",
      ({ port }) => `Connect the analyser's port 1 to "${port}", or correct the order of the ports in the board file.`,
    ),
  ),
  "swapped-leads": ofTraces(
    stops(
      "operator",
      ({ controls }: { controls: readonly string[] }) =>
        `The leads of ${controls.join(" and ")} seem to be swapped: the traces fit if each drives the other's pin.`,
      "Swap them back.",
    ),
  ),
  "dead-control": ofTraces(
    stops(
      "bench",
      ({ controls, part }: { controls: readonly string[]; part?: string }) =>
        `${controls.join(" or ")} does nothing to ${part ?? "the traces"}: its lead is probably off${part ? ", or that part is dead" : ""}.`,
      "Check it from the source to the board.",
    ),
  ),
  "wrong-voltage": ofTraces(
    stops(
      "bench",
      ({ control, sign }: { control: string; sign?: number }) =>
        `${control} does not seem to reach the board as it is set: the traces fit if it ` +
        (sign ? `is always ${sign > 0 ? "positive" : "negative"}.` : "has another gain."),
      ({ sign }) =>
        sign
          ? "Check its polarity relay before anything else."
          : "Measure it at the board, and check its scale in the bench file.",
    ),
  ),
  "wrong-calibration": ofTraces(
    stops(
      "bench",
      ({ seen }: { seen: "short-for-open" | "75-ohms" }) =>
        `The analyser's calibration seems to be wrong: the traces fit if ${seen === "75-ohms" ? "they are referred to 75 Ω" : "its short and open were swapped"}.`,
      "Calibrate the analyser again, with a 50 Ω kit.",
    ),
  ),
  "part-off": stops("board", partInWords, "Check the part, or correct the file."),
  "unlike-netlist": stops(
    "board",
    ({ board, differenceDb }: { board: string; differenceDb: number }) =>
      `The traces differ from the netlist of ${board} by ${errorInWords(differenceDb)}, however its values are fitted.`,
    "Check that this is the right board, its leads, the analyser's calibration, and the board file.",
  ),
  "matched-load": ofTraces(
    stops(
      "operator",
      ({ reflectionDb }: { reflectionDb: number }) =>
        `What is on the board's antenna port reflects only about ${reflectionDb.toFixed(0)} dB: it is a 50 Ω load or the ` +
        "analyser's other port, and no antenna.",
      "Connect the antenna in its place.",
    ),
  ),
  "same-board": ofTraces(
    stops(
      "operator",
      ({ serial, run }: { serial: string; run: number }) =>
        `Board ${serial} seems to be still connected: the traces equal those of its run ${run}, within the noise.`,
      "Connect the board with this serial. If that run had the wrong serial, correct it there.",
    ),
  ),
  "other-board": stops(
    "operator",
    ({ differenceDb }: { differenceDb: number }) =>
      "This is probably another board than this serial, or it was reworked: the traces differ from its earlier model " +
      `by ${errorInWords(differenceDb)}, which is more, or other, than ageing explains.`,
    "Check the serial.",
  ),
};
