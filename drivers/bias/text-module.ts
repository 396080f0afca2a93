import { sameUnit } from "../../src/base/condition-values.js";
import type { PolarityRelay } from "../../src/bench/channel.js";
import { lastingFault, passingFault } from "../faults.js";
import type { TextEntry } from "../instrument-schema.js";
import type { Link, Wire } from "../transport/link.js";
import type { Meter, ModuleDriver, Setpoint } from "./module-driver.js";
import { OnDemand } from "./on-demand.js";
import { fieldOf, fill, match } from "./templates.js";
import type { ModuleSource, TextCommand, Wiring } from "./wiring.js";

const LONGEST_LINE = 256;
/** A procedure may ask a meter for a whole buffer of readings. */
const LONGEST_ANSWER = 2 ** 20;
/** A board that takes volts may answer with the nearest voltage that its own DAC can make. */
const ROUNDING_VOLTS = 0.02;

/** A bias board that speaks lines of text, with the commands that the bench file gives for it. */
export function textModule(
  name: string,
  { terminator, banner }: TextEntry,
  wiring: readonly Wiring[],
  openLink: () => Promise<Link>,
): ModuleDriver {
  const link = new OnDemand(openLink);
  /** What was last written for each control, for boards that cannot be asked. A fault may have reset the board. */
  const [counts, polarities] = [new Map<string, number>(), new Map<string, boolean>()];
  /** The wrong answer that each command last got. Noise on the line does not give the same one twice. */
  const refusals = new Map<string, string>();
  const refuseBanner = (text: string): void => {
    if (banner && text.includes(banner))
      throw passingFault(name, "bias-reset", `it has restarted: it sent its banner "${banner}".`);
  };

  async function exchange<T>(work: (wire: Wire) => Promise<T>): Promise<T> {
    const checked = (wire: Wire): Promise<T> => {
      refuseBanner(wire.unasked?.toString("latin1") ?? "");
      return work(wire);
    };
    try {
      return await link.use((opened) => opened.exchange(checked));
    } catch (error) {
      counts.clear();
      polarities.clear();
      throw error;
    }
  }

  /** Sends a line, and gives the number in its reply. `accepts` checks that number. */
  const ask = ({ command, reply, unit }: TextCommand, accepts = (_: number) => true): Promise<number> =>
    exchange(async (wire) => {
      await wire.write(command + terminator);
      while (reply !== undefined) {
        const line = await readLine(wire);
        refuseBanner(line);
        // Many boards echo what they are sent.
        if (line === "" || (line === command && fieldOf(reply) === undefined && line !== reply)) continue;
        // A chamber may acknowledge the setting before this query, though its bench file does not say so.
        if (unit !== undefined && /^(ok|ack)$/i.test(line)) continue;
        const found = match(reply, unit ? withoutUnit(line, unit) : line);
        if (found && (found.value === undefined || accepts(found.value))) {
          refusals.delete(command);
          return found.value ?? 0;
        }
        if (line === command) continue;
        const fault = refusals.get(command) === line ? lastingFault : passingFault;
        refusals.set(command, line);
        const refusal = `it answered ${JSON.stringify(line)} to "${command}", but the bench file expects "${reply}".`;
        throw fault(name, "command-refused", refusal);
      }
      return 0;
    });

  function setpointOf(control: string, { at, voltsPerCount }: ModuleSource): Setpoint | undefined {
    if (!("command" in at)) return undefined;
    const countsIn = (template = ""): number => (fieldOf(template)?.name === "volts" ? 1 / voltsPerCount : 1);
    const isNear = (template: string | undefined, value: number, count: number): boolean =>
      Math.abs(value * countsIn(template) - count) <=
      (countsIn(template) === 1 ? 0 : 0.5 + ROUNDING_VOLTS / voltsPerCount);
    const decimals = countsIn(at.command) === 1 ? 0 : voltsPerCount.toFixed(6).replace(/^\d+\.|0+$/g, "").length;
    return {
      async write(count) {
        const command = fill(at.command, count / countsIn(at.command), decimals);
        await ask({ command, reply: at.reply }, (value) => isNear(at.reply, value, count));
        counts.set(control, count);
      },
      async read() {
        // Even with nothing to ask, an exchange shows a banner or a lost connection.
        const value = await (at.query ? ask(at.query) : exchange(async () => undefined));
        if (value !== undefined && !isNear(at.query?.reply, value, counts.get(control) ?? Number.NaN)) {
          counts.set(control, Math.round(value * countsIn(at.query?.reply)));
        }
        return counts.get(control);
      },
    };
  }

  function relayOf({ control, relay, meter, source }: Wiring): PolarityRelay | undefined {
    if (relay?.instrument !== name || !("positive" in relay.at)) return undefined;
    const { positive, negative, reply } = relay.at;
    const sensed = meter?.behindRelay ?? false;
    return {
      instrument: name,
      sensed,
      blind: true,
      settleMs: relay.settleMs,
      async set(reversed) {
        await ask({ command: reversed ? negative : positive, reply });
        polarities.set(control, reversed);
      },
      // At 0 V no meter would show that a reset has released the relay, so it counts as unknown and is set again.
      isReversed: async () =>
        sensed && source.instrument === name && !counts.get(control) ? undefined : polarities.get(control),
    };
  }

  const setpoints = new Map<string, Setpoint>();
  const meters = new Map<string, Meter>();
  const relays = new Map<string, PolarityRelay>();
  for (const wired of wiring) {
    const { control, source, meter } = wired;
    const setpoint = source.kind === "module" && source.instrument === name && setpointOf(control, source);
    const relay = relayOf(wired);
    if (setpoint) setpoints.set(control, setpoint);
    if (relay) relays.set(control, relay);
    if (meter?.instrument !== name || !("command" in meter.at)) continue;
    const { at, offsetVolts, voltsPerCount } = meter;
    meters.set(control, async () => offsetVolts + voltsPerCount * (await ask(at)));
  }
  const query = (command: string): Promise<string> =>
    exchange(async (wire) => {
      await wire.write(command + terminator);
      for (;;) {
        const line = await readLine(wire, LONGEST_ANSWER);
        refuseBanner(line);
        if (line !== "" && line !== command) return line;
      }
    });
  const isOfBias = setpoints.size + meters.size + relays.size > 0;
  return {
    identity: `${isOfBias ? "Bias board" : "Instrument"} with text commands`,
    lines: { ask, query },
    setpoints,
    meters,
    relays,
    connect: () => link.use(async () => {}),
    retry: () => link.retry(),
  };
}

/** "25.0 C" as "25.0", for °C. A multimeter writes ADC for A, and a degree sign in UTF-8 is read here as "Â°". */
function withoutUnit(line: string, unit: string): string {
  const [, number, suffix] = /^(.*\d\.?)\s*Â?(\D+?)(?:DC|AC)?$/.exec(line) ?? [];
  return number !== undefined && sameUnit(suffix, unit) ? number : line;
}

/** The next line, whether it ends in CR or LF. */
async function readLine(wire: Wire, longest = LONGEST_LINE): Promise<string> {
  let line = "";
  for (let last = ""; line.length < longest && last !== "\r" && last !== "\n"; line += last) {
    last = (await wire.read(1)).toString("latin1");
  }
  return line.trim();
}
