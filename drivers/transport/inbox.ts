const NOTHING: Buffer = Buffer.alloc(0);

/** Received bytes that have not been read. A reply that came in one piece is never copied. */
export class Inbox {
  #store = NOTHING;
  #start = 0;
  #end = 0;
  /** How many unread bytes are known to hold no delimiter, so that a long reply is searched only once. */
  #searched = 0;
  #messageEnded = false;

  get length(): number {
    return this.#end - this.#start;
  }

  add(bytes: Buffer, messageEnded = false): void {
    this.#messageEnded = messageEnded;
    if (this.length === 0) {
      [this.#store, this.#start, this.#end] = [bytes, 0, bytes.length];
      return;
    }
    if (this.#end + bytes.length > this.#store.length) {
      const larger = Buffer.allocUnsafe(2 * (this.length + bytes.length));
      this.#end = this.#store.copy(larger, 0, this.#start, this.#end);
      [this.#store, this.#start] = [larger, 0];
    }
    this.#end += bytes.copy(this.#store, this.#end);
  }

  take(count: number): Buffer | undefined {
    if (this.length < count) return undefined;
    this.#searched = 0;
    this.#start += count;
    return this.#store.subarray(this.#start - count, this.#start);
  }

  /** The end of a message stands for a newline, which some instruments then leave out. */
  takeUntil(delimiter: string): Buffer | undefined {
    const at = this.#store.subarray(this.#start, this.#end).indexOf(delimiter, this.#searched, "latin1");
    if (at < 0) {
      this.#searched = Math.max(0, this.length - delimiter.length + 1);
      return this.#messageEnded && delimiter === "\n" ? this.takeAll() : undefined;
    }
    const text = this.take(at + delimiter.length)?.subarray(0, at);
    if (this.length === 0) this.#messageEnded = false;
    return text;
  }

  takeAll(): Buffer {
    this.#messageEnded = false;
    return this.take(this.length) ?? NOTHING;
  }

  /** Called before each command, so that the end of the last reply is not taken for the end of the next. */
  expectReply(): void {
    if (this.length === 0) this.#messageEnded = false;
  }
}
