import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type { BiasChannel, ChannelReading } from "./channel.js";

/** A reading that has stopped moving this close to its setpoint needs no more waiting. */
const CLOSE_VOLTS = 0.02;
/** What may be left of a step when the sweep starts. Near 0 V, 5 mV already moves a trace by about −53 dB. */
export const SETTLED_VOLTS = 0.001;
const PROGRESS_VOLTS = 0.001;
const LEAST_PATIENCE_MS = 250;
/** Short, as a reading also shows a current limit. */
const LONGEST_REST_MS = 10;
const LONGEST_WAIT_MS = 60_000;

/** An output on its way to `volts`. */
interface Settling {
  readonly channel: BiasChannel;
  readonly volts: number;
  /** Undefined where there is no reading to be had, so that only time can tell. */
  read(): Promise<ChannelReading | undefined>;
}

/** True where a reading is as near to its setpoint as a good source and meter can agree. */
export function agrees(channel: BiasChannel, volts: number, measured: number): boolean {
  const allowed = Math.max(0.005, 4e-4 * Math.abs(volts), channel.scale.stepVolts);
  return Math.abs(measured - volts) <= Math.min(allowed, 0.01) + 1e-6;
}

/**
 * Waits until every output has arrived or has stopped getting closer, however slowly it falls. Their readings are
 * asked for together, so that one message can serve several.
 */
export async function settle(outputs: readonly Settling[]): Promise<void> {
  const start = performance.now();
  let waiting = outputs.map((output) => ({ output, distance: Infinity, since: start, first: 0, firstAt: start }));
  let blindUntil = start;
  while (waiting.length > 0) {
    const asked = performance.now();
    const readings = await Promise.all(waiting.map(({ output }) => output.read()));
    let soonestMs = Infinity;
    waiting = waiting.filter((wait, index) => {
      const { channel, volts } = wait.output;
      const reading = readings[index];
      if (!reading) {
        // With read-back, `settleMs` is only the time to 1 % of a step.
        blindUntil = Math.max(blindUntil, start + channel.settleMs * (channel.measure ? 2 : 1));
        return false;
      }
      const distance = Math.abs(reading.volts - volts);
      if (agrees(channel, volts, reading.volts) && !reading.fault) {
        blindUntil = Math.max(blindUntil, asked + tailMs(wait.first, distance, asked - wait.firstAt));
        return false;
      }
      if (wait.first === 0) Object.assign(wait, { first: distance, firstAt: asked });
      soonestMs = Math.min(soonestMs, arrivalMs(wait.distance, distance, performance.now() - wait.since));
      if (distance < wait.distance - PROGRESS_VOLTS) Object.assign(wait, { distance, since: performance.now() });
      const explained = distance <= CLOSE_VOLTS || reading.fault;
      const patience = explained ? channel.settleMs / 4 : Math.max(2 * channel.settleMs, LEAST_PATIENCE_MS);
      return asked - wait.since < patience && asked - start < LONGEST_WAIT_MS;
    });
    // The pause is 1 % of the wait so far, or longer while every output is still far off at its present pace.
    const waitedMs = performance.now() - start;
    const pauseMs = Math.max(waitedMs / 100, Math.min(soonestMs / 2, waitedMs, LONGEST_REST_MS));
    if (waiting.length > 0 && pauseMs >= 1) await sleep(pauseMs);
  }
  await waitUntil(blindUntil);
}

/** The time to come close at the latest pace: from `before` to `now` volts off in `elapsedMs`. 0 where it has none. */
function arrivalMs(before: number, now: number, elapsedMs: number): number {
  return now > CLOSE_VOLTS && now < before ? (elapsedMs * (now - CLOSE_VOLTS)) / (before - now) : 0;
}

/**
 * A meter cannot be trusted with the last millivolts, so their time is reckoned from the fall so far, taken as
 * exponential: from `first` to `now` volts off in `elapsedMs`.
 */
function tailMs(first: number, now: number, elapsedMs: number): number {
  if (now <= SETTLED_VOLTS || first < 2 * now) return 0;
  return (elapsedMs * Math.log(now / SETTLED_VOLTS)) / Math.log(first / now);
}

/** Timers are a millisecond or so off either way, which would add up over a run; the last of a wait is spun. */
export async function waitUntil(time: number): Promise<void> {
  for (let left = time - performance.now(); left > 0; left = time - performance.now()) {
    await (left > 2 ? sleep(left - 1) : nextTurn());
  }
}
