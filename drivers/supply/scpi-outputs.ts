import type { Supply, SupplyChannel, SupplyReading } from "../../src/bench/supply.js";
import { InstrumentError, isTransient } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { lastingFault } from "../faults.js";
import type { Commands } from "../transport/scpi.js";
import { within } from "./driver.js";
import type { ScpiSupplyDescription } from "./scpi-description.js";
import type { SupplyTalk } from "./scpi-talk.js";

const CLOSING_MS = 500;

/** An open SCPI supply. Whatever it sets, it reads back: a supply that is hurried drops commands without an error. */
export class ScpiOutputs implements Supply {
  readonly name: string;
  readonly resource: string;
  readonly channels: readonly SupplyChannel[];
  readonly safeState: Supply["safeState"];
  readonly fallMs: number;
  readonly #prepared = new Set<number>();
  readonly #setHere = new Set<number>();
  #meterPrepared = false;
  #selects = false;

  constructor(
    readonly identity: string,
    private readonly model: ScpiSupplyDescription,
    private readonly talk: SupplyTalk,
    private readonly terminals?: "front" | "rear",
  ) {
    ({ name: this.name, resource: this.resource } = talk.link);
    ({ safeState: this.safeState, fallMs: this.fallMs } = model);
    this.channels = model.channels.map((channel) => ({ ...channel, minVolts: channel.minVolts ?? 0 }));
  }

  async protect(channel: number, limits: { amperes: number; overVolts: number }): Promise<void> {
    const { model, talk } = this;
    const ranges = model.channels[channel - 1];
    const amperes = within(Number(limits.amperes.toPrecision(4)), ranges.amperes);
    const overVolts = within(Math.ceil(limits.overVolts * 100 - 1e-6) / 100, ranges.overVolts ?? [0, Infinity]);
    // The caller sends this again after a fault, which may have been a reset.
    this.#prepared.delete(channel);
    this.#meterPrepared = false;
    await this.#selectToChange(channel);
    const commands = [model.setAmperes(channel, amperes), model.setOverVolts?.(channel, overVolts) ?? []].flat();
    await talk.command(commands, `setting the limits of channel ${channel}`);
    const taken = await talk.number(model.readAmperes(channel));
    if (Math.abs(taken - amperes) > Math.max(ranges.amperes[0], amperes / 50)) {
      throw this.#fault(`channel ${channel} has a current limit of ${taken} A`, model.setAmperes(channel, amperes));
    }
  }

  async setVolts(channel: number, volts: number): Promise<void> {
    await this.#selectToChange(channel);
    const rounded = Number(volts.toFixed(5));
    await this.talk.command(this.model.setVolts(channel, rounded), `setting channel ${channel} to ${rounded} V`);
    await this.#confirmVolts(channel, rounded);
    this.#setHere.add(channel);
  }

