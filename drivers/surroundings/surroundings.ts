import type { Surroundings } from "../../src/bench/surroundings.js";
import { REGISTER_QUERY } from "../../src/run/query.js";
import type { Module } from "../bias/module.js";
import type { ModuleDriver } from "../bias/module-driver.js";
import { fieldOf, fill } from "../bias/templates.js";
import { lastingFault, outOfRange, passingFault } from "../faults.js";
import { type Around, fits, type Place, type Register } from "./wiring.js";

/** SCPI writes an overload as 9.9e37, and "no value" as 9.91e37. */
const LARGEST_VALUE = 1e30;

/** Sets and reads the conditions and readings of a bench file, over the links of its text and Modbus instruments. */
export class WiredSurroundings implements Surroundings {
  constructor(
    private readonly around: Around,
    private readonly modules: ReadonlyMap<string, Module>,
  ) {}

  async set(name: string, value: number): Promise<void> {
    const place = this.around.conditions[name].setting as Place;
    const { instrument, at, scale, offset } = place;
    if (!fits(place, value))
      throw outOfRange(instrument, `${value} does not fit in the register of ${name}.`, "Check its scale.");
    const number = (value - offset) / scale;
    if ("register" in at) return this.driver(instrument).registers?.write(at.register, wordsOf(number, at));
    const { decimals, radix } = fieldOf(at.command) ?? {};
    const isCount = scale !== 1 || radix !== 10;
    const places = decimals ?? (isCount ? 0 : number.toFixed(9).replace(/^.*\.|0+$/g, "").length);
    const command = fill(at.command, Number(number.toFixed(places)), places);
    await this.driver(instrument).lines?.ask({ command, reply: at.reply });
  }

  async read(name: string): Promise<number> {
    const { readings, conditions } = this.around;
    const { instrument, at, scale, offset } = (readings[name] ?? conditions[name].readBack) as Place;
    const { lines, registers } = this.driver(instrument);
    const number =
      "register" in at
        ? numberOf((await registers?.read(at.table, at.register, at.float ? 2 : 1)) ?? [], at)
        : await lines?.ask(at);
    // Twelve digits drop the rounding error of 701 × 0.1, and keep all that any meter gives.
    if (number !== undefined && Math.abs(number) < LARGEST_VALUE)
      return Number((offset + scale * number).toPrecision(12));
    const text = `it gave ${number} for ${name}, which stands for an overload or for no value.`;
    throw passingFault(instrument, "bad-reply", text, "Check its range and its sensor.");
  }

  async rest(name: string): Promise<number | undefined> {
    const { setting, readBack, rest } = this.around.conditions[name];
    if (!setting || rest === undefined) return undefined;
    const module = this.modules.get(setting.instrument);
    // `restWhilePowered` has served a module whose power has been cut since.
    if (module?.rail && !(await module.power()).on) return undefined;
    for (const place of [setting, readBack]) if (place) this.driver(place.instrument).retry();
    await this.set(name, rest);
    if (!readBack) return undefined;
    // Most text instruments do not answer a setting, so only their read-back shows that they are listening.
    return readBack.instrument === setting.instrument ? this.read(name) : this.read(name).catch(() => undefined);
  }

  /** Call before the modules' power is cut. A module that does not answer loses its outputs with its power. */
  async restWhilePowered(): Promise<void> {
    for (const [name, { setting }] of Object.entries(this.around.conditions)) {
      if (setting && this.modules.get(setting.instrument)?.rail) await this.rest(name).catch(() => {});
    }
  }

  async query(instrument: string, command: string): Promise<string> {
    const { lines, registers } = this.driver(instrument);
    if (lines) return lines.query(command);
    const [, table, register] = REGISTER_QUERY.exec(command) ?? [];
    return String(await registers?.read(table as Register["table"], Number(register), 1));
  }

  private driver(instrument: string): ModuleDriver {
    const module = this.modules.get(instrument);
    if (!module) throw lastingFault(instrument, "instrument-fault", "it is not in the bench file.");
    return module.driver;
  }
}

function wordsOf(number: number, { float }: Register): number[] {
  if (!float) return [Math.round(number) & 0xffff];
  const bytes = Buffer.alloc(4);
  bytes.writeFloatBE(number);
  const words = [bytes.readUInt16BE(0), bytes.readUInt16BE(2)];
  return float === "high-first" ? words : words.reverse();
}

function numberOf(words: readonly number[], { signed, float }: Register): number {
  const bytes = Buffer.alloc(4);
  for (const [at, word] of (float === "low-first" ? words.toReversed() : words).entries()) {
    bytes.writeUInt16BE(word, 2 * at);
  }
  if (float) return Number(bytes.readFloatBE().toPrecision(7));
  return signed ? bytes.readInt16BE() : bytes.readUInt16BE();
}
