import type { Bias } from "../base/bias.js";
import { everyOne } from "./attempts.js";
import type { Drive } from "./drive.js";
import type { Output } from "./output.js";
import { nextStep, type Position } from "./staircase.js";
import { withSupports } from "./supports.js";

// A bias board that cannot be asked anything may have been reset at any time. So every step sends it all its controls,
// in an order that is safe both from where they were and from 0 V.

/** The outputs that are written at every step, whether they move or not. */
export function resent(outputs: readonly Output[]): Output[] {
  return outputs.filter((output) => mayBeReset(output, outputs) || hasBlindRelay(output));
}

/** Writes a step, and gives the outputs that were written, with those that support others first. */
export async function sendStep(drive: Drive, step: Bias): Promise<Output[]> {
  const { limits, outputs, waits } = drive;
  const goalOf = (output: Output): number => step[output.control] ?? output.volts;
  const written = [...new Set([...withSupports(limits, outputs, step), ...resent(outputs)])];
  const relayed = written.filter((output) => hasBlindRelay(output) && goalOf(output) !== 0);
  const sendRelays = (): Promise<void> =>
    everyOne(relayed, async ({ channel, reversed }) => channel.relay?.set(reversed === true));
  if (relayed.length > 0) {
    await sendRelays();
    await waits.pause(Math.max(...relayed.map(({ channel }) => channel.relay?.settleMs ?? 0)));
  }
  const send = async (stage: readonly Output[]): Promise<void> => {
    await sendRelays();
    await everyOne(stage, (output) => output.write(goalOf(output)));
  };
  const sent: Output[] = [];
  for (const stage of stagesFromZero(drive, written, goalOf)) {
    if (sent.length > 0) await waits.pause(waits.addedMs + Math.max(...sent.map(({ channel }) => channel.settleMs)));
    // The reset may have come during the wait, so each stage begins with all that went before it. It ends with them too:
    // no order is safe from a reset between two commands, but the harm then lasts only until the next few.
    await send([...sent, ...stage]);
    await send(sent);
    sent.push(...stage);
  }
  return sent;
}

/** Groups the writes so that, after a reset, each group may go from 0 V to its goals once those before have arrived. */
function stagesFromZero({ board, outputs }: Drive, written: Output[], goalOf: (output: Output) => number): Output[][] {
  const stages: Output[][] = [];
  let left = written.filter((output) => mayBeReset(output, outputs) && goalOf(output) !== 0);
  const positionOf = (output: Output): Position => {
    const [goal, present] = [goalOf(output), output.position(output.channel.scale)];
    if (left.includes(output)) return { ...present, volts: 0, minVolts: 0, maxVolts: 0, unknown: true };
    if (mayBeReset(output, outputs)) return { ...present, minVolts: goal, maxVolts: goal };
    return { ...present, minVolts: Math.min(present.minVolts, goal), maxVolts: Math.max(present.maxVolts, goal) };
  };
  while (left.length > 0) {
    const positions = Object.fromEntries(outputs.map((output) => [output.control, positionOf(output)]));
    const free = nextStep(board, positions, Object.fromEntries(left.map((out) => [out.control, goalOf(out)])));
    const able = left.filter(({ control }) => control in free);
    // Controls that must stay close together have no such order. They are sent one right after the other.
    const stage = able.length > 0 ? able : left;
    stages.push(stage);
    left = left.filter((output) => !stage.includes(output));
  }
  const later = stages.slice(1);
  return [written.filter((output) => !later.flat().includes(output)), ...later];
}

function mayBeReset({ channel: { instrument } }: Output, outputs: readonly Output[]): boolean {
  return outputs.some(({ channel }) => channel.blind && channel.instrument === instrument);
}

function hasBlindRelay({ channel: { relay } }: Output): boolean {
  return relay?.blind === true && !relay.sensed;
}
