import type { VNode } from "preact";
import { allEntries, type Performance, type TableEntry } from "../../../src/tuning/table.js";
import type { TableView } from "../../server/api/tables.js";
import { setQuery } from "../state/location.js";
import { Verdict } from "../ui/badge.js";
import { Card } from "../ui/card.js";
import { type Column, DataTable } from "../ui/data-table.js";
import { fixed } from "../ui/format.js";

const FIGURES = [
  ["gainDb", "Gain"],
  ["efficiencyDb", "Efficiency"],
  ["reflectionDb", "Reflection"],
  ["couplingDb", "Coupling"],
] as const;

/** The figures that a table's entries have. */
export function figuresOf(sample: Performance): (typeof FIGURES)[number][] {
  return FIGURES.filter(([key]) => typeof sample[key] === "number");
}

export function Entries({ table, band }: { table: TableView; band: string }): VNode {
  const entries = allEntries({ ...table, scenarios: [] });
  const [first] = entries;
  const figures = figuresOf(first);
  const column = (
    title: string,
    value: (entry: TableEntry) => number | null | undefined,
    digits = 2,
  ): Column<TableEntry> | false =>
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
    <button type="button" class="link" aria-pressed={entry.band === band} onClick={() => plot(entry.band)}>
      {entry.band}
    </button>
  );
  return (
    <Card
      class="capped"
      title="Entries"
      tools={
        <small>
          The worst over each band.
          {table.acrossScenarios.length > 0 && " Scenario “all” is the best single state for every scenario."}
        </small>
      }
    >
      <DataTable
        rows={entries}
        columns={[
          { title: "Band", cell: bandButton },
          { title: "Scenario", class: "tight", cell: ({ scenario }) => scenario },
          ...Object.keys(first.bias).map((name) => column(`${name} (V)`, ({ bias }) => bias[name], 3)),
          column(`${figures[0][1]}, no tuner (dB)`, ({ untuned }) => untuned?.[figures[0][0]]),
          ...figures.flatMap(([key, name]) => [
            column(`${name}, predicted (dB)`, (entry) => entry[key]),
            column(`${name}, verified (dB)`, ({ verified }) => verified?.[key]),
          ]),
          { title: "Meets", class: "tight", cell: (entry) => <Limits {...entry} /> },
        ]}
      />
    </Card>
  );
}

function Limits({ meetsMatch, meetsGain, meetsCoupling, links }: TableEntry): VNode {
  if (links) {
    return (
      <>
        {links.map((link) => (
          <div key={link.startHz}>
            {link.direction} <Verdict passed={link.meetsMatch}>match</Verdict>{" "}
            <Verdict passed={link.meetsCoupling}>coupling</Verdict>
          </div>
        ))}
      </>
    );
  }
  return (
    <>
      <Verdict passed={meetsMatch}>match</Verdict> {meetsGain !== null && <Verdict passed={meetsGain}>gain</Verdict>}{" "}
      {meetsCoupling !== undefined && <Verdict passed={meetsCoupling}>coupling</Verdict>}
    </>
  );
}
