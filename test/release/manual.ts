// What the checkout's manual promises. The recorder keeps only these names, so that all others stay free to change.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./lab.js";

const page = (name) => readFileSync(join(ROOT, "docs", name), "utf8");

const RUN = "procedures.md#Procedures";
const TABLE = "tables.md#An entry";
const SWEEP = "import-export.md#Exporting";
const PROCEDURE_PAGES = ["procedures.md", "recalibration.md", "calibration.md", "bench.md"];

/** The sections that describe the JSON of each command, by how its line begins. Other commands promise no key. */
const SECTIONS = {
  run: [RUN],
  "run recalibrate": ["recalibration.md#What the run does"],
  "run drift": ["recalibration.md#`drift`"],
  "run calibrate-bias": ["bench.md#Calibrating the bias"],
  fit: ["models.md#fit"],
  predict: [SWEEP],
  "export 1 --format json": [SWEEP],
  import: ["import-export.md#Importing"],
  "lut build": [TABLE],
  "lut show": [TABLE],
  "lut diff": [TABLE],
  report: ["storage.md#Write a report"],
  "design decouple": ["design.md#Decoupling"],
  // These routes answer with a file that a command also writes.
  "GET /runs/1/export?format=json": [SWEEP],
  "GET /tables/1": [TABLE],
};

/** Keys that are the user's data, and no names of ours: controls, parts and S-parameters. */
const DATA = /^(U_DC\d|[CN]\d|S\d\d|\*)$/;

/** Keeps those of the collected names that the manual shows. A place that is left with none is still listed. */
export function documented(collected: Record<string, string[]>) {
  return Object.fromEntries(
    Object.entries(collected).map(([place, names]) => {
      if (place.startsWith("tunebench")) return [place, names];
      const text = passagesOn(place);
      const [words, statements] = [wordsIn(text), statementsOf(text).map(wordsIn)];
      function isShown(name) {
        const parts = name.match(/[^.=[\]]+/g);
        // A choice such as "order=given" counts only where it stands in one statement with its key.
        if (name.includes("=") && !statements.some((one) => parts.slice(-2).every((word) => one.has(word))))
          return false;
        return parts.every((word) => words.has(word) || DATA.test(word));
      }
      return [place, names.filter(isShown)];
    }),
  );
}

/** The routes that docs/api.md lists and that none of these places asks. */
export function unvisitedRoutes(places: string[]) {
  return routes().flatMap(({ named }) => named.filter((route) => !places.some((place) => asks(place, route))));
}

function passagesOn(place): string {
  if (/^(exported|declared|bench file|board file)/.test(place)) {
    const pages = readdirSync(join(ROOT, "docs")).filter((name) => name.endsWith(".md") && name !== "architecture.md");
    return [readFileSync(join(ROOT, "README.md"), "utf8"), ...pages.map(page)].join("\n");
  }
  if (place.startsWith("parameters of")) return PROCEDURE_PAGES.map(page).join("\n");
  // The documented shares of power cannot be reached but through these two lists.
  if (place.startsWith("design budget")) return `${section("design.md#Power budget")} \`points ports\``;
  if (place === "an error") return page("api.md").match(/^- An error is .*/m)[0];
  const sections = Object.entries(SECTIONS)
    .filter(([start]) => place === start || [" ", "/export"].some((next) => place.startsWith(start + next)))
    .flatMap(([, references]) => references.map(section));
  return [...sections, /^[A-Z]+ \//.test(place) ? answerOf(place) : ""].join("\n");
}

/** The text under a heading, up to the next heading of any level. */
function section(reference) {
  const [name, heading] = reference.split("#");
  const found = page(name)
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));
  if (!found) throw new Error(`docs/${name} has no section "${heading}".`);
  return found;
}

/** The items of docs/api.md: the routes that each names, and what it says of their answer. */
function routes() {
  return [...page("api.md").matchAll(/^- (`([A-Z]+) \/[^`]*`(?:`[^`]*`|[^`:])*):(.*)/gm)].map(
    ([, request, method, answer]) => ({
      named: [...request.matchAll(/`(?:[A-Z]+ )?(\/[^`]*)`/g)].map(([, path]) => `${method} ${path}`),
      answer: `${request}${answer}`.includes("†") ? `${answer} \`problem\`` : answer,
    }),
  );
}

const asks = (place, route) => new RegExp(`^${route.replace(/:\w+/g, "[^/?]+")}(\\?|$)`).test(place);

/** A route's answer, with what it inherits by "the same" or by "as `runs --json`". */
function answerOf(place) {
  const all = routes();
  const at = all.findIndex(({ named }) => named.some((route) => asks(place, route)));
  if (at < 0) throw new Error(`docs/api.md does not list ${place}.`);
  const { answer } = all[at];
  // The page leaves the formats unnamed, so one of them stands for all.
  if (place.startsWith("GET /envelope")) return `${answer} \`db\``;
  if (place.endsWith("probe=true")) return "`problem`";
  const command = /as `([\w ]+) --json`/.exec(answer);
  if (command) return `${answer.replace(command[0], "")}\n${passagesOn(command[1])}`;
  return answer.startsWith(" the same") ? `${answer}${all[at - 1].answer}` : answer;
}

/** A page names a key by setting it as code. A word of its prose is no promise. */
function wordsIn(text) {
  const code = (text.match(/^```[\s\S]*?^```|`[^`]+`/gm) ?? []).join(" ");
  return new Set(code.match(/(?<![\w-])\w[\w-]*/g));
}

/** The paragraphs and examples of a text, and the rows of its tables, each row with the table's heading. */
function statementsOf(text) {
  return text
    .split("\n\n")
    .flatMap((block) => (block.startsWith("|") ? block.split("\n").map((row, _, [heading]) => heading + row) : block));
}
