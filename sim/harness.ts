import { controlRanges } from "../src/bench/limits.js";
import { acrossVaractors, type Bias, type Board, varactorsOf } from "../src/model/board.js";
import { Terminal } from "./terminal.js";

const SAMPLE_MS = 2;
const RELAY_MS = 10;

export interface VoltageChange {
  /** Seconds since 1970. */
  readonly t: number;
  /** The true reverse voltage of each varactor. */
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

/** The wires from the sources to the board: a terminal per control voltage, and a relay where it can go negative. */
export class Harness {
  readonly board: Board;
  readonly realtime: boolean;
  readonly terminals: readonly Terminal[];
  readonly relays: readonly (Relay | undefined)[];
  /** The largest magnitude that each control voltage needs. */
  readonly mostVolts: readonly number[];
  private readonly onChange: ((change: VoltageChange) => void) | undefined;
  private reported: number[] = [];
  private held = 0;
  private sampler: NodeJS.Timeout | undefined;

  constructor(board: Board, realtime: boolean, onChange?: (change: VoltageChange) => void) {
    this.board = board;
    this.realtime = realtime;
    this.onChange = onChange;
    const ranges = Object.values(controlRanges(board));
    this.terminals = ranges.map(() => new Terminal(realtime, () => this.report()));
    this.relays = ranges.map(({ minVolts }) =>
      minVolts < 0 ? { coil: false, reversed: false, stuck: false, switchedAt: [] } : undefined,
    );
    this.mostVolts = ranges.map(({ minVolts, maxVolts }) => Math.max(-minVolts, maxVolts));
    this.report();
  }

  /** A control voltage as the board gets it. */
  volts(index: number, now = performance.now()): number {
    const volts = this.terminals[index].volts(now);
    return this.relays[index]?.reversed ? 0 - volts : volts;
  }

  bias(now = performance.now()): Bias {
    return Object.fromEntries(this.board.controls.map((control, index) => [control, this.volts(index, now)]));
  }

  across(now = performance.now()): Record<string, number> {
    const volts = acrossVaractors(this.board, this.bias(now));
    return Object.fromEntries(
      varactorsOf(this.board).map(({ name }, at) => [name, Math.round(volts[at] * 1e6) / 1e6 + 0]),
    );
  }

  setCoil(index: number, on: boolean): void {
    const relay = this.relays[index];
    if (!relay) return;
    relay.coil = on;
    const move = (): void => {
      if (relay.stuck || relay.reversed === relay.coil) return;
      relay.reversed = relay.coil;
      relay.switchedAt.push(this.terminals[index].volts());
      this.report();
    };
    if (this.realtime) setTimeout(move, RELAY_MS).unref();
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
    if (this.terminals.some((terminal) => terminal.isMoving(now))) {
      this.sampler = setTimeout(() => this.report(), SAMPLE_MS).unref();
    }
  }
}
