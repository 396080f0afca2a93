import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { unitOf } from "../../../src/analysis/views/axes.js";
import type { Bias } from "../../../src/base/bias.js";
import { zeroBias } from "../../../src/board/board.js";
import { differenceAt } from "../../../src/board/bounds.js";
import { whyIllegal } from "../../../src/board/limits.js";
import { tunablesOf } from "../../../src/board/tunables.js";
import type { BenchStatus, ParameterField } from "../../../src/run/control.js";
import { useAction } from "../state/action.js";
import { send } from "../state/api.js";
import { held, isHolding, moveHold, releaseHold, startHold } from "../state/hold.js";
import { useQuery } from "../state/location.js";
import { Button } from "../ui/button.js";
import { counted, withUnit } from "../ui/format.js";
import { Empty, Problem, Warnings } from "../ui/notice.js";
import { NumberInput } from "../ui/number-input.js";
import { TextField } from "../ui/text-field.js";
import { Fields, typedIn } from "./fields.js";
import { HeldTrace, HeldTraceChoices } from "./held-trace.js";

/** Sliders that set the bench's bias, beside the live trace. `fields` are the analyser's settings. */
export function HoldTab({ bench, fields }: { bench: BenchStatus; fields: readonly ParameterField[] }): VNode {
  const { board, owner } = bench;
  const query = useQuery();
  const view = held.use();
  const holding = isHolding(view);
  // The sliders follow the hold until they are first touched, as after "Hold" on a table's entry.
  const [typed, setTyped] = useState<Bias>();
  const bias = typed ?? view?.asked ?? zeroBias(board);
  const [label, setLabel] = useState("");
  const [moving, keeping] = [useAction(), useAction()];
  const start = (): Promise<void> => moving.run(() => startHold({ bias, parameters: typedIn(fields, query) }));
  const move = (name: string, value: number): void => {
    const next = { ...bias, [name]: value };
    setTyped(next);
    if (holding && !whyIllegal(board, next)) void moving.run(() => moveHold(next));
  };
  const floating = tunablesOf(board).filter(({ minus }) => minus !== null);
  const illegal = whyIllegal(board, bias);
  const keep = (): Promise<void> => keeping.run(() => send("POST", "/bench/hold/keep", { label }));
  const idle = owner ? `The bench is in use by ${owner.name}` : "Set a state and watch it";
  useEffect(() => setLabel(""), [view?.kept]);
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="Held state">
        {board.controls.map((name) => (
          <ControlSlider key={name} name={name} bench={bench} value={bias[name]} onChange={(to) => move(name, to)} />
        ))}
        {floating.map((part) => (
          <small key={part.name}>
            Across {part.name}: {withUnit(Number(differenceAt(part, bias).toFixed(4)), "V")}
          </small>
        ))}
        {holding ? (
          <Button text="Release and ramp down" onClick={() => moving.run(releaseHold)} />
        ) : (
          <Button
            class="primary"
            text="Hold this state"
            disabled={moving.busy || illegal !== undefined}
            onClick={start}
          />
        )}
        <Problem text={illegal ? `${illegal}${holding ? " The bench stays where it was." : ""}` : moving.error} />
        {holding && (
          <div class="beside">
            <TextField label="Label" value={label} onChange={setLabel} />
            <Button text="Keep" disabled={keeping.busy || illegal !== undefined || !view.trace} onClick={keep} />
          </div>
        )}
        <Problem text={keeping.error} />
        {view?.run && (
          <a href={`/runs/${view.run}`}>
            {counted(view.kept, "state")} kept in run {view.run}
          </a>
        )}
        {view?.trace && <HeldTraceChoices bench={bench} trace={view.trace} />}
        {!holding && (
          <details>
            <summary>Analyser settings</summary>
            <Fields fields={fields} />
          </details>
        )}
      </aside>
      <div class="stack">
        <Warnings texts={[view?.message]} />
        {view?.trace ? (
          <HeldTrace bench={bench} view={view} trace={view.trace} />
        ) : (
          <Empty title={holding ? "Setting the state…" : idle}>
            <p>
              “Hold this state” switches the outputs on and sweeps continuously. The bench then follows the sliders.
              Nothing is stored unless you keep a state.
            </p>
            <p>
              The outputs ramp down when you release them or close this page, and after half an hour without a change.
            </p>
          </Empty>
        )}
      </div>
    </div>
  );
}

interface ControlSliderProps {
  readonly name: string;
  readonly bench: BenchStatus;
  readonly value: number;
  onChange(value: number): void;
}

function ControlSlider({ name, bench, value, onChange }: ControlSliderProps): VNode {
  const { min, max } = bench.ranges[name];
  const unit = unitOf(name, bench.board);
  // A few hundred steps of a round size, with one of them at zero.
  const step = unit ? 10 ** Math.floor(Math.log10((max - min) / 100 || 1)) : 1;
  const onStep = (limit: number, round: typeof Math.floor): number =>
    Number((round(Number((limit / step).toFixed(6))) * step).toPrecision(10));
  const text = withUnit(value, unit);
  return (
    <div class="slider">
      <div>
        {name}
        <NumberInput label={`Value of ${name}`} unit={unit ? "V" : ""} value={value} text={text} onChange={onChange} />
      </div>
      <input
        type="range"
        aria-label={name}
        aria-valuetext={text}
        min={onStep(min, Math.ceil)}
        max={onStep(max, Math.floor)}
        step={step}
        value={value}
        onInput={(event) => onChange(event.currentTarget.valueAsNumber)}
      />
    </div>
  );
}
