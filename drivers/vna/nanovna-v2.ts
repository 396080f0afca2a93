import type { VnaLimits } from "../../src/bench/instruments.js";
import type { Segment } from "../../src/records/setup.js";
import { blankNetwork, type Network, Z0 } from "../../src/rf/network.js";
import { lastingFault } from "../faults.js";
import type { ExchangeOptions, Link, Wire } from "../transport/link.js";
import { parametersOf } from "./defaults.js";
import type { Analyser, Pass, Prepared, Settings, VnaDriver } from "./driver.js";
import { badTrace, changedSetting } from "./faults.js";
import {
  decodeRecord,
  RECORD_BYTES,
  RESYNCHRONISE,
  type Register,
  type RegisterValues,
  readCommands,
  readRecordsCommand,
  readRegisters,
  writeCommands,
} from "./nanovna-v2-protocol.js";

const [USB_MODE, SCREEN_MODE] = [0, 2];
/**
 * Firmware up to 20200619 has 64 registers, so the queue's address 0x30 is also the variant's, 0xf0. Any value written
 * there clears the queue, and this one leaves the variant as it is.
 */
const VARIANT = 2;
/** In this order, since on that firmware the averages also land on the start frequency. */
const USERS_REGISTERS = ["averages", "startHz", "stepHz", "points", "recordsPerPoint"] as const;
const BOOTLOADER = 0xff;
/** A read cannot be called off, so a short one lets an aborted sweep end soon. */
const MOST_RECORDS = 101;
/** A V2 takes about 10 ms a point; the deadline must allow 35 ms, as NanoVNA-Saver does. */
const POINT_SECONDS = 0.012;
/** Records that find the device's queue full are dropped, and come again a sweep later. */
const MOST_SWEEPS = 4;

/** NanoVNA V2 and LiteVNA. They sweep without end into a queue, and their data is never corrected. */
export const nanovnaV2: VnaDriver = {
  async attach(link) {
    const [variant, protocol, hardware, major, minor] = await link.exchange(async (wire) => {
      await wire.write(RESYNCHRONISE);
      return readRegisters(wire, ["variant", "protocol", "hardware", "major", "minor"]);
    });
    // A program that clears the queue with a zero also clears the variant on old firmware: see VARIANT.
    if ((variant !== VARIANT && variant !== 0) || protocol !== 1) {
      const text = `is not a NanoVNA V2: it gives variant ${variant}, protocol ${protocol}.`;
      throw lastingFault(link.name, "wrong-instrument", text);
    }
    if (major === BOOTLOADER)
      throw lastingFault(link.name, "instrument-not-ready", "is in its bootloader.", "Switch it off and on again.");
    if (variant === 0) await link.exchange((wire) => wire.write(writeCommands({ queue: VARIANT })));
    let markers = 0;
    link.resynchroniseWith((wire) => skipToMarker(wire, ++markers));
    const [model, maxHz] = modelOf(hardware, major, minor);
    const identity = `${model}, hardware ${hardware}, firmware ${major}.${minor}`;
    // Firmware 1.1 and older gets S21 wrong at the first point of a sweep.
    const leadingPoints = major < 1 || (major === 1 && minor <= 1) ? 1 : 0;
    const limits = { minHz: 50e3, maxHz, maxPoints: 1024 - leadingPoints, onePath: true };
    return new NanoVnaV2(link, leadingPoints, identity, limits);
  },
};

function modelOf(hardware: number, major: number, minor: number): [name: string, maxHz: number] {
  if (hardware === 2 && major === 2 && minor === 2) return ["LiteVNA", 6.3e9];
  return hardware === 4 ? ["NanoVNA V2 Plus4", 4.4e9] : ["NanoVNA V2", 3e9];
}

class NanoVnaV2 implements Analyser {
  readonly wholeSteps = true;
  /** What the sweep registers were last given. */
  private written: RegisterValues = {};
  private saved: RegisterValues | undefined;

  constructor(
    private readonly link: Link,
    private readonly leadingPoints: number,
    readonly identity: string,
    readonly limits: VnaLimits,
  ) {}

  async correction(): Promise<"off"> {
    return "off";
  }

  async prepare({ ports }: Settings): Promise<Prepared> {
    this.saved ??= await this.link.exchange(async (wire) => {
      const values = await readRegisters(wire, USERS_REGISTERS);
      const [averages, , , points] = values;
      // With no points, no sweep has been set over USB, and zeros must not be sent as one.
      return points === 0 ? { averages } : Object.fromEntries(USERS_REGISTERS.map((name, at) => [name, values[at]]));
    });
    // Averaging left on in the device would stretch the sweep past any deadline.
    const commands = Buffer.concat([RESYNCHRONISE, writeCommands({ mode: USB_MODE, averages: 1 })]);
    await this.link.exchange((wire) => wire.write(commands));
    const parameters = parametersOf(ports, true);
    return { parameters, ifbwHz: null, powerDbm: null, averages: 1, tune: ([segment]) => this.tune(segment, ports) };
  }

