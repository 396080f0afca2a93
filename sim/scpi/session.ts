import type { SimSession } from "../device.js";
import { ScpiFault } from "./status.js";
import type { ScpiUnit } from "./syntax.js";

/** Text, or bytes that already hold their block header. A command gives nothing. */
export type ScpiAnswer = string | Uint8Array | undefined;

/** What a connection needs of its instrument. */
export interface ScpiInterpreter {
  readonly messageEnd: RegExp;
  readonly replyTerminator: string;
  /** Between the answers to one message. */
  readonly separator: string;
  parse(message: string): readonly ScpiUnit[];
  execute(unit: ScpiUnit): ScpiAnswer | Promise<ScpiAnswer>;
  report(fault: ScpiFault): void;
}

const INPUT_BUFFER_BYTES = 4 * 2 ** 20;
const DEVICE_CLEAR = "\x03";

/** One client: runs its messages in order, and sends one reply line for each that has answers. */
export class ScpiSession implements SimSession {
  private partial = "";
  private waiting: string[] = [];
  /** A token for the message in progress. A device clear drops it, so that the message sends no reply. */
  private current: object | undefined;

  constructor(
    private readonly interpreter: ScpiInterpreter,
    private readonly send: (reply: Uint8Array) => void,
  ) {}

  receive(bytes: Uint8Array): void {
    const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
    const cleared = text.lastIndexOf(DEVICE_CLEAR);
    if (cleared >= 0) this.close();
    const messages = (this.partial + text.slice(cleared + 1)).split(this.interpreter.messageEnd);
    this.partial = messages.pop() ?? "";
    if (this.partial.length > INPUT_BUFFER_BYTES) {
      this.partial = "";
      this.interpreter.report(new ScpiFault(-363));
    }
    for (const message of messages) if (message.trim() !== "") this.waiting.push(message);
    if (!this.current) void this.work();
  }

  close(): void {
    this.partial = "";
    this.waiting = [];
    this.current = undefined;
  }

  private async work(): Promise<void> {
    const turn = {};
    this.current = turn;
    for (let message = this.waiting.shift(); message !== undefined; message = this.waiting.shift()) {
      const answers: (string | Uint8Array)[] = [];
      const queued = this.waiting.length;
      for (const unit of this.interpreter.parse(message)) {
        try {
          const started = this.interpreter.execute(unit);
          const answer = started instanceof Promise ? await started : started;
          if (this.current !== turn) return;
          if (answer !== undefined) answers.push(answer);
        } catch (error) {
          if (!(error instanceof ScpiFault)) throw error;
          if (this.current !== turn) return;
          this.interpreter.report(error);
          if (error.endsMessage) break;
        }
      }
      // A client that sends its next message before it has the reply loses that reply.
      if (answers.length > 0 && this.waiting.length > queued) this.interpreter.report(new ScpiFault(-410));
      else if (answers.length > 0) this.reply(answers);
    }
    this.current = undefined;
  }

  private reply(answers: readonly (string | Uint8Array)[]): void {
    const { separator, replyTerminator } = this.interpreter;
    const parts = answers.flatMap((answer, index) => [
      answer,
      index + 1 < answers.length ? separator : replyTerminator,
    ]);
    this.send(Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part))));
  }
}
