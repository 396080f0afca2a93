import pLimit from "p-limit";
import { seededRandom } from "../../src/base/random.js";
import { multiply, polar } from "../../src/rf/complex.js";
import type { SimAnalyserOptions, SimDevice, SimSession } from "../device.js";
import { axisOf } from "./axis.js";
import { Receiver } from "./receiver.js";
import { RecordQueue } from "./record-queue.js";

/** Registers F2 to F4. */
type Revision = readonly [hardware: number, major: number, minor: number];

const [START, STEP, POINTS, REPEATS, MODE, QUEUE, AVERAGES, VARIANT] = [0x00, 0x10, 0x20, 0x22, 0x26, 0x30, 0x40, 0xf0];
const [NOP, IDENTIFY, READ_QUEUE] = [0x00, 0x0d, 0x18];
const READ_WIDTHS: Record<number, number> = { 16: 1, 17: 2, 18: 4 };
const WRITE_WIDTHS: Record<number, number> = { 32: 1, 33: 2, 34: 4, 35: 8 };
const POINT_MS = 10;

/** A NanoVNA V2. The alternate one has firmware 1.1, with 64 registers and no checksums, and starts a sweep at any point. */
export function simNanoVnaV2(options: SimAnalyserOptions): SimDevice {
  return options.alternate ? registerDevice(options, [2, 1, 1], true) : registerDevice(options, [3, 1, 4], false);
}

export function simLiteVna(options: SimAnalyserOptions): SimDevice {
  return registerDevice(options, [2, 2, 2], false);
}

function registerDevice(options: SimAnalyserOptions, revision: Revision, oldFirmware: boolean): SimDevice {
  // Firmware up to 20200619 has 64 registers, so higher addresses wrap round.
  const registerCount = oldFirmware ? 64 : 256;
  const registers = Buffer.alloc(256 + 8);
  const receiver = new Receiver(options);
  const random = seededRandom(options.seed);
  const points = (): number => Math.max(1, registers.readUInt16LE(POINTS));
  const repeats = (): number => Math.max(1, registers.readUInt16LE(REPEATS));
  const averages = (): number => Math.max(1, registerCount > AVERAGES ? registers[AVERAGES] : 1);

  const measure = (first: number, count: number): Buffer[] => {
    const [startHz, stepHz] = [START, STEP].map((address) => Number(registers.readBigUInt64LE(address)));
    const frequencies = axisOf([{ startHz, stopHz: startHz + stepHz * (points() - 1), points: points() }]);
    const s = startHz > 0 ? receiver.look(frequencies, false) : new Float64Array(8 * points());
    return Array.from({ length: count }, (_, offset) => {
      const index = Math.floor((first + offset) / repeats()) % points();
      const values = Float64Array.of(s[8 * index], s[8 * index + 1], s[8 * index + 4], s[8 * index + 5]);
      // Old firmware gets S21 wrong at the first point.
      if (oldFirmware && index === 0) values.fill(0, 2);
      receiver.addNoise(values, averages() ** -0.5);
      return encodeRecord(index, values, options.alternate ? 2 * Math.PI * random() : 0, !oldFirmware);
    });
  };
  const queue = new RecordQueue(measure, () => (options.realtime ? POINT_MS * averages() : 0));
  const reset = (): void => {
    registers.fill(0).set([2, 1, ...revision], VARIANT % registerCount);
    queue.clear();
  };
  reset();
  registers[AVERAGES] = 20;

  const execute = async (command: Buffer): Promise<Uint8Array | undefined> => {
    const [opcode, address] = command;
    if (opcode === IDENTIFY) return Buffer.from("2");
    const place = address % registerCount;
    if (opcode in READ_WIDTHS) return Buffer.from(registers.subarray(place, place + READ_WIDTHS[opcode]));
    if (opcode === READ_QUEUE && address === QUEUE) return queue.read(command[2] || points() * repeats());
    if (!(opcode in WRITE_WIDTHS) || address >= VARIANT) return undefined;
    command.copy(registers, place, 2);
    if ([START, STEP, POINTS, REPEATS].includes(address))
      queue.position = options.alternate ? Math.floor(points() * random()) : 0;
    if (address === QUEUE) queue.restart();
    if (address === MODE && command[2] === 2) queue.clear();
    return undefined;
  };
  return { connect: (send) => commandSession(execute, send, () => queue.abandonRead()), reset };
}

/** The firmware takes an unknown opcode, with the two bytes after it, as one command. */
function commandLength(opcode: number): number {
  if (opcode === NOP || opcode === IDENTIFY) return 1;
  return opcode in READ_WIDTHS ? 2 : 2 + (WRITE_WIDTHS[opcode] ?? 1);
}

function commandSession(
  execute: (command: Buffer) => Promise<Uint8Array | undefined>,
  send: (reply: Uint8Array) => void,
  abandon: () => void,
): SimSession {
  let [input, open, busy] = [Buffer.alloc(0), true, false];
  const inTurn = pLimit(1);
  const work = async (): Promise<void> => {
    const replies: Uint8Array[] = [];
    while (open && input.length > 0 && input.length >= commandLength(input[0])) {
      const command = input.subarray(0, commandLength(input[0]));
      input = input.subarray(command.length);
      busy = true;
      const reply = await execute(command);
      busy = false;
      if (reply) replies.push(reply);
    }
    if (open && replies.length > 0) send(Buffer.concat(replies));
  };
  return {
    receive(bytes) {
      input = Buffer.concat([input, bytes]);
      void inTurn(work);
    },
    close() {
      open = false;
      if (busy) abandon();
    },
  };
}

/** The reference wave, then the reflected and transmitted ones: int32 pairs, of which only the ratios matter. */
function encodeRecord(index: number, s: Float64Array, phase: number, checksums: boolean): Buffer {
  const record = Buffer.alloc(32);
  const reference = polar(2 ** 30, phase);
  const waves = [reference, multiply([s[0], s[1]], reference), multiply([s[2], s[3]], reference)].flat();
  // A receiver that sees no number has lost its reference.
  if (!waves.some(Number.isNaN))
    for (const [at, wave] of waves.entries()) record.writeInt32LE(Math.round(wave) | 0, 4 * at);
  record.writeUInt16LE(index, 24);
  if (checksums)
    record[31] = record.subarray(0, 31).reduce((sum, byte) => (sum ^ ((sum << 1) | 1) ^ byte) & 0xff, 0x46);
  return record;
}
