import { crc32 } from "node:zlib";
import { conditionsKey } from "../base/conditions.js";
import type { Code } from "./c-text.js";
import type { Contents, Row } from "./contents.js";
import { sourcesOf, wholeLimits } from "./sources.js";

// The binary form is 32-bit little-endian words: a head, the header's own arrays as they lie in memory, the serial and a
// CRC. Firmware therefore uses it where it lies, in flash, and needs no RAM for it.

/** "TBLT" */
const MAGIC = 0x544c4254;
const FORMAT = 1;
/** The magic number, the format, the length in bytes, the two identities, and the table's version. */
const HEAD_WORDS = 6;

/** The bytes that `tuner_read_binary` reads. */
export function binaryTable(contents: Contents): Uint8Array {
  const { serial, version } = contents.stored;
  const text = Buffer.from(serial ?? "");
  const tail = Buffer.concat([text], 4 * Math.floor(text.length / 4) + 4);
  const arrays = arraysOf(contents);
  const length = 4 * HEAD_WORDS + arrays.length + tail.length + 4;
  const checked = Buffer.concat([words([MAGIC, FORMAT, length, ...identitiesOf(contents), version]), arrays, tail]);
  return Buffer.concat([checked, words([crc32(checked)])]);
}

function arraysOf({ rows, adaptive }: Contents): Buffer {
  const entry = ({ codes, millivolts, matched, present }: Row): Buffer =>
    words([...codes, ...millivolts, matched | (present << 8)]);
  const floats = (values: readonly number[]): Buffer => words([...new Int32Array(Float32Array.from(values).buffer)]);
  return Buffer.concat([
    ...rows.flat(2).map(entry),
    ...adaptive.flat().flatMap(({ row, responses }) => [entry(row), floats(responses.flat())]),
  ]);
}

function words(values: readonly number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [at, value] of values.entries()) bytes.writeInt32LE(value | 0, 4 * at);
  return bytes;
}

/** Digests of what is compiled into firmware: the board's type, and what the numbers of its table mean. */
function identitiesOf(contents: Contents): [board: number, layout: number] {
  const { board, stored, scenarios, sets, hasCodes, adaptive } = contents;
  const limits = wholeLimits(board).map(({ plus, minus, min, max }) => [plus, minus, min, max]);
  const approaches = sourcesOf(contents, "millivolts")?.map(({ approach }) => approach);
  const dacs = sourcesOf(contents, "codes")?.map((source) => [
    source.offsetPicovolts,
    source.stepPicovolts,
    source.zero,
  ]);
  const bands = stored.table.bands.map(({ name, ranges }) => [name, ranges.map((each) => [each.startHz, each.stopHz])]);
  return [
    crc32(JSON.stringify([board.name, board.controls, limits, approaches])),
    crc32(JSON.stringify([bands, scenarios, sets.map(conditionsKey), hasCodes, dacs, adaptive.length > 0])),
  ];
}

/** The header's reader of the binary form. */
export function readerCode(c: Code, contents: Contents): string {
  const hex = (value: number): string => `0x${value.toString(16).padStart(8, "0")}u`;
  const [board, layout] = identitiesOf(contents).map(hex);
  const adapts = contents.adaptive.length > 0;
  const states = c`    handle->states = (const struct tuner_impl_state (*)[TUNER_ADAPTIVE_COUNT])(const void *)(handle->entries + TUNER_SET_COUNT);\n`;
  return c`
/* One firmware for every board: the binary form of another board's table, from "tunebench lut export --format bin". It
 * takes this many bytes, plus the length of its serial, plus at most 4. */
#define TUNER_BINARY_BYTES ${4 * HEAD_WORDS + arraysOf(contents).length + 4}u

enum tuner_binary_status {
    TUNER_BINARY_OK,
    TUNER_BINARY_MISSING,      /* no table begins there, as in erased flash */
    TUNER_BINARY_OTHER_FORMAT, /* written by a later release */
    TUNER_BINARY_TRUNCATED,
    TUNER_BINARY_CORRUPT,
    TUNER_BINARY_OTHER_BOARD,  /* of another type of board, or with other limits */
    TUNER_BINARY_OTHER_LAYOUT, /* with other bands, scenarios, conditions or DAC steps, or only one of the two adapts */
    TUNER_BINARY_MISALIGNED,   /* its address must be a multiple of 4 */
    TUNER_BINARY_UNSUPPORTED   /* this processor is big-endian, or does not pad structures to 32 bits */
};

static inline uint32_t tuner_impl_word(const uint8_t *at)
{
    return at[0] | (uint32_t)at[1] << 8 | (uint32_t)at[2] << 16 | (uint32_t)at[3] << 24;
}

/* CRC-32, as in zlib. */
static inline uint32_t tuner_impl_crc(const uint8_t *bytes, uint32_t count)
{
    uint32_t crc = 0xffffffffu;
    int bit;
    while (count-- > 0)
        for (crc ^= *bytes++, bit = 0; bit < 8; bit++) crc = (crc >> 1) ^ (crc & 1u ? 0xedb88320u : 0u);
    return ~crc;
}

/* Checks the table at the start of these size bytes, and points the handle at it. Nothing is copied, so the bytes must
 * stay where they are. A table that is refused leaves the handle as it was. */
static inline enum tuner_binary_status tuner_read_binary(struct tuner_handle *handle, const void *binary, size_t size)
{
    const uint8_t *bytes = (const uint8_t *)binary;
    const uint32_t one = 1;
    uint32_t length;
    if (!bytes) return TUNER_BINARY_MISSING;
    if (size < ${4 * HEAD_WORDS}) return TUNER_BINARY_TRUNCATED;
    if (tuner_impl_word(bytes) != ${hex(MAGIC)}) return TUNER_BINARY_MISSING;
    if (tuner_impl_word(bytes + 4) != ${FORMAT}) return TUNER_BINARY_OTHER_FORMAT;
    length = tuner_impl_word(bytes + 8);
    if (length > size) return TUNER_BINARY_TRUNCATED;
    if (length < ${4 * HEAD_WORDS + 4} || tuner_impl_crc(bytes, length - 4) != tuner_impl_word(bytes + length - 4)) return TUNER_BINARY_CORRUPT;
    if (tuner_impl_word(bytes + 12) != ${board}) return TUNER_BINARY_OTHER_BOARD;
    if (tuner_impl_word(bytes + 16) != ${layout}) return TUNER_BINARY_OTHER_LAYOUT;
    if (length <= TUNER_BINARY_BYTES || bytes[length - 5] != 0) return TUNER_BINARY_CORRUPT;
    if (*(const uint8_t *)&one != 1 || sizeof(struct tuner_entry) % 4 != 0) return TUNER_BINARY_UNSUPPORTED;
    if ((uintptr_t)binary % 4 != 0) return TUNER_BINARY_MISALIGNED;
    handle->serial = (const char *)bytes + TUNER_BINARY_BYTES - 4;
    handle->version = tuner_impl_word(bytes + 20);
    handle->set = 0;
    handle->entries = (const struct tuner_entry (*)[TUNER_BAND_COUNT][TUNER_SCENARIO_COUNT])(const void *)(bytes + ${4 * HEAD_WORDS});
${adapts ? states : ""}    return TUNER_BINARY_OK;
}
`;
}
