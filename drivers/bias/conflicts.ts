import type { Board } from "../../src/board/board.js";
import { limitsOf } from "../../src/board/limits.js";
import type { BenchSettings } from "../bench-schema.js";
import { Complaint } from "../complaint.js";
import { addressOf, parseResource } from "../transport/resource.js";
import { entryName } from "./resolve-wiring.js";
import type { MeterWiring, RelayWiring, SourceAddress, Wiring } from "./wiring.js";

/** Throws a `Complaint` where entries that are each valid cannot be used together. */
export function refuseConflicts(settings: BenchSettings, board: Board, wiring: readonly Wiring[]): void {
  refuseSharedAddresses(settings);
  refuseSharedOutputs(settings, wiring);
  for (const name of Object.keys(settings.modbus)) refuseUnsafeWatchdog(name, settings, board, wiring);
}

/** Returns a function that records which key uses an address or output, and throws if another key already does. */
function claims(): (thing: string, path: string[]) => void {
  const owners = new Map<string, string>();
  return (thing, path) => {
    const owner = owners.get(thing);
    if (owner) throw new Complaint(path, `${thing} is already used by ${owner}.`);
    owners.set(thing, path.join("."));
  };
}

function refuseSharedAddresses({ vna, supplies, modbus, text }: BenchSettings): void {
  const claim = claims();
  claim('the name "vna"', ["vna"]);
  if (vna.resource) claim(addressOf(vna.resource), ["vna", "resource"]);
  for (const [section, entries] of Object.entries({ supplies, text })) {
    for (const [name, { resource }] of Object.entries(entries)) {
      claim(`the name "${name}"`, [section, name]);
      claim(addressOf(resource), [section, name, "resource"]);
    }
  }
  const buses = new Map<string, string>();
  for (const [name, entry] of Object.entries(modbus)) {
    const { resource, unit, framing, baud = 9600, parity = "none", stopBits = 1 } = entry;
    const path = ["modbus", name, "resource"];
    const { transport } = parseResource(resource);
    if (transport !== "socket" && transport !== "serial") {
      throw new Complaint(path, "Modbus takes a socket (TCPIP::host::502::SOCKET) or a serial port (ASRL3::INSTR).");
    }
    if (transport === "serial" && framing === "tcp") {
      throw new Complaint(["modbus", name, "framing"], "a serial line carries rtu.");
    }
    const [address, line] = [addressOf(resource), `${baud} ${parity} ${stopBits}`];
    claim(`the name "${name}"`, ["modbus", name]);
    if (!buses.has(address)) claim(address, path);
    else if (buses.get(address) !== line)
      throw new Complaint(path, "modules on one line need the same serial settings.");
    buses.set(address, line);
    claim(`unit ${unit} at ${address}`, ["modbus", name, "unit"]);
  }
}

function refuseSharedOutputs(settings: BenchSettings, wiring: readonly Wiring[]): void {
  const claim = claims();
  const rails = new Map<string, number>();
  for (const [name, { watchdog }] of Object.entries(settings.modbus)) {
    if (watchdog) claim(`holding register ${watchdog.register} of ${name}`, ["modbus", name, "watchdog"]);
  }
  for (const [name, { power }] of [...Object.entries(settings.modbus), ...Object.entries(settings.text)]) {
    if (!power) continue;
    const path = [Object.hasOwn(settings.text, name) ? "text" : "modbus", name, "power"];
    const rail = `channel ${power.channel} of ${entryName("supplies", settings, power.supply, [...path, "supply"])}`;
    // Several modules may share one rail, if they agree on its voltage.
    if (rails.get(rail) !== power.volts) claim(rail, path);
    rails.set(rail, power.volts);
  }
  for (const { control, source, relay, meter } of wiring) {
    const uses = [
      [source.kind === "supply" ? [`channel ${source.channel}`] : placesOf(source.at), source.instrument, []],
      [relay ? placesOf(relay.at) : [], relay?.instrument, ["polarity"]],
      [meter ? placesOf(meter.at) : [], meter?.instrument, ["readBack"]],
    ] as const;
    for (const [places, instrument, keys] of uses) {
      for (const place of places) claim(`${place} of ${instrument}`, ["bias", control, ...keys]);
    }
  }
}

function placesOf(at: SourceAddress | RelayWiring["at"] | MeterWiring["at"]): string[] {
  if ("register" in at) return [`${"table" in at ? at.table : "holding"} register ${at.register}`];
  if (!("coil" in at)) return [`the command "${"command" in at ? at.command : at.negative}"`];
  return Array.from({ length: "bits" in at ? at.bits : at.count }, (_, index) => `coil ${at.coil + index}`);
}

/** A watchdog zeroes its module's outputs all at once, so it is allowed only where that cannot harm a varactor. */
function refuseUnsafeWatchdog(name: string, settings: BenchSettings, board: Board, wiring: readonly Wiring[]): void {
  const { watchdog, preset } = settings.modbus[name];
  if (!watchdog) return;
  const path = ["modbus", name, "watchdog"];
  if (preset) throw new Complaint(path, "the Waveshare modules have no watchdog register.");
  const counts = Math.round(watchdog.timeout / watchdog.scale);
  if (counts < 1 || counts > 0xffff)
    throw new Complaint(path, `a timeout of ${counts} counts does not fit its register.`);
  const switched = wiring.find(({ relay }) => relay?.instrument === name);
  if (switched && watchdog.relays !== "hold") {
    const advice = `Write "relays: hold" if ${name} leaves its relays alone when the time runs out; else remove the watchdog.`;
    throw new Complaint(path, `it could release the polarity relay of ${switched.control} under voltage. ${advice}`);
  }
  const zeroed = wiring.filter(({ source }) => source.instrument === name).map(({ control }) => control);
  for (const { name: varactor, plus: cathode, minus: anode } of limitsOf(board)) {
    if (cathode === null || anode === null || zeroed.includes(cathode) === zeroed.includes(anode)) continue;
    const harm = `it would zero only one of ${cathode} and ${anode}, which could take ${varactor} out of its range.`;
    throw new Complaint(path, `${harm} Remove the watchdog.`);
  }
}
