import type { VNode } from "preact";
import type { Board } from "../../../src/board/board.js";
import { isCode } from "../../../src/board/controls.js";
import type { VoltageRange } from "../../../src/board/limits.js";
import { tunablesOf } from "../../../src/board/tunables.js";
import type { BenchStatus, Meter } from "../../../src/run/control.js";
import { duration, fixed } from "../ui/format.js";

/** A narrower range is only the difference between a source and its meter. */
const MOVING_VOLTS = 0.1;
const GROUND = { minVolts: 0, maxVolts: 0 };

/** Each control, and each varactor that lies between two. One that is on its way shows the range that it is in. */
export function Meters({ bench: { board, meters } }: { bench: BenchStatus }): VNode {
  const shown = (control: string | null): VoltageRange | null => (control ? shownRange(meters[control]) : GROUND);
  const across = tunablesOf(board)
    .filter(({ minus }) => minus !== null)
    .map(({ name, plus, minus }) => {
      const [high, low] = [shown(plus), shown(minus)];
      const range = high && low && { minVolts: high.minVolts - low.maxVolts, maxVolts: high.maxVolts - low.minVolts };
      return [`Across ${name}`, voltsText(range), ""];
    });
  const controls = board.controls.map((name) => [name, valueText(board, name, shown(name)), sources(meters[name])]);
  return (
    <dl class="row meters voltmeters">
      {[...controls, ...across].map(([name, value, detail]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd class={value === "unknown" ? "muted" : undefined}>{value}</dd>
          <small>{detail}</small>
        </div>
      ))}
    </dl>
  );
}

function shownRange(meter: Meter | undefined): VoltageRange | null {
  if (!meter?.range) return null;
  const { range, setVolts } = meter;
  const isMoving = range.maxVolts - range.minVolts > MOVING_VOLTS;
  return isMoving || setVolts === null ? range : { minVolts: setVolts, maxVolts: setVolts };
}

function valueText(board: Board, control: string, range: VoltageRange | null): string {
  return range && isCode(board, control) ? `code ${range.minVolts}` : voltsText(range);
}

function voltsText(range: VoltageRange | null): string {
  if (!range) return "unknown";
  const { minVolts, maxVolts } = range;
  return minVolts === maxVolts ? `${fixed(minVolts)} V` : `${fixed(minVolts, 1)} to ${fixed(maxVolts, 1)} V`;
}

/** Where the value comes from: "set 12.00 V, read 11.99 V, 4 s ago". A sign that was not read is "±". */
function sources(meter: Meter | undefined): string {
  const { setVolts = null, read = null } = meter ?? {};
  if (!read) return setVolts === null ? "" : "as set, not read back";
  const set = setVolts === null ? "" : `set ${fixed(setVolts)} V\n`;
  const volts = read.signAsSet ? `±${fixed(Math.abs(read.volts))}` : fixed(read.volts);
  return `${set}read ${volts} V, ${duration(read.ageSeconds)} ago`;
}
