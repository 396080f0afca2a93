import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ModelView } from "../../server/api/models.js";
import { useAntennas } from "../run/choices.js";
import { useAction } from "../state/action.js";
import { send } from "../state/api.js";
import { navigate, useQuery } from "../state/location.js";
import { AcceptField } from "../ui/accept-field.js";
import { Button } from "../ui/button.js";
import { Card } from "../ui/card.js";
import { Problem } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";

export function BuildForm({ model }: { model: ModelView }): VNode {
  const { id, board, antennaPorts, bands: known, startHz, stopHz } = model;
  const antennas = useAntennas(board, antennaPorts);
  const [bands, setBands] = useState("");
  const accept = useQuery().get("accept") ?? "";
  const action = useAction();
  const build = action.submit(async (fields) => {
    const entered = new FormData(fields);
    const files = entered.getAll("file").filter((file) => (file as File).name !== "");
    const form = new FormData();
    form.append("bands", bands);
    form.append("antennas", entered.getAll("antenna").join());
    form.append("matched", String(entered.has("matched")));
    form.append("accept", accept);
    form.append("adaptive", String(entered.has("adaptive")));
    if (entered.has("conditions")) form.append("with", model.perCondition.join());
    for (const file of files) form.append("file", file);
    if (antennaPorts > 0 && files.length === 0 && !["antenna", "matched", "adaptive"].some((name) => entered.has(name)))
      throw new Error("Tick at least one antenna, or choose its file.");
    const { table } = await send<{ table: number }>("POST", `/models/${id}/tables`, form);
    if (location.pathname === `/models/${id}`) navigate(`/tables/${table}`);
  });
  if (model.whyNoTable) {
    return (
      <Card title="Build a lookup table">
        <p class="muted">{model.whyNoTable}</p>
      </Card>
    );
  }
  return (
    <Card title="Build a lookup table">
      <form class="stack" onSubmit={build}>
        {antennaPorts > 0 && (
          <fieldset class="field">
            <legend>Antennas, one per scenario. A file's name becomes its scenario's.</legend>
            <div class="choices">
              {antennas.map(({ key, name, source }) => (
                <label key={key} class="choice">
                  <input type="checkbox" name="antenna" value={key} />
                  {name} <small>({source})</small>
                </label>
              ))}
              <label class="choice">
                <input type="checkbox" name="matched" />
                matched <small>(a 50 Ω load)</small>
              </label>
            </div>
            <input type="file" name="file" multiple aria-label="Antenna files" />
          </fieldset>
        )}
        <TextField
          label="Bands"
          placeholder={known.slice(0, 3).join(",")}
          required={known.length === 0}
          hint={
            known.length > 0
              ? "By default the board's. Your own: ISM=863MHz:870MHz. In channels: ISM=902MHz:928MHz/2MHz"
              : `This board has none, so name your own. The whole model: all=${[startHz, stopHz].map((hz) => `${hz / 1e6}MHz`).join(":")}`
          }
          value={bands}
          onChange={setBands}
        />
        <div class="choices">
          {model.perCondition.length > 1 && (
            <label class="choice">
              <input type="checkbox" name="conditions" defaultChecked />
              For all of the run's conditions <small>(models {model.perCondition.join(", ")})</small>
            </label>
          )}
          {antennaPorts === 1 && (
            <label class="choice">
              <input type="checkbox" name="adaptive" />
              Adaptive <small>(states for any antenna)</small>
            </label>
          )}
        </div>
        <AcceptField findings={model.doubts} />
        <Problem text={action.error} />
        <div class="row">
          <Button type="submit" class="primary" text="Build table" busy={action.busy && "Building…"} />
          <small>The new table is not verified and not active.</small>
        </div>
      </form>
    </Card>
  );
}