  async setting(channel: number): Promise<{ volts: number; on: boolean }> {
    await this.#select(channel);
    const [volts, on] = [(await this.talk.number(this.model.readVolts(channel))) + 0, await this.#isOn(channel)];
    if (!(on && (await this.model.sourcesCurrent?.(channel, this.talk)))) return { volts, on };
    // The voltage that the current makes stands for the setpoint, so that a ramp down takes this channel in its turn.
    this.#prepared.delete(channel);
    return { volts: (await this.measure(channel)).volts, on };
  }

  async measure(channel: number): Promise<SupplyReading> {
    const { model, talk } = this;
    await this.#select(channel);
    const on = await this.#isOn(channel);
    if (model.prepareMeter && on && !this.#meterPrepared) {
      await talk.command(model.prepareMeter, "setting up its meter");
      this.#meterPrepared = true;
    }
    const volts = model.prepareMeter && !on ? 0 : await talk.number(model.measureVolts(channel));
    // Some supplies go on calling a tripped output "on".
    if (await model.tripped?.(channel, talk)) return { volts, state: "tripped" };
    if (!on) return { volts, state: "off" };
    return { volts, state: (await model.currentLimited(channel, talk)) ? "current-limit" : "regulating" };
  }

  async switchOn(channel: number): Promise<void> {
    const { model, talk } = this;
    const { master } = model;
    const masterOff = master !== undefined && !(await talk.flag(master.query));
    if (masterOff) await this.#keepOthersDead(channel);
    await this.#selectToChange(channel);
    const clear = model.clearTrip && (await model.tripped?.(channel, talk)) ? model.clearTrip(channel) : [];
    const commands = [clear, model.output?.(channel, true) ?? [], masterOff ? master.switchOn : []].flat();
    await talk.command(commands, `switching channel ${channel} on`);
    if (!(await this.#isOn(channel))) {
      throw this.#fault(`channel ${channel} is off`, commands, "Look for a tripped protection or an open interlock.");
    }
  }

  /** Goes by what reads back, so that neither an old error nor a command that the firmware lacks stops it half-way. */
  async makeSafe(channel: number): Promise<void> {
    const { model, talk } = this;
    await this.#select(channel);
    const unlessLasting = (error: unknown): never[] | Promise<never> =>
      isTransient(error) ? Promise.reject(error) : [];
    const prepare = this.#prepared.has(channel) ? [] : await this.#preparation(channel).catch(unlessLasting);
    const off = (model.safeState === "off" && model.output(channel, false)) || [];
    await talk.attempt([prepare, model.setVolts(channel, 0), off].flat());
    await this.#confirmVolts(channel, 0);
    const on = await this.#isOn(channel);
    if (model.safeState === "off" && on) throw this.#fault(`channel ${channel} is still on`, off);
    if (model.safeState === "off" || on) return;
    this.#setHere.clear();
    await this.switchOn(channel);
  }

  async reconnect(): Promise<void> {
    const { link } = this.talk;
    this.#prepared.clear();
    this.#setHere.clear();
    this.#meterPrepared = false;
    await link.reconnect();
    await this.talk.attempt(this.model.remote?.(link.transport) ?? []);
  }

  async close(): Promise<void> {
    const { talk } = this;
    const local = this.model.local?.(talk.link.transport) ?? [];
    if (local.length > 0) await talk.write(local, { signal: AbortSignal.timeout(CLOSING_MS) }).catch(() => {});
    await talk.link.close();
  }

  /** The master switch would wake every other channel at whatever it was left set to. */
  async #keepOthersDead(channel: number): Promise<void> {
    for (let other = 1; other <= this.channels.length; other++) {
      if (other === channel) continue;
      if (this.model.output) {
        await this.#select(other);
        await this.talk.command(this.model.output(other, false), `keeping channel ${other} off`);
      } else if (!this.#setHere.has(other)) await this.setVolts(other, 0);
    }
  }

  /** Confirmed, since a selection that went astray would put the next voltage on another channel. */
  async #select(channel: number): Promise<void> {
    const { select } = this.model;
    if (select === undefined) return;
    const command = `${select} ${channel}`;
    // The error queue is read only the first time, to see that the command is known.
    const refusal = await (this.#selects ? this.talk.write(command) : this.talk.refusal(command));
    if (refusal && refusal.kind !== "other") throw this.talk.rejected(refusal, `selecting channel ${channel}`);
    this.#selects = true;
    const selected = await this.talk.number(`${select}?`);
    if (selected !== channel) throw this.#fault(`channel ${selected} is selected`, command);
  }

  async #selectToChange(channel: number): Promise<void> {
    const { model, talk } = this;
    await this.#select(channel);
    if (this.#prepared.has(channel)) return;
    await talk.command(await this.#preparation(channel), `preparing channel ${channel}`);
    if (await model.remoteSense?.isOn(channel, talk)) {
      const text = `channel ${channel} still senses over four wires ${this.#after(model.remoteSense?.switchOff(channel) ?? [])}`;
      throw lastingFault(this.name, "setting-not-taken", text, "Choose two-wire sensing on its panel.");
    }
    this.#prepared.add(channel);
  }

  /**
   * Disarms the channel, and gives the commands that undo the other modes. A unit that changes from current to voltage
   * with its output on would jump to whatever level it was last given.
   */
  async #preparation(channel: number): Promise<string[]> {
    const { model, talk, terminals } = this;
    if (model.disarm) await talk.attempt(model.disarm(channel));
    const leavesCurrent = await model.sourcesCurrent?.(channel, talk);
    return [
      ...(leavesCurrent ? [model.output?.(channel, false) ?? [], model.setVolts(channel, 0)] : []),
      model.remoteSense?.switchOff(channel) ?? [],
      terminals ? `${model.terminals} ${terminals === "front" ? "FRON" : "REAR"}` : [],
      (await model.prepare?.(channel, talk)) ?? [],
    ].flat();
  }

  async #isOn(channel: number): Promise<boolean> {
    const { master, isOn } = this.model;
    return (!master || (await this.talk.flag(master.query))) && (!isOn || isOn(channel, this.talk));
  }

  async #confirmVolts(channel: number, volts: number): Promise<void> {
    const taken = await this.talk.number(this.model.readVolts(channel));
    if (Math.abs(taken - volts) <= 0.75 * this.channels[channel - 1].stepVolts) return;
    throw this.#fault(`channel ${channel} is set to ${taken} V`, this.model.setVolts(channel, volts));
  }

  #fault(state: string, commands: Commands, advice = ""): InstrumentError {
    const found = finding("setting-not-taken", { text: `${state} ${this.#after(commands)}`, advice, inStep: true });
    return new InstrumentError(this.name, found, { transient: true });
  }

  #after(commands: Commands): string {
    return `after ${[commands]
      .flat()
      .map((command) => `"${this.talk.spell(command)}"`)
      .join(" and ")}.`;
  }
}
