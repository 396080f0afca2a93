import type { VNode } from "preact";
import { axisLabel, unitOf } from "../../../src/analysis/views/axes.js";
import { describeConditions } from "../../../src/base/conditions.js";
import type { Board } from "../../../src/board/board.js";
import { figuresOf } from "../../../src/tuning/figure-names.js";
import { allEntries, entryName, limitsOf, type TableEntry } from "../../../src/tuning/table.js";
import type { TableView } from "../../server/api/tables.js";
import { HoldButton } from "../bench/hold-button.js";
import { benchState } from "../state/bench.js";
import { setQuery } from "../state/location.js";
import { Verdict } from "../ui/badge.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { type Column, DataTable } from "../ui/data-table.js";
import { brief, counted, fixed, localTime } from "../ui/format.js";

type FigureOf = (entry: TableEntry) => number | null | undefined;

export function Entries({ table, band, board }: { table: TableView; band: string; board: Board }): VNode {
  const bench = benchState.use();
  const entries = allEntries({ ...table, scenarios: [] });
  const [first] = entries;
  const figures = figuresOf(entries);
  const estimated = entries.some(({ gainEstimated }) => gainEstimated);
  const { reflectionDb, gainDb } = limitsOf(table, band);
  const hasOwnLimits = table.bands.some(({ limits }) => limits);
  const column = (title: string, value: FigureOf, digits = 2): Column<TableEntry> | false =>
    entries.some((entry) => typeof value(entry) === "number") && {
      title,
      numeric: true,
      cell: (entry) => fixed(value(entry), digits),
    };
  const plot = (name: string): void => {
    setQuery({ band: name });
    document.getElementById("band-plots")?.scrollIntoView({ block: "nearest" });
  };
  const bandButton = (entry: TableEntry): VNode => (
    <Button class="link" text={entry.band} aria-pressed={entry.band === band} onClick={() => plot(entry.band)} />
  );
  const holdButton = (entry: TableEntry): VNode => (
    <HoldButton
      serial={table.serial}
      bias={entry.bias}
      label={entryName(entry, table.units)}
      band={table.bands.find(({ name }) => name === entry.band)}
    />
  );
  return (
    <Card
      class="capped"
      title="Entries"
      tools={
        <small>
          The worst over each band. {hasOwnLimits ? `In ${band}, “match”` : "“Match”"} means a reflection of{" "}
          {brief(reflectionDb)} dB or less, and “gain” {brief(gainDb)} dB or more.
          {estimated && " With the antenna on, only the reflection is measured, so a verified gain is an estimate too."}
          {entries.some(({ atStakeDb }) => atStakeDb !== undefined) && " “May lose” is against the board's best state."}
          {table.acrossScenarios.length > 0 && " Scenario “all” is the best single state for every scenario."}
        </small>
      }
    >
      <DataTable
        rows={entries}
        columns={[
          { title: "Band", cell: bandButton },
          { title: "Scenario", class: "tight", cell: ({ scenario }) => scenario },
          (table.conditions?.length ?? 0) > 1 && {
            title: "Conditions",
            class: "tight",
            cell: ({ conditions }) => describeConditions(conditions, table.units) || "all",
          },
          ...Object.keys(first.bias).map((name) => {
            const unit = unitOf(name, board);
            return column(axisLabel({ name, unit }), ({ bias }) => bias[name], unit ? 3 : 0);
          }),
          column(`${figures[0][1]}, no tuner (dB)`, ({ untuned }) => untuned?.[figures[0][0]]),
          ...figures.flatMap(([key, name]) => [
            {
              title: `${name}, ${key === "gainDb" && estimated ? "estimated" : "predicted"} (dB)`,
              numeric: true,
              cell: (entry: TableEntry) =>
                withBar(entry[key], key === `${table.objective}Db` ? entry.errorDb : undefined),
            },
            key === "totalEfficiencyDb" && column(`${name}, no tuner (dB)`, ({ untuned }) => untuned?.[key]),
            column(`${name}, verified (dB)`, ({ verified }) => verified?.[key]),
          ]),
          column("Cost of one entry for all (dB)", ({ costDb }) => costDb),
          column("May lose (dB)", ({ atStakeDb }) => atStakeDb),
          entries.some(({ keptFrom }) => keptFrom) && {
            title: "Kept from",
            class: "tight",
            cell: ({ keptFrom }) => keptFrom && ageOf(keptFrom),
          },
          { title: "Reaches", class: "tight", cell: (entry) => <Limits {...entry} /> },
          bench?.board.name === table.board && { title: "", numeric: true, cell: holdButton },
        ]}
      />
    </Card>
  );
}

function withBar(db: number | null | undefined, errorDb: number | undefined): string {
  return errorDb === undefined ? fixed(db) : `${fixed(db)}\u00a0±${fixed(errorDb)}`;
}

function ageOf(instant: string): string {
  const days = Math.floor((Date.now() - Date.parse(instant)) / 86_400_000);
  return days < 1 ? localTime(instant) : `${localTime(instant).slice(0, 10)}, ${counted(days, "day")} ago`;
}

function Limits({ meetsMatch, meetsGain, meetsCoupling, links }: TableEntry): VNode | VNode[] {
  if (links) {
    return links.map((link) => (
      <div key={link.startHz}>
        {link.direction} <Verdict passed={link.meetsMatch}>match</Verdict>{" "}
        <Verdict passed={link.meetsCoupling}>coupling</Verdict>
      </div>
    ));
  }
  return (
    <>
      <Verdict passed={meetsMatch}>match</Verdict> {meetsGain !== null && <Verdict passed={meetsGain}>gain</Verdict>}{" "}
      {meetsCoupling !== undefined && <Verdict passed={meetsCoupling}>coupling</Verdict>}
    </>
  );
}
