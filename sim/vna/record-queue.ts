const CAPACITY = 127;

/** The queue of a NanoVNA V2, which sweeps without end: old records stay, and new ones that find it full are lost. */
export class RecordQueue {
  /** Counts records from the start of the sweep. */
  position = 0;
  private records: Buffer[] = [];
  private reader: { readonly count: number; resolve(bytes: Buffer | undefined): void } | undefined;
  private timer: NodeJS.Timeout | undefined;
  /** When the record before `position` was measured. */
  private measuredAt = performance.now();

  constructor(
    private readonly measure: (first: number, count: number) => Buffer[],
    /** 0 where measuring takes no time. */
    private readonly recordMs: () => number,
  ) {}

  clear(): void {
    clearTimeout(this.timer);
    this.records = [];
  }

  /** Empties it, and lets it fill again. */
  restart(): void {
    this.clear();
    this.measuredAt = performance.now();
    this.advance();
  }

  /** Waits for the records. */
  read(count: number): Promise<Buffer | undefined> {
    this.abandonRead();
    this.advance();
    return new Promise((resolve) => {
      this.reader = { count, resolve };
      this.advance();
    });
  }

  abandonRead(): void {
    this.reader?.resolve(undefined);
    this.reader = undefined;
  }

  private advance(): void {
    const recordMs = this.recordMs();
    const room = Math.max(0, CAPACITY + (this.reader?.count ?? 0) - this.records.length);
    const due = recordMs === 0 ? room : Math.floor((performance.now() - this.measuredAt) / recordMs);
    if (Math.min(due, room) > 0) this.records = this.records.concat(this.measure(this.position, Math.min(due, room)));
    this.position += due;
    this.measuredAt += due * recordMs;
    if (this.reader && this.records.length >= this.reader.count) {
      this.reader.resolve(Buffer.concat(this.records.splice(0, this.reader.count)));
      this.reader = undefined;
    }
    clearTimeout(this.timer);
    if (due >= room) return;
    this.timer = setTimeout(() => this.advance(), this.measuredAt + recordMs - performance.now()).unref();
  }
}
