import { type Complex, divide } from "../../src/rf/complex.js";
import type { Wire } from "../transport/link.js";

/** Each register's address and width in bytes. Everything is little-endian. */
const REGISTERS = {
  startHz: [0x00, 8],
  stepHz: [0x10, 8],
  points: [0x20, 2],
  recordsPerPoint: [0x22, 2],
  mode: [0x26, 1],
  queue: [0x30, 1],
  averages: [0x40, 1],
  variant: [0xf0, 1],
  protocol: [0xf1, 1],
  hardware: [0xf2, 1],
  major: [0xf3, 1],
  minor: [0xf4, 1],
} as const;

export type Register = keyof typeof REGISTERS;
export type RegisterValues = Partial<Record<Register, number>>;

export const RECORD_BYTES = 32;
/** Eight no-operations complete any command that was cut short. */
export const RESYNCHRONISE = Buffer.alloc(8);

const [READ, READ_QUEUE, WRITE] = [0x10, 0x18, 0x20];

export function writeCommands(values: RegisterValues): Buffer {
  const commands = Object.entries(values).map(([register, value]) => {
    const [address, width] = REGISTERS[register as Register];
    const command = Buffer.from([WRITE + Math.log2(width), address, ...Array<number>(width).fill(0)]);
    command.writeUIntLE(value, 2, Math.min(width, 6));
    return command;
  });
  return Buffer.concat(commands);
}

/** No read is wider than four bytes. */
export function readCommands(registers: readonly Register[]): Buffer {
  const commands = registers.flatMap((register) => {
    const [address, width] = REGISTERS[register];
    return width === 8 ? [READ + 2, address, READ + 2, address + 4] : [READ + Math.log2(width), address];
  });
  return Buffer.from(commands);
}

export async function readRegisters(wire: Wire, registers: readonly Register[]): Promise<number[]> {
  await wire.write(readCommands(registers));
  const values: number[] = [];
  for (const register of registers) {
    const [, width] = REGISTERS[register];
    values.push((await wire.read(width)).readUIntLE(0, Math.min(width, 6)));
  }
  return values;
}

export function readRecordsCommand(count: number): Buffer {
  return Buffer.from([READ_QUEUE, REGISTERS.queue[0], count]);
}

interface SweepRecord {
  readonly index: number;
  readonly s11: Complex;
  readonly s21: Complex;
  /** Old firmware may leave the checksum byte at zero. */
  readonly checksum: "right" | "zero" | "wrong";
}

export function decodeRecord(record: Buffer): SweepRecord {
  const wave = (at: number): Complex => [record.readInt32LE(at), record.readInt32LE(at + 4)];
  let sum = 0x46;
  for (let at = 0; at < RECORD_BYTES - 1; at++) sum = (sum ^ (2 * sum + 1) ^ record[at]) & 0xff;
  const sent = record[RECORD_BYTES - 1];
  return {
    index: record.readUInt16LE(24),
    s11: divide(wave(8), wave(0)),
    s21: divide(wave(16), wave(0)),
    checksum: sent === sum ? "right" : sent === 0 ? "zero" : "wrong",
  };
}
