import { createHash } from "node:crypto";
import { library } from "./lab.js";

/** All that a script can read of a database, as plain data. A digest stands for each trace, long list of numbers and file. */
export function contentsOf(path) {
  const db = library().openDatabase(path);
  try {
    const ids = db.runs().map(({ run }) => run);
    const runs = ids
      .sort((a, b) => a - b)
      .map((id) => ({ run: db.run(id), layout: db.layout(id), states: [...db.states(id)] }));
    const contents = { runs, models: all(db.model), tables: all(db.table) };
    return JSON.parse(JSON.stringify(contents, shorten));
  } finally {
    db.close();
  }
}

function shorten(key, value) {
  const numbers = Array.isArray(value) && value.length > 12 && value.every((item) => typeof item === "number");
  const fileText = key === "text" && typeof value === "string";
  if (!(value instanceof Float64Array || numbers || fileText)) return value;
  return createHash("sha256").update(String(value)).digest("hex").slice(0, 16);
}

/** Reads records from id 1 until one is missing. */
function all(read) {
  const records = [];
  try {
    for (;;) records.push(read(records.length + 1));
  } catch {
    return records;
  }
}
