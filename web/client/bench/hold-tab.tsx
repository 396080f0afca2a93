import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Bias } from "../../../src/base/bias.js";
import { zeroBias } from "../../../src/board/board.js";
import { whyIllegal } from "../../../src/board/limits.js";
import { messageOf } from "../../../src/findings/errors.js";
import type { ParameterField } from "../../../src/run/control.js";
import type { HeldView } from "../../server/bench-router.js";
import { useAction } from "../state/action.js";
import { useApi } from "../state/api.js";
import type { BenchState } from "../state/bench.js";
import { isOwn, keepState, moveHold, ownTrace, releaseHold, startHold, tab } from "../state/hold.js";
import { useQuery, withQuery } from "../state/location.js";
import { AcceptField } from "../ui/accept-field.js";
import { ActionButton, Button } from "../ui/button.js";
import { counted } from "../ui/format.js";
import { Empty, Problem, Warnings } from "../ui/notice.js";
import { TextField } from "../ui/text-field.js";
import { ControlSlider } from "./control-slider.js";
import { labelsIn, ProcedureFields, SerialField, typedIn } from "./fields.js";
import { HeldTrace, HeldTraceChoices } from "./held-trace.js";
import { NowCard } from "./now-card.js";

const SERVER_STOPPED = "The hold ended when the dashboard's server stopped.";

/** Sliders that set the bench's bias, beside the live trace. `fields` are the analyser's settings and the bench's conditions. */
export function HoldTab({ bench, fields }: { bench: BenchState; fields: readonly ParameterField[] }): VNode {
  const { board, hold, phase } = bench;
  const query = useQuery();
  const holding = isOwn(hold);
  // Whoever else has the bench is only watched.
  const watching = !holding && phase !== "free";
  const othersHold = watching && hold?.phase !== "ended" ? hold : null;
  const own = ownTrace.use();
  const view = useApi<HeldView>(othersHold && withQuery("/bench/hold", { tab }), { everyMs: 500 }).data ?? own;
  // The sliders follow the hold until they are first touched, as after "Hold" on a table's entry.
  const [typed, setTyped] = useState<Bias>();
  const asked = hold?.tab === tab ? hold.asked : zeroBias(board);
  const bias = watching ? (othersHold?.asked ?? { ...asked, ...bench.voltages }) : (typed ?? asked);
  const illegal = watching ? undefined : whyIllegal(board, bias);
  const [unmoved, setUnmoved] = useState<string>();
  const move = (name: string, value: number): void => {
    const next = { ...bias, [name]: value };
    setTyped(next);
    setUnmoved(undefined);
    if (holding && !whyIllegal(board, next)) moveHold(next).catch((error) => setUnmoved(messageOf(error)));
  };
  const start = (): Promise<void> => startHold({ bias, parameters: typedIn(fields, query), ...labelsIn(query) });
  const isLive = phase === "running" && hold?.phase === "holding" && hold.tab === view?.tab;
  // The same elements each time, so that the plots are not drawn again with every reading of the meters.
  const [choices, plots] = useMemo(() => {
    if (!view?.trace) return [];
    const shown = { unit: { board, serial: view.serial }, trace: view.trace };
    return [
      <HeldTraceChoices key="choices" {...shown} />,
      <HeldTrace key="plots" {...shown} view={view} isLive={isLive} />,
    ];
  }, [view, isLive]);
  const isCurrent = holding || othersHold || phase === "free";
  return (
    <div class="with-sidebar">
      <aside class="card sidebar" aria-label="Held state">
        <fieldset class="stack" disabled={watching}>
          {board.controls.map((name) => (
            <ControlSlider key={name} name={name} bench={bench} value={bias[name]} onChange={(to) => move(name, to)} />
          ))}
          {holding ? (
            <ActionButton key="release" text="Release and ramp down" onClick={releaseHold} />
          ) : (
            <ActionButton class="primary" text="Hold this state" disabled={illegal !== undefined} onClick={start} />
          )}
          {othersHold && <small>Another tab or program is holding this state.</small>}
          <Problem
            text={illegal ? `${illegal}${holding ? " The bench stays where it was." : ""}` : holding ? unmoved : null}
          />
          <SerialField otherwise={holding ? hold?.serial : (bench.owner ?? bench).serial} />
          <AcceptField />
        </fieldset>
        <Keep bias={bias} shown={holding} ready={illegal === undefined && isLive} kept={hold?.kept} />
        {hold?.run && (
          <a href={`/runs/${hold.run}`}>
            {counted(hold.kept, "state")} kept in run {hold.run}
          </a>
        )}
        {choices}
        {!holding && <ProcedureFields fields={fields} />}
      </aside>
      <div class="stack">
        <NowCard bench={bench} />
        <Warnings texts={[isCurrent && (hold ? hold.message : isOwn(own) && SERVER_STOPPED)]} />
        {plots ?? (
          <Empty title={holding || othersHold ? "Waiting for the first trace…" : "Set a state and watch it"}>
            <p>
              “Hold this state” switches the outputs on and sweeps continuously. The bench then follows the sliders.
              Nothing is stored unless you keep a state.
            </p>
            <p>
              The outputs ramp down when you release them or close this tab, and after half an hour without a change.
            </p>
          </Empty>
        )}
      </div>
    </div>
  );
}

interface KeepProps {
  readonly bias: Bias;
  /** It outlasts a hold, since a new serial or code makes one hold follow another while a state is being kept. */
  readonly shown: boolean;
  readonly ready: boolean;
  readonly kept: number | undefined;
}

function Keep({ bias, shown, ready, kept }: KeepProps): VNode | null {
  const labels = labelsIn(useQuery());
  const [label, setLabel] = useState("");
  const action = useAction();
  useEffect(() => setLabel(""), [kept]);
  if (!shown) return null;
  const keep = (): Promise<void> => action.run(() => keepState({ bias, ...labels }, label));
  return (
    <>
      <div class="beside">
        <TextField label="Label" value={label} onChange={setLabel} />
        <Button text="Keep" disabled={action.busy || !ready} onClick={keep} />
      </div>
      <Problem text={action.error} />
    </>
  );
}
