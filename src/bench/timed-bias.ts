import { isCode } from "../board/controls.js";
import type { BenchDescription, BiasControl, ControlTiming } from "./bench.js";
import { SafeBias } from "./bias-control.js";
import type { BiasChannel } from "./channel.js";
import { SETTLED_VOLTS, type Settling, timeConstantMs, type Waits } from "./settling.js";

/**
 * A bias control for dry runs. It takes the same steps as a real one, on ideal channels, and never waits: it adds the
 * time that each step would take to `elapsedMs`.
 */
export function timedBias(description: BenchDescription): BiasControl & { readonly elapsedMs: number } {
  const { board, scales, timing } = description;
  let elapsedMs = 0;
  const stepMs = ({ channel, step, sourceOnly }: Settling): number => {
    const filterMs = sourceOnly ? 0 : channel.settleMs;
    if (!step || !channel.measure) return filterMs;
    const sourceMs = timeConstantMs(channel.fallMs, step.rising) * Math.log(Math.max(1, step.volts / SETTLED_VOLTS));
    return Math.max(filterMs, sourceMs);
  };
  const waits: Waits = {
    addedMs: 0,
    async settle(outputs) {
      await Promise.all(outputs.map((output) => output.read()));
      elapsedMs += Math.max(0, ...outputs.map(stepMs));
    },
    async pause(ms) {
      elapsedMs += ms;
    },
  };
  const channels = board.controls.map((control) => {
    const times = timing?.[control] ?? { settleMs: description.settleMs, fallMs: 0, metered: false };
    return idealChannel(control, scales[control], times, waits);
  });
  const readingMs = Math.max(0, ...Object.values(timing ?? {}).map(({ readMs = 0 }) => readMs));
  const nothing = async (): Promise<void> => {};
  const hardware = {
    channels: channels.filter(({ control }) => !isCode(board, control)),
    codes: channels.filter(({ control }) => isCode(board, control)),
    switchOn: nothing,
    switchOff: nothing,
    cutOff: nothing,
    retry() {},
  };
  const bias = new SafeBias(board, hardware, waits);
  return {
    start: (signal) => bias.start(signal),
    recover: (signal) => bias.recover(signal),
    moveTo: (state, signal) => bias.moveTo(state, signal).then(({ set }) => ({ set, measured: set })),
    read: () => bias.read(),
    confirm: () => waits.pause(readingMs),
    makeSafe: () => bias.makeSafe().then(() => ({ safe: true, message: "No instrument was touched." })),
    get elapsedMs() {
      return elapsedMs;
    },
  };
}

function idealChannel(control: string, scale: BiasChannel["scale"], timing: ControlTiming, waits: Waits): BiasChannel {
  const { settleMs, fallMs, metered, blind, relay, writeMs = 0 } = timing;
  let [volts, reversed] = [0, false];
  return {
    control,
    instrument: "model",
    scale,
    settleMs,
    fallMs,
    toleranceVolts: 0.05,
    resetsUnnoticed: false,
    blind: blind !== undefined,
    relay: relay && {
      ...relay,
      instrument: "model",
      isReversed: async () => reversed,
      async set(to) {
        reversed = to;
      },
    },
    measure: metered ? async () => ({ volts: reversed && relay?.sensed ? -volts : volts }) : undefined,
    setting: async () => ({ volts, on: true }),
    async write(to) {
      volts = to;
      await waits.pause(writeMs);
    },
  };
}
