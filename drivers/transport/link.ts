import type { Replacements } from "./spelling.js";

/** Logs wire traffic: ">" was sent, "<" was received, "!" is a remark such as a timeout. */
export type Tracer = (instrument: string, direction: ">" | "<" | "!", data: Uint8Array | string) => void;

export interface SerialSettings {
  readonly baud: number;
  readonly dataBits?: 7 | 8;
  readonly parity?: "none" | "even" | "odd";
  readonly stopBits?: 1 | 2;
}

export interface LinkOptions {
  /** The instrument's key in the bench file; every error carries it. */
  readonly name: string;
  /** The deadline for connecting, and for an exchange that sets none. */
  readonly timeoutMs?: number;
  /** For a serial resource, whose string does not hold them. */
  readonly serial?: SerialSettings;
  /** For a serial resource: what to do with the DTR line. */
  readonly dtr?: "on" | "off" | "leave";
  /** For an instrument that restarts when it is connected: nothing is sent until `banner` has come, or `ms` have passed. */
  readonly boot?: { readonly ms: number; readonly banner?: string };
  /** For USB and GPIB: the VISA library, where it is not in a usual place. */
  readonly visaLibrary?: string;
  /** For SCPI: the instrument's own spellings of its driver's commands. */
  readonly replace?: Replacements;
  readonly trace?: Tracer;
}

/** The link during one exchange. */
export interface Wire {
  /** What came before this exchange began. It cannot be read as a reply. */
  readonly unasked?: Buffer;
  /** Sends exactly these bytes (Latin-1 for text) as one message. */
  write(data: Uint8Array | string): Promise<void>;
  /** Exactly `count` bytes. */
  read(count: number): Promise<Buffer>;
  /** Up to the delimiter, which is consumed and not returned. */
  readUntil(delimiter: string): Promise<Buffer>;
  /** Whatever comes until `quietMs` pass with nothing; may be empty. */
  readUntilQuiet(quietMs: number): Promise<Buffer>;
}

export interface ExchangeOptions {
  readonly timeoutMs?: number;
  /** Ends the exchange at once with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** A byte link to one instrument, over any transport. */
export interface Link {
  readonly name: string;
  readonly resource: string;
  /** The speed of a serial line. */
  readonly baud?: number;
  readonly replace?: Replacements;
  readonly transport: "socket" | "vxi11" | "hislip" | "serial" | "visa" | "prologix";
  /**
   * Runs `work` alone on the link, under one deadline. Timeouts and lost connections are transient
   * `InstrumentError`s. After any failure the next exchange starts on a clean link, so a late reply is never read.
   */
  exchange<T>(work: (wire: Wire) => Promise<T>, options?: ExchangeOptions): Promise<T>;
  /**
   * On a serial line, even behind a TCP gateway, a late reply can still arrive after the link has been reopened.
   * `step` runs before the first exchange after a failure: it asks for a known answer and skips all that precedes it.
   */
  resynchroniseWith(step: (wire: Wire) => Promise<void>): void;
  reconnect(): Promise<void>;
  /** Never throws. */
  close(): Promise<void>;
}
