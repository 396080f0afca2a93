import { SingleBar } from "cli-progress";
import { parseQuantity, type Unit } from "../../src/base/units.js";
import { errorFor } from "../../src/findings/errors.js";
import { finding, objects } from "../../src/findings/finding.js";
import type { Progress, Prompt } from "../../src/run/control.js";
import type { Operator } from "../../src/run/operator.js";
import { readUserFile } from "../files.js";
import { note, warn } from "../output.js";
import { lineReader } from "./line-reader.js";

/** Where stderr is a file or a pipe, progress is a line this often. */
const LINE_EVERY_MS = 2000;

/** The operator at a terminal: a progress bar on stderr, and answers from stdin. */
export function terminalOperator(input = lineReader()): Operator & { close(): void } {
  let bar: SingleBar | undefined;
  let lastLine = performance.now();
  const clearBar = (): void => {
    bar?.stop();
    bar = undefined;
  };

  return {
    readFile: readUserFile,
    progress(progress) {
      // A hold counts as starting until its conditions have soaked.
      const isBusy = progress.phase === "running" || (progress.phase === "starting" && progress.waiting);
      if (!isBusy || progress.prompt) return clearBar();
      if (!process.stderr.isTTY) {
        if (performance.now() - lastLine < LINE_EVERY_MS) return;
        lastLine = performance.now();
        return note(describe(progress));
      }
      const total = Math.max(progress.planned ?? 0, progress.states, 1);
      if (!bar) {
        bar = new SingleBar({
          format: "{bar} {text}",
          barsize: 30,
          clearOnComplete: true,
          gracefulExit: false,
          linewrap: null,
        });
        bar.start(total, progress.states, { text: describe(progress) });
      }
      bar.setTotal(total);
      bar.update(progress.states, { text: describe(progress) });
    },
    say(message) {
      clearBar();
      note(message);
    },
    report(found) {
      clearBar();
      // What stops the run is told at its end.
      if (!objects(found)) warn(found);
    },
    async ask({ message, unit }: Prompt, signal) {
      for (;;) {
        note(
          unit === null
            ? `${message}\nPress Enter when that is done.`
            : `${message}\nType the value${unit && ` in ${unit}`}:`,
        );
        const line = await input.next(signal);
        if (line === undefined) throw errorFor(finding("prompt-unanswered", { question: message }));
        if (unit === null) return undefined;
        const value = parseQuantity(line, /^\p{L}*$/u.test(unit) ? (unit as Unit) : "");
        if (value !== undefined) return value;
        note(`"${line}" is not a number.`);
      }
    },
    close() {
      clearBar();
      input.close();
    },
  };
}

function describe({ states, planned, secondsLeft, waiting }: Progress): string {
  const count = `${states}${planned === null ? "" : ` of ${planned}`} states stored`;
  const left = secondsLeft === null ? "" : `, ${formatDuration(secondsLeft)} left`;
  return `${count}${left}${waiting ? `; ${waiting}` : ""}`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 90 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
