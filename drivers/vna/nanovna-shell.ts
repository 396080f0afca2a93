import type { InstrumentError } from "../../src/findings/errors.js";
import { passingFault } from "../faults.js";
import type { ExchangeOptions, Link, Wire } from "../transport/link.js";
import { badTrace } from "./faults.js";
import { parseList } from "./scpi/values.js";

const PROMPT = "ch> ";
const BINARY = 128;

/** The NanoVNA's text shell: a command ends in CR, and is answered by its echo, result lines and a prompt. */
export class NanoShell {
  constructor(readonly link: Link) {}

  /** The result lines, whatever they say. */
  run(command: string, options?: ExchangeOptions): Promise<string[]> {
    return this.link.exchange(async (wire) => {
      await send(wire, command);
      return linesOf(await wire.readUntil(PROMPT));
    }, options);
  }

  /** Ends whatever half-typed line the shell holds. Its answer is passed over on the way to the next echo. */
  clearLine(): Promise<void> {
    return this.link.exchange((wire) => wire.write("\r"));
  }

  /** For a command that prints nothing unless it fails. */
  async set(command: string, options?: ExchangeOptions): Promise<void> {
    const [complaint] = await this.run(command, options);
    if (complaint) throw this.refused(command, complaint);
  }

  /** Rows of numbers. */
  async table(command: string, options: ExchangeOptions): Promise<Float64Array[]> {
    return this.rows(command, await this.run(command, options));
  }

  /** One sweep, as rows of the frequency and then re, im of each parameter in the mask. */
  scan(range: string, mask: number, options: ExchangeOptions): Promise<Float64Array[]> {
    const command = `scan ${range} ${mask | BINARY}`;
    return this.link.exchange(async (wire) => {
      await send(wire, command);
      const head = await wire.read(PROMPT.length);
      if (head.readUInt16LE(0) === (mask | BINARY)) return readBinary(wire, head.readUInt16LE(2), mask & 4 ? 5 : 3);
      if (head.toString("latin1") === PROMPT) throw badTrace(this.link.name, "the scan printed nothing");
      // Firmware built without binary output ignores that bit.
      return this.rows(command, linesOf(Buffer.concat([head, await wire.readUntil(PROMPT)])));
    }, options);
  }

  private rows(command: string, lines: readonly string[]): Float64Array[] {
    if (/^[a-z]{4}/i.test(lines[0] ?? "")) throw this.refused(command, lines[0]);
    return lines.map((line) => parseList(line, /\s+/));
  }

  private refused(command: string, complaint: string): InstrumentError {
    return passingFault(this.link.name, "command-refused", `answered "${complaint.slice(0, 120)}" to "${command}".`);
  }
}

/** Reading up to the echo also passes over a greeting, and over what an abandoned scan still had to say. */
async function send(wire: Wire, command: string): Promise<void> {
  await wire.write(`${command}\r`);
  await wire.readUntil(`${command}\r\n`);
}

function linesOf(text: Buffer): string[] {
  return text
    .toString("latin1")
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "");
}

/** Per point a uint32 in Hz and then float32 values, little-endian. */
async function readBinary(wire: Wire, points: number, columns: number): Promise<Float64Array[]> {
  const bytes = await wire.read(4 * columns * points);
  await wire.readUntil(PROMPT);
  return Array.from({ length: points }, (_, point) =>
    Float64Array.from({ length: columns }, (_, column) => {
      const at = 4 * (columns * point + column);
      return column === 0 ? bytes.readUInt32LE(at) : bytes.readFloatLE(at);
    }),
  );
}
