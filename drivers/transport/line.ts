import { CodedError, InstrumentError, messageOf } from "../../src/findings/errors.js";
import { finding } from "../../src/findings/finding.js";
import { lastingFault, passingFault } from "../faults.js";
import { type Connect, type Connection, MAX_REPLY_BYTES, type Receiver } from "./connection.js";
import { Inbox } from "./inbox.js";
import type { LinkOptions, Wire } from "./link.js";

/** The life of one connection: it works until its first failure, and everything asked of it afterwards fails too. */
export class Line implements Wire {
  readonly #inbox = new Inbox();
  readonly #opening = new AbortController();
  #connection?: Connection;
  #failure?: { readonly reason: unknown };
  #interrupt?: (reason: unknown) => void;
  #wake?: () => void;
  #deadline = 0;
  #lastSent?: Buffer;
  #received = 0;
  unasked?: Buffer;

  constructor(
    private readonly resource: string,
    private readonly options: LinkOptions,
  ) {}

  async open(connect: Connect): Promise<void> {
    const receiver: Receiver = {
      signal: this.#opening.signal,
      data: (bytes, end) => this.#receive(bytes, end),
      lost: (reason) =>
        this.fail(passingFault(this.options.name, "link-lost", `lost the connection to ${this.resource}: ${reason}`)),
    };
    try {
      this.#connection = await connect(receiver);
    } catch (cause) {
      const { code, values } =
        cause instanceof CodedError ? cause.finding : finding("no-connection", { text: messageOf(cause) });
      const found = finding(code, { ...values, resource: this.resource });
      throw new InstrumentError(this.options.name, found, { transient: code !== "link-unusable", cause });
    }
    if (this.#failure) await this.#connection.close(false);
  }

  /** Runs `work` until it ends, the deadline passes, `signal` fires or the connection fails. */
  run<T>(work: (wire: Wire) => Promise<T>, timeoutMs: number, signal?: AbortSignal): Promise<T> {
    if (this.#failure) return Promise.reject(this.#failure.reason);
    this.unasked = this.#inbox.takeAll();
    [this.#deadline, this.#lastSent, this.#received] = [performance.now() + timeoutMs, undefined, 0];
    const abort = (): void => this.fail(signal?.reason);
    signal?.addEventListener("abort", abort);
    let ended = false;
    // If this process was busy, the reply may be waiting unread. Let the event loop read it before calling a timeout.
    const expire = (): void => void setImmediate(() => ended || this.fail(this.#timeout(timeoutMs)));
    const timer = setTimeout(expire, Math.min(timeoutMs, 2 ** 31 - 1));
    return new Promise<T>((resolve, reject) => {
      this.#interrupt = reject;
      work(this).then(resolve, reject);
    }).finally(() => {
      ended = true;
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    });
  }

  fail(reason: unknown): void {
    if (this.#failure) return;
    this.#failure = { reason };
    this.#interrupt?.(reason);
    this.#wake?.();
  }

  async close(): Promise<void> {
    const orderly = !this.#failure;
    this.fail(lastingFault(this.options.name, "link-lost", `the link to ${this.resource} was closed.`));
    if (this.#connection) await this.#connection.close(orderly);
    else this.#opening.abort();
  }

  async clear(): Promise<void> {
    await this.#use((connection) => connection.clear?.(this.#timeLeft()));
  }

  async write(data: Uint8Array | string): Promise<void> {
    const bytes = typeof data === "string" ? Buffer.from(data, "latin1") : Buffer.from(data);
    await this.#use((connection) => {
      this.options.trace?.(this.options.name, ">", bytes);
      [this.#lastSent, this.#received] = [bytes, 0];
      this.#inbox.expectReply();
      return connection.write(bytes, this.#timeLeft());
    });
  }

  async read(count: number): Promise<Buffer> {
    if (count > MAX_REPLY_BYTES) this.fail(this.#tooLong());
    return this.#until(() => this.#inbox.take(count));
  }

  readUntil(delimiter: string): Promise<Buffer> {
    return this.#until(() => this.#inbox.takeUntil(delimiter));
  }

  async readUntilQuiet(quietMs: number): Promise<Buffer> {
    for (let before = -1; before < this.#inbox.length; ) {
      before = this.#inbox.length;
      const timer = setTimeout(() => setImmediate(() => this.#wake?.()), quietMs);
      await this.#more(quietMs).finally(() => clearTimeout(timer));
    }
    return this.#until(() => this.#inbox.takeAll());
  }

  async #until(take: () => Buffer | undefined): Promise<Buffer> {
    for (;;) {
      if (this.#failure) throw this.#failure.reason;
      const bytes = take();
      if (bytes) return bytes;
      await this.#more(this.#timeLeft());
    }
  }

  #more(timeoutMs: number): Promise<void> {
    return this.#use(
      (connection) =>
        connection.fetch?.(timeoutMs) ??
        new Promise((resolve) => {
          this.#wake = resolve;
        }),
    );
  }

  async #use(action: (connection: Connection) => Promise<void> | void): Promise<void> {
    try {
      if (this.#connection && !this.#failure) await action(this.#connection);
    } catch (cause) {
      this.fail(passingFault(this.options.name, "link-lost", `${this.resource} failed: ${messageOf(cause)}`));
    }
    if (this.#failure) throw this.#failure.reason;
  }

  #receive(bytes: Buffer, end?: boolean): void {
    if (this.#failure) return;
    this.options.trace?.(this.options.name, "<", bytes);
    this.#received += bytes.length;
    if (this.#inbox.length + bytes.length > MAX_REPLY_BYTES) this.fail(this.#tooLong());
    else this.#inbox.add(bytes, end);
    this.#wake?.();
  }

  #timeLeft(): number {
    return Math.min(2 ** 31 - 1, Math.max(1, Math.ceil(this.#deadline - performance.now())));
  }

  #timeout(timeoutMs: number): InstrumentError {
    const silence = { resource: this.resource, timeoutSeconds: Number((timeoutMs / 1000).toPrecision(3)) };
    const sent = this.#lastSent?.toString("latin1", 0, 60).trim() ?? "";
    const advice = "Check that the instrument is on, its cable is in, and the address is the one that it shows.";
    const found = this.#connection
      ? finding("no-answer", { ...silence, command: /^[ -~]+$/.test(sent) ? sent : null, bytes: this.#received })
      : finding("no-connection", { ...silence, text: `no answer within ${silence.timeoutSeconds} s.`, advice });
    return new InstrumentError(this.options.name, found, { transient: true });
  }

  #tooLong(): InstrumentError {
    const text = `${this.resource} sent a reply above the limit of ${MAX_REPLY_BYTES / 2 ** 20} MB.`;
    return passingFault(this.options.name, "bad-reply", text);
  }
}
