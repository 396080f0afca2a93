import type { Bias } from "../src/base/bias.js";
import type { Random } from "../src/base/random.js";
import type { Board } from "../src/board/board.js";
import { differenceAt } from "../src/board/bounds.js";
import { type CodeControl, controlsOf } from "../src/board/controls.js";
import { controlRanges } from "../src/board/limits.js";
import { type Tunable, tunablesOf } from "../src/board/tunables.js";
import { RcFilter } from "./filter.js";
import type { Flaws } from "./flaws.js";
import { Terminal } from "./terminal.js";

const SAMPLE_MS = 2;
const RELAY_MS = 10;

export interface VoltageChange {
  /** Seconds since 1970. */
  readonly t: number;
  /** The true voltage across each varactor, the code of each bank, or with no netlist the value of each control. */
  readonly across: Readonly<Record<string, number>>;
}

/** A latching polarity relay: it keeps its position through a reset and without power. */
export interface Relay {
  coil: boolean;
  reversed: boolean;
  stuck: boolean;
  /** The voltage that stood on its contacts each time that they moved. */
  readonly switchedAt: number[];
}

/** What all the bias instruments of one simulated bench share. */
export interface SimConditions {
  readonly realtime: boolean;
  readonly flaws: Flaws;
  /** Draws the instruments' errors and the noise of their meters. */
  readonly random: Random;
}

/** The wires to the board. Each control voltage has a terminal, a relay if it can go negative, and then a filter. */
export class Harness {
  /** The controls that take volts. The terminals, relays and filters are in this order. */
  readonly voltages: readonly string[];
  readonly banks: readonly CodeControl[];
  /** The present code of each of the `banks`. */
  readonly codes: number[];
  private readonly tunables: readonly Tunable[];
  readonly terminals: readonly Terminal[];
  readonly relays: readonly (Relay | undefined)[];
  /** The largest magnitude that each control voltage needs. */
  readonly mostVolts: readonly number[];
  private readonly filters: readonly RcFilter[];
  private reported: number[] = [];
  private held = 0;
  private sampler: NodeJS.Timeout | undefined;

  constructor(
    readonly board: Board,
    readonly conditions: SimConditions,
    withRelays: boolean,
    private readonly onChange?: (change: VoltageChange) => void,
  ) {
    this.tunables = tunablesOf(board);
    this.voltages = controlsOf(board).flatMap(({ name, kind }) => (kind === "volts" ? name : []));
    this.banks = controlsOf(board).filter((control) => control.kind === "code");
    this.codes = this.banks.map(() => 0);
    const ranges = this.voltages.map((control) => controlRanges(board)[control]);
    const { realtime, flaws } = conditions;
    const report = (): void => this.report();
    this.filters = ranges.map((_, index) => new RcFilter(1000 * flaws.filter, (at) => this.volts(index, at)));
    this.terminals = this.filters.map(
      (filter) => new Terminal(realtime, report, () => filter.volts(performance.now())),
    );
    this.relays = ranges.map(({ minVolts }) =>
      withRelays && minVolts < 0 ? { coil: false, reversed: false, stuck: false, switchedAt: [] } : undefined,
    );
    this.mostVolts = ranges.map(({ minVolts, maxVolts }) => Math.max(-minVolts, maxVolts));
    this.report();
  }

  /** A control voltage behind its relay and ahead of its filter, where a meter can reach it. */
  volts(index: number, now = performance.now()): number {
    const volts = this.terminals[index].volts(now);
    return this.relays[index]?.reversed ? 0 - volts : volts;
  }

  /** The controls as the board gets them. */
  bias(now = performance.now()): Bias {
    const bias: Record<string, number> = {};
    for (const [index, control] of this.voltages.entries()) bias[control] = this.filters[index].volts(now);
    for (const [index, { name }] of this.banks.entries()) bias[name] = this.codes[index];
    return bias;
  }

  across(now = performance.now()): Record<string, number> {
    const bias = this.bias(now);
    return Object.fromEntries(
      this.tunables.map((each) => [each.name, Math.round(differenceAt(each, bias) * 1e6) / 1e6 + 0]),
    );
  }

  setCodes(first: number, codes: readonly number[]): void {
    this.codes.splice(first, codes.length, ...codes);
    this.report();
  }

  setCoil(index: number, on: boolean): void {
    const relay = this.relays[index];
    if (!relay) return;
    relay.coil = on;
    const move = (): void => {
      if (relay.stuck || relay.reversed === relay.coil) return;
      this.filters[index].volts(performance.now());
      relay.reversed = relay.coil;
      relay.switchedAt.push(this.terminals[index].volts());
      this.report();
    };
    if (this.conditions.realtime) setTimeout(move, RELAY_MS).unref();
    else move();
  }

  /** The changes that `work` makes happen at one instant. */
  together(work: () => void): void {
    this.held++;
    try {
      work();
    } finally {
      this.held--;
      this.report();
    }
  }

  close(): void {
    clearTimeout(this.sampler);
    this.held++;
  }

  private report(): void {
    if (this.held > 0 || !this.onChange) return;
    const now = performance.now();
    const across = this.across(now);
    const volts = Object.values(across);
    if (volts.some((value, at) => value !== this.reported[at])) {
      this.reported = volts;
      this.onChange({ t: Math.round((performance.timeOrigin + now) * 1e3) / 1e6, across });
    }
    clearTimeout(this.sampler);
    const isMoving = (terminal: Terminal, at: number): boolean =>
      terminal.isMoving(now) || this.filters[at].volts(now) !== this.volts(at, now);
    if (this.terminals.some(isMoving)) this.sampler = setTimeout(() => this.report(), SAMPLE_MS).unref();
  }
}
