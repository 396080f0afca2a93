import type { Random } from "../src/base/random.js";
import { suggest } from "../src/base/suggest.js";
import { InputError } from "../src/findings/errors.js";
import type { Cables } from "./cables.js";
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
export const FAULTS = [...TRANSIENT_FAULTS, "stuck-relay", "current-limit", "unplug"] as const;
export type Fault = (typeof FAULTS)[number];

interface FaultTargets {
  readonly instruments: readonly SimInstrument[];
  readonly harness: Harness;
  readonly cables: Cables;
  readonly shortable: Terminal | undefined;
  readonly random: Random;
}

/** The faults that can strike this bench. */
export function possibleFaults(targets: FaultTargets): Fault[] {
  return FAULTS.filter((fault) => victims(targets, fault).length > 0);
}

/** Checks a fault, and gives the call that makes it strike the named instrument, or one drawn from those that it can. */
export function prepareFault(targets: FaultTargets, name: string, instrument?: string): () => string {
  const fault = FAULTS.find((known) => known === name);
  if (!fault) throw new InputError(`"${name}" is not a fault. ${suggest(name, FAULTS)}`);
  const possible = victims(targets, fault);
  const chosen = possible.filter((victim) => instrument === undefined || victim.name === instrument);
  if (chosen.length === 0) {
    const names = possible.map((victim) => victim.name);
    throw new InputError(`${fault} cannot strike ${instrument ?? "this bench"}. ${suggest(instrument ?? "", names)}`);
  }
  return () => {
    const victim = chosen[Math.floor(targets.random() * chosen.length)];
    strike(targets, fault, victim);
    return victim.name;
  };
}

export function mendFaults({ instruments, harness, shortable }: FaultTargets): void {
  for (const instrument of instruments) instrument.unplugged = false;
  if (shortable?.shorted()) shortable.setShort(false);
  for (const [index, relay] of harness.relays.entries()) {
    if (!relay?.stuck) continue;
    relay.stuck = false;
    harness.setCoil(index, relay.coil);
  }
}

function victims({ instruments, harness, shortable }: FaultTargets, fault: Fault): SimInstrument[] {
  return instruments.filter(({ kind, device }) => {
    if (fault === "error-queue") return kind !== "module" && device.injectError;
    if (fault === "modbus-exception" || fault === "bad-crc") return device.corruptReply;
    if (fault === "bad-trace") return kind === "vna";
    if (fault === "stuck-relay") return kind === "module" && harness.relays.some(Boolean);
    return fault !== "current-limit" || (kind === "supply" && shortable);
  });
}

function strike({ instruments, harness, cables, shortable }: FaultTargets, fault: Fault, victim: SimInstrument): void {
  const effects: Record<Fault, () => void> = {
    drop: () => victim.spoilReply("drop"),
    late: () => victim.spoilReply("late"),
    truncate: () => victim.spoilReply("truncate"),
    "error-queue": () => victim.device.injectError?.(),
    "modbus-exception": () => victim.device.injectError?.(),
    "bad-crc": () => victim.device.corruptReply?.(),
    "bad-trace": () => cables.spoilNext(),
    reset() {
      // The supplies share a mains strip: no software could protect a varactor between two of them from one's reset.
      harness.together(() => {
        for (const { kind, device } of instruments) if (kind === victim.kind) device.reset();
      });
    },
    "stuck-relay"() {
      for (const relay of harness.relays) if (relay) relay.stuck = true;
    },
    "current-limit": () => shortable?.setShort(true),
    unplug() {
      victim.unplugged = true;
    },
  };
  effects[fault]();
}