  release(): Promise<void> {
    return this.link.exchange(async (wire) => {
      await wire.write(Buffer.concat([RESYNCHRONISE, writeCommands({ ...this.saved, mode: SCREEN_MODE })]));
      // A write is not acknowledged; the answer to a read shows that it has arrived.
      await readRegisters(wire, ["variant"]);
    });
  }

  private async tune({ startHz, stopHz, points }: Segment, ports: 1 | 2): Promise<Pass> {
    const stepHz = (stopHz - startHz) / (points - 1);
    const lead = startHz - stepHz >= this.limits.minHz ? this.leadingPoints : 0;
    const registers = { startHz: startHz - lead * stepHz, stepHz, points: points + lead, recordsPerPoint: 1 };
    await this.link.exchange(async (wire) => {
      await this.restart(wire, registers);
      await this.confirm(wire);
    });
    const frequencies = Float64Array.from({ length: points }, (_, point) => startHz + point * stepHz);
    const measure = (options: ExchangeOptions): Promise<Network> =>
      this.link.exchange(async (wire) => {
        await this.confirm(wire);
        await this.restart(wire, registers);
        const network = blankNetwork(frequencies, Array<number>(ports).fill(Z0));
        await this.collect(wire, network, lead);
        await this.confirm(wire);
        return network;
      }, options);
    return { frequencies, sweepSeconds: registers.points * POINT_SECONDS, correction: "off", measure };
  }

  /** Writing the sweep restarts it, and writing to the queue drops what was measured before. */
  private restart(wire: Wire, registers: RegisterValues): Promise<void> {
    this.written = registers;
    return wire.write(writeCommands({ ...registers, queue: VARIANT }));
  }

  private async confirm(wire: Wire): Promise<void> {
    const was = Object.values(this.written).join(", ");
    const now = (await readRegisters(wire, Object.keys(this.written) as Register[])).join(", ");
    if (now !== was) throw changedSetting(this.link.name, "reading the sweep registers", was, now);
  }

  /** Records may start at any point of the sweep, so each is placed by its index until none is missing. */
  private async collect(wire: Wire, { frequencies, z0, s }: Network, lead: number): Promise<void> {
    const { name } = this.link;
    const points = frequencies.length + lead;
    const missing = new Set(Array(points).keys());
    const checksums = { right: 0, zero: 0, wrong: 0 };
    for (let read = 0; missing.size > 0; ) {
      if (read > MOST_SWEEPS * points) throw badTrace(name, `${missing.size} of its ${points} points never came`);
      const count = Math.min(missing.size, MOST_RECORDS);
      await wire.write(readRecordsCommand(count));
      const bytes = await wire.read(count * RECORD_BYTES);
      read += count;
      for (let at = 0; at < bytes.length; at += RECORD_BYTES) {
        const { index, s11, s21, checksum } = decodeRecord(bytes.subarray(at, at + RECORD_BYTES));
        checksums[checksum]++;
        if (checksum === "wrong") throw badTrace(name, "a record fails its checksum");
        if (index >= points) throw badTrace(name, `a record is for point ${index + 1} of ${points}`);
        missing.delete(index);
        if (index < lead) continue;
        s.set(s11, 2 * z0.length ** 2 * (index - lead));
        if (z0.length === 2) s.set(s21, 8 * (index - lead) + 4);
      }
    }
    // Without checksums, one zero in 256 is right by chance. With them, a zero that is not right is damage.
    if (checksums.zero > 0 && checksums.right > Math.max(4, checksums.zero))
      throw badTrace(name, "a record fails its checksum");
  }
}

/**
 * Discards late replies after a fault. Replies have no framing, so this reads the variant (2) and protocol (1) registers
 * in an order that encodes `marker`, and skips all input up to that pattern.
 */
async function skipToMarker(wire: Wire, marker: number): Promise<void> {
  const bits = [...`110${(marker % 2 ** 12).toString(2).padStart(12, "0")}0`];
  const request = readCommands(bits.map((bit) => (bit === "1" ? "variant" : "protocol")));
  await wire.write(Buffer.concat([RESYNCHRONISE, request]));
  await wire.readUntil(bits.map((bit) => (bit === "1" ? "\x02" : "\x01")).join(""));
}
