import type { Network } from "../src/rf/network.js";

/** A simulated instrument, whatever transport serves it. Its settings outlast its connections. */
export interface SimDevice {
  /** Each call of `send` is one whole reply. */
  connect(send: (reply: Uint8Array) => void): SimSession;
  /** Back to its power-on state, as after a power cycle or another user's preset. */
  reset(): void;
  /** Puts an entry in its error queue, where it has one. */
  injectError?(): void;
}

export interface SimSession {
  /** Bytes from the client, split anywhere. */
  receive(bytes: Uint8Array): void;
  /** The client has gone, or cleared the device: drop unread input and unsent replies. */
  close(): void;
}

/** What stands between the analyser's cables at this instant: an exact, complete 50 Ω two-port. With no `powerDbm`, the signal is small. */
export type Dut = (frequencies: Float64Array, powerDbm?: number) => Network;

export interface SimAnalyserOptions {
  readonly dut: Dut;
  readonly seed: number;
  /** Sweeps take their real time; else none, and the reported sweep time says so. */
  readonly realtime: boolean;
  /** RMS complex noise of one sweep at the driver's default IF bandwidth; −60 by default. */
  readonly noiseDb?: number;
  /** The analyser is found sweeping this span and is calibrated only for it. By default its calibration suits any sweep. */
  readonly calibratedHz?: readonly [from: number, to: number];
  /** The parameters that its calibration covers; all by default. */
  readonly calibrated?: readonly string[];
  /** Takes the other reading of every unconfirmed fact. */
  readonly alternate?: boolean;
}
