import type { Command } from "commander";
import { withStore } from "../../db/open.js";
import type { Batch } from "../../src/analysis/report/batch.js";
import { nameOf, remarksOn } from "../../src/analysis/report/batch-page.js";
import { timeInWords, worthInWords } from "../../src/analysis/report/lot-sections.js";
import { report } from "../../src/analysis/report/report.js";
import { yieldInWords } from "../../src/analysis/report/yield.js";
import { InputError } from "../../src/findings/errors.js";
import type { Finding } from "../../src/findings/finding.js";
import { leftLiveIn } from "../../station/ownership/left-live.js";
import { writeUserFile } from "../files.js";
import { type CommonOptions, dbOption, examples, jsonOption, wholeNumber } from "../options.js";
import { columns, print, warn } from "../output.js";

const MOST_BOARDS_SHOWN = 12;

export default function define(command: Command): void {
  command
    .description("Write a printable HTML report on one run, or on a batch of boards with its yield")
    .argument("[run]", "the run; leave it out for a batch", wholeNumber)
    .option("--board <name>", "the batch is every serial of this board")
    .option("--tag <tag>", "the batch is the runs with this tag")
    .option("--out <file>", "the HTML file; by default one that is named after the run or batch")
    .addOption(dbOption())
    .addOption(jsonOption())
    .addHelpText("after", examples("report 2 --out run-2.html", "report --tag lot-7 --out lot-7.html"))
    .action(
      async (run: number | undefined, options: CommonOptions & { board?: string; tag?: string; out?: string }) => {
        if (/\.(?!html?$)[a-z]\w*$/i.test(options.out ?? "")) {
          throw new InputError("A report is an HTML file, so end --out in .html. For a PDF, print it from a browser.");
        }
        const alerts = await leftLiveIn(options.db);
        const { html, name, document } = withStore(options.db, (store) => report(store, { ...options, run }, alerts));
        const file = options.out ?? name;
        writeUserFile(file, html, options.db);
        for (const found of [...document.findings, ...alerts]) warn(found);
        print(options, { file, ...document }, () =>
          run === undefined ? `${batchText(document)}\nWrote ${file}.` : `Wrote the report on run ${run} to ${file}.`,
        );
      },
    );
}

function batchText(batch: Batch): string {
  const doubtful = batch.boards
    .filter(({ verdict, outliers, findings }) => verdict === "failed" || outliers.length > 0 || findings.some(isNamed))
    .sort((a, b) => Number(a.passed) - Number(b.passed));
  const rows = doubtful
    .slice(0, MOST_BOARDS_SHOWN)
    .map((board) => [nameOf(board), board.verdict, remarksOn(board).join(" ")]);
  return [
    ...(rows.length > 0 ? [columns(rows)] : []),
    ...(doubtful.length > rows.length ? [`The report names ${doubtful.length - rows.length} more.`] : []),
    yieldInWords(batch),
    timeInWords(batch.boards),
    ...batch.spreads.flatMap(worthInWords),
  ]
    .filter(Boolean)
    .join("\n");
}

function isNamed({ code }: Finding): boolean {
  return code === "unlike-lot" || code === "after-unfinished";
}
