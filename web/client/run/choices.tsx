import type { VNode } from "preact";
import type { KnownAntenna } from "../../../src/analysis/views/antennas.js";
import { hasNetlist } from "../../../src/board/board.js";
import type { ModelSummary } from "../../../src/records/records.js";
import { MOST_PARAMETERS } from "../../shared/request-sizes.js";
import { useApi } from "../state/api.js";
import { setQuery, withQuery } from "../state/location.js";
import { errorText } from "../ui/format.js";
import { type Option, Select } from "../ui/select.js";
import { stateText, type TabProps } from "./view.js";

export const NOMINAL: Option = ["nominal", "Nominal circuit"];

export function ParameterChoice({ all, chosen }: { all: readonly string[]; chosen: readonly string[] }): VNode | null {
  if (all.length < 2) return null;
  const choose = (names: readonly string[]): void => setQuery({ parameters: names.join() });
  const rest = all.filter((name) => !chosen.includes(name));
  const listed = all.length > MOST_PARAMETERS ? chosen : all;
  return (
    <fieldset class="field">
      <legend>Parameters</legend>
      <div class="choices">
        {listed.map((name) => (
          <label key={name} class="choice">
            <input
              type="checkbox"
              checked={chosen.includes(name)}
              onChange={(event) => {
                const next = event.currentTarget.checked ? [...chosen, name] : chosen.filter((other) => other !== name);
                if (next.length > 0) choose(next);
                else event.currentTarget.checked = true;
              }}
            />
            {name}
          </label>
        ))}
      </div>
      {listed !== all && chosen.length < MOST_PARAMETERS && (
        <Select
          bare
          label="Add a parameter"
          none="Add…"
          options={rest}
          onChange={(name) => choose([...chosen, name])}
        />
      )}
    </fieldset>
  );
}

/**
 * The model to compare with, among those of the same built board, and the antenna to put on the board or its model.
 * `errorDb` is the model's at the state that is shown.
 */
export function ModelChoice({ run, view, errorDb }: TabProps & { errorDb?: number }): VNode | null {
  const { board, serial, layout } = run;
  const models = useApi<ModelSummary[]>(board && withQuery("/models", { board: board.name, serial }), {
    version: run.models.length,
  }).data;
  const ports = board ? board.ports.length - board.radioPorts : 0;
  const antennas = useAntennas(board?.name, ports);
  if (!board) return null;
  const all = [...run.models, ...(models ?? []).filter((model) => model.run !== run.run)];
  const chosen = all.find(({ id }) => String(id) === view.model);
  const hint =
    chosen &&
    `${chosen.conditions ? `For ${stateText(run, {}, chosen.conditions)}. ` : ""}Held-out error: ${errorText(chosen.crossValidatedDb)}. ${errorBarText(errorDb)}`;
  const fitted = all.map(
    ({ id, kind, run: source, conditions }): Option => [
      String(id),
      [`Model ${id}: ${kind}${source === run.run ? " fit" : `, run ${source}`}`, stateText(run, {}, conditions)]
        .filter(Boolean)
        .join(", "),
    ],
  );
  const options: Option[] = [...(hasNetlist(board) ? [NOMINAL] : []), ...fitted, ["none", "No model"]];
  const loads = antennas.map(({ key, name, source }): Option => [key, `${name} (${source})`]);
  const none = layout.z0.length > board.radioPorts ? "None: the analyser's port" : "Not known";
  return (
    <>
      <Select label="Compare with" param="model" value={view.model ?? "none"} options={options} hint={hint} />
      {loads.length > 0 && <Select label="Antenna" param="antenna" none={none} options={loads} />}
    </>
  );
}

export function errorBarText(errorDb: number | undefined): string {
  return errorDb === undefined ? "" : `Model's error bar at this state: ${errorText(errorDb)}.`;
}

export function useAntennas(board: string | undefined, ports: number): KnownAntenna[] {
  return useApi<KnownAntenna[]>(ports > 0 ? withQuery("/antennas", { board, ports }) : null).data ?? [];
}
