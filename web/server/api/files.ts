import { z } from "zod";
import { report } from "../../../src/analysis/report/report.js";
import { outcomeOf } from "../../../src/analysis/views/outcome.js";
import { quantity } from "../../../src/base/quantity.js";
import { EXPORT_FORMATS, exportRun } from "../../../src/exchange/export.js";
import { exportTable, TABLE_FORMATS } from "../../../src/exchange/table-export.js";
import { flag, ofId, ofRun, shortText, wholeNumber } from "../input.js";
import { Download, get } from "../route.js";

const probe = flag.default(false);
const runFile = {
  ...ofRun,
  format: z.enum(EXPORT_FORMATS),
  state: wholeNumber.optional(),
  z0: quantity("Ω", z.number().positive()).optional(),
  probe,
};
const tableFile = { ...ofId, format: z.enum(TABLE_FORMATS), probe };
const reportFile = { run: wholeNumber.optional(), board: shortText.optional(), tag: shortText.optional(), probe };

export const fileRoutes = [
  get("/report", "job", reportFile, (store, { probe, ...subject }) =>
    offer(probe, () => {
      const { name, html } = report(store, subject);
      return { name, chunks: [html] };
    }),
  ),
  get("/runs/:run/export", "job", runFile, (store, { run, format, state, z0, probe }) => {
    const one = state === undefined ? {} : { states: [state], single: true };
    return offer(probe, () => exportRun(store, run, { format, z0, ...one }));
  }),
  get("/tables/:id/export", "analysis", tableFile, (store, { id, format, probe }) =>
    offer(probe, () => {
      const table = store.table(id);
      const stem = [table.board, table.serial, `v${table.version}`]
        .filter(Boolean)
        .join("-")
        .replace(/[^\w.]+/g, "-");
      const text = exportTable(table, format, "tuner", store.run(table.run));
      return { name: `${stem}.${format === "c" ? "h" : format}`, chunks: [text] };
    }),
  ),
];

/** With `probe`, answers only whether the file can be made, so that a page can show the reason for a refusal. */
function offer(probe: boolean, make: () => Download["file"]): unknown {
  if (!probe) return new Download(make());
  return outcomeOf(() => {
    const [_firstChunk] = make().chunks;
    return {};
  });
}
