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
import { useSignal } from "../state/signal.js";
import { counted, withUnit } from "../ui/format.js";
import { Empty, Problem, Warnings } from "../ui/notice.js";
import { NumberInput } from "../ui/number-input.js";
import { TextField } from "../ui/text-field.js";
import { Fields, typedIn } from "./fields.js";
import { HeldTrace, HeldTraceChoices } from "./held-trace.js";

/** Sliders that set the bench's bias, beside the live trace. `fields` are the analyser's settings. */
export function HoldTab({ bench, fields }: { bench: BenchStatus; fields: readonly ParameterField[] }): VNode {
  const { board, ranges, owner } = bench;
  const query = useQuery();
  const view = useSignal(held);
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
  const illegal = whyIllegal(board, bias);
  const keep = (): Promise<void> => keeping.run(() => send("POST", "/bench/hold/keep", { label }));
  useEffect(() => setLabel(""), [view?.kept]);
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="Held state">
        {board.controls.map((name) => (
          <ControlSlider
            key={name}
            name={name}
            unit={unitOf(name, board)}
            value={bias[name]}
            {...ranges[name]}
            onChange={(value) => move(name, value)}
          />
        ))}
        {tunablesOf(board).map(
          (part) =>
            part.minus !== null && (
              <small key={part.name}>
                Across {part.name}: {withUnit(Number(differenceAt(part, bias).toFixed(4)), "V")}
              </small>
            ),
        )}
        {holding ? (
          <button type="button" onClick={() => moving.run(releaseHold)}>
            Release and ramp down
          </button>
        ) : (
          <button type="button" class="primary" disabled={moving.busy || illegal !== undefined} onClick={start}>
            Hold this state
          </button>
        )}
        <Problem text={illegal ? `${illegal}${holding ? " The bench stays where it was." : ""}` : moving.error} />
        {holding && (
          <div class="beside">
            <TextField label="Label" value={label} onInput={setLabel} />
            <button type="button" disabled={keeping.busy || illegal !== undefined || !view.trace} onClick={keep}>
              Keep
            </button>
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
        <Warnings texts={view?.message ? [view.message] : []} />
        {view?.trace ? (
          <HeldTrace bench={bench} view={view} trace={view.trace} />
        ) : (
          <Empty
            title={
              holding
                ? "Setting the state…"
                : owner
                  ? `The bench is in use by ${owner.name}`
                  : "Set a state and watch it"
            }
          >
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
  /** Empty for a code. */
  readonly unit: string;
  readonly value: number;
  readonly min: number;
  readonly max: number;
  onChange(value: number): void;
}

function ControlSlider({ name, unit, value, min, max, onChange }: ControlSliderProps): VNode {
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
