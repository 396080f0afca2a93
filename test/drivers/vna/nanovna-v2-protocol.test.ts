import { expect, test } from "vitest";
import { decodeRecord, readRecordsCommand, writeCommands } from "../../../drivers/vna/nanovna-v2-protocol.js";

const bytes = (hex) => Buffer.from(hex.replaceAll(" ", ""), "hex");
const RECORD = "00000040 00000000 00000020 000000F0 00000010 00000000 0300 0000000000 42";

test("100 to 200 MHz at 101 points is the sequence that NanoVNA-Saver sends", () => {
  const sweep = writeCommands({ startHz: 100e6, stepHz: 1e6, points: 101, recordsPerPoint: 1, queue: 0 });
  expect(sweep).toEqual(bytes("23 00 00E1F50500000000  23 10 40420F0000000000  21 20 6500  21 22 0100  20 30 00"));
  expect(readRecordsCommand(101)).toEqual(bytes("18 30 65"));
});

test("a frequency past 32 bits keeps its high word", () => {
  expect(writeCommands({ startHz: 2 ** 32 + 1 })).toEqual(bytes("23 00 01000000 01000000"));
});

test("a record gives its waves over the reference, and any changed byte fails the checksum", () => {
  expect(decodeRecord(bytes(RECORD))).toEqual({ index: 3, s11: [0.5, -0.25], s21: [0.25, 0], checksum: "right" });
  for (let at = 0; at < 32; at++) {
    const damaged = bytes(RECORD);
    damaged[at] ^= 1;
    expect(decodeRecord(damaged).checksum).toBe("wrong");
  }
});
