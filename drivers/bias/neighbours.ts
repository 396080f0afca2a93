interface Request<In, Out> {
  readonly address: number;
  readonly value: In;
  resolve(result: Out): void;
  reject(error: unknown): void;
}

/**
 * Takes a function that transfers consecutive registers, and returns one that transfers a single register. Calls made
 * in the same turn of the event loop share one transfer where their addresses are consecutive.
 */
export function joiningNeighbours<In, Out>(
  transfer: (first: number, values: In[]) => Promise<readonly Out[]>,
): (address: number, value: In) => Promise<Out> {
  let pending: Request<In, Out>[] = [];
  const send = (run: Request<In, Out>[]): void => {
    const values = run.map(({ value }) => value);
    transfer(run[0].address, values).then(
      (results) => run.map((request, index) => request.resolve(results[index])),
      (error) => run.map((request) => request.reject(error)),
    );
  };
  const flush = (): void => {
    const sorted = pending.sort((a, b) => a.address - b.address);
    pending = [];
    for (let from = 0, to = 1; from < sorted.length; to++) {
      if (sorted[to]?.address === sorted[to - 1].address + 1) continue;
      send(sorted.slice(from, to));
      from = to;
    }
  };
  return (address, value) =>
    new Promise((resolve, reject) => {
      if (pending.push({ address, value, resolve, reject }) === 1) process.nextTick(flush);
    });
}
