import type { Random } from "../src/base/random.js";
import { suggest } from "../src/base/suggest.js";
import { InputError } from "../src/findings/errors.js";
import type { Cables } from "./cables.js";
import type { Chamber } from "./chamber.js";
import type { Harness } from "./harness.js";
import type { SimInstrument } from "./instrument.js";
import type { Terminal } from "./terminal.js";

/** Faults that strike once, and that a run should ride out. */
export const TRANSIENT_FAULTS = [
  "drop",
  "late",
  "truncate",
  "error-queue",
  "modbus-exception",
  "bad-crc",
  "bad-trace",
  "reset",
] as const;
/** The others last until they are mended. */
export const FAULTS = [
  ...TRANSIENT_FAULTS,
  "stuck-relay",
  "current-limit",
  "unplug",
  "chamber-stuck",
  "door-open",
] as const;
export type Fault = (typeof FAULTS)[number];

interface FaultTargets {
  readonly instruments: readonly SimInstrument[];
  readonly harness: Harness;
  readonly cables: Cables;
  readonly shortable: Terminal | undefined;
  readonly chamber: Chamber | undefined;
  readonly random: Random;
}

export interface BenchFaults {
  /** The faults that can strike this bench. */
  readonly FAULTS: readonly Fault[];
  /** Strikes the named instrument, or one drawn from the seed, and says which. */
  inject(fault: string, instrument?: string): string;
  /** Checks a fault now, for injecting it later. */
  prepare(fault: string, instrument?: string): () => string;
  /** Ends the lasting faults. */
  mend(): void;
}

export function benchFaults({ instruments, harness, cables, shortable, chamber, random }: FaultTargets): BenchFaults {
  const victims = (fault: Fault): SimInstrument[] =>
    instruments.filter(({ kind, device }) => {
      if (fault === "error-queue") return kind !== "module" && device.injectError;
      if (fault === "modbus-exception" || fault === "bad-crc") return device.corruptReply;
      if (fault === "chamber-stuck" || fault === "door-open") return kind === "chamber";
      if (fault === "bad-trace") return kind === "vna";
      if (fault === "stuck-relay") return kind === "module" && harness.relays.some(Boolean);
      return fault !== "current-limit" || (kind === "supply" && shortable);
    });
  const effects: Record<Fault, (victim: SimInstrument) => void> = {
    drop: ({ server }) => server.inject("drop"),
    late: ({ server }) => server.inject("late"),
    truncate: ({ server }) => server.inject("truncate"),
    "error-queue": ({ device }) => device.injectError?.(),
    "modbus-exception": ({ device }) => device.injectError?.(),
    "bad-crc": ({ device }) => device.corruptReply?.(),
    "bad-trace": () => cables.spoilNext(),
    reset(victim) {
      // The supplies share a mains strip: no software could protect a varactor between two of them from one's reset.
      harness.together(() => {
        for (const { kind, device } of instruments) if (kind === victim.kind) device.reset();
      });
    },
    "stuck-relay"() {
      for (const relay of harness.relays) if (relay) relay.stuck = true;
    },
    "current-limit": () => shortable?.setShort(true),
    "chamber-stuck": () => chamber?.setFault("stuck"),
    "door-open": () => chamber?.setFault("open"),
    unplug({ server }) {
      server.faults.unplugged = true;
    },
  };
  const prepare: BenchFaults["prepare"] = (name, instrument) => {
    const fault = FAULTS.find((known) => known === name);
    if (!fault) throw new InputError(`"${name}" is not a fault. ${suggest(name, FAULTS)}`);
    const chosen = victims(fault).filter((victim) => instrument === undefined || victim.name === instrument);
    if (chosen.length === 0) {
      const names = victims(fault).map((victim) => victim.name);
      throw new InputError(`${fault} cannot strike ${instrument ?? "this bench"}. ${suggest(instrument ?? "", names)}`);
    }
    return () => {
      const victim = chosen[Math.floor(random() * chosen.length)];
      effects[fault](victim);
      return victim.name;
    };
  };
  return {
    FAULTS: FAULTS.filter((fault) => victims(fault).length > 0),
    inject: (fault, instrument) => prepare(fault, instrument)(),
    prepare,
    mend() {
      for (const { server } of instruments) server.faults.unplugged = false;
      chamber?.setFault(undefined);
      if (shortable?.shorted()) shortable.setShort(false);
      for (const [index, relay] of harness.relays.entries()) {
        if (!relay?.stuck) continue;
        relay.stuck = false;
        harness.setCoil(index, relay.coil);
      }
    },
  };
}
