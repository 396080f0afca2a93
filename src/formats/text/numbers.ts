const EMPTY = new Float64Array(0);

/** A list of doubles that grows. */
export class Numbers {
  length = 0;
  private data: Float64Array;

  /** Starts in `storage`, and moves out when that is full. */
  constructor(storage: Float64Array = EMPTY) {
    this.data = storage;
  }

  append(values: ArrayLike<number>, count = values.length): void {
    if (this.length + count > this.data.length) {
      const larger = new Float64Array(2 * (this.length + count));
      larger.set(this.data);
      this.data = larger;
    }
    for (let index = 0; index < count; index++) this.data[this.length + index] = values[index];
    this.length += count;
  }

  at(index: number): number {
    return this.data[index];
  }

  view(): Float64Array {
    return this.data.subarray(0, this.length);
  }
}
