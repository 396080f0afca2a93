import { AsyncLocalStorage } from "node:async_hooks";
import { setImmediate as nextTurn } from "node:timers/promises";
import { InputError, messageOf } from "../findings/errors.js";
import { finding } from "../findings/finding.js";
import type { ProcedureBench, ProcedureContext } from "./procedure.js";

export type ContextCall = (...args: unknown[]) => unknown;

/** Copies a procedure's context with each of its functions replaced. They are named as in "bench.measure". */
export function mapCalls<T extends object>(
  context: T,
  replace: (name: string, call: ContextCall) => unknown,
  prefix = "",
): T {
  const entries = Object.entries(context).map(([key, value]) => {
    if (typeof value === "function") return [key, replace(prefix + key, value)];
    return [key, key === "bench" || key === "store" ? mapCalls(value, replace, `${key}.`) : value];
  });
  return Object.fromEntries(entries);
}

/**
 * Tells the calls that come from inside a `record` from the others. A resumed run skips the record's function, so that
 * may do nothing which the run keeps by itself.
 */
export function withRecords<T extends ProcedureContext<unknown>>(context: T, query: ProcedureBench["query"]): T {
  const inside = new AsyncLocalStorage<{ name: string; isOver: boolean }>();
  const record: T["record"] = (name, take, options) => {
    if (typeof take !== "function") throw new InputError(`record("${name}", …) needs a function that gives the value.`);
    const taking = async (): Promise<Awaited<ReturnType<typeof take>>> => {
      const scope = { name, isOver: false };
      try {
        return await inside.run(scope, take);
      } finally {
        scope.isOver = true;
      }
    };
    return context.record(String(name), taking, options);
  };
  return mapCalls({ ...context, record }, (name, call) => (...args: unknown[]) => {
    const scope = inside.getStore();
    if (!scope || scope.isOver || name === "log") return call(...args);
    if (name === "bench.query") return (query as ContextCall)(...args);
    throw new InputError(
      `Inside record("${scope.name}", …), a procedure cannot call ${name}. Call it before or after.`,
    );
  });
}

/** A promise that knows whether anybody has awaited it. For a subclass of Promise, `await` calls `then`. */
class WatchedPromise<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise;
  awaited = false;

  // biome-ignore lint/suspicious/noThenProperty: this is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.awaited = true;
    return super.then(onValue, onError);
  }
}

/**
 * Runs a procedure, and waits for every call that it has made. Throws if a call failed that the procedure never
 * awaited, since a state would otherwise be missing from a run that is reported as done.
 */
export async function runWatched<T extends ProcedureContext<unknown>>(
  run: (context: T) => Promise<unknown>,
  context: T,
): Promise<unknown> {
  const pending = new Set<Promise<unknown>>();
  const failed: { name: string; error: unknown; promise: WatchedPromise<unknown> }[] = [];
  const watched = mapCalls(context, (name, call) => (...args: unknown[]) => {
    const result = call(...args);
    if (!(result instanceof Promise)) return result;
    const promise = new WatchedPromise((resolve, reject) => void result.then(resolve, reject));
    const ended: Promise<unknown> = promise
      .catch((error) => failed.push({ name, error, promise }))
      .then(() => pending.delete(ended));
    promise.awaited = false;
    pending.add(ended);
    return promise;
  });

  const returned = await run(watched);
  // The extra turn lets callbacks make further calls, and lets Node report a rejection that they leave unhandled.
  do await Promise.all(pending).then(() => nextTurn());
  while (pending.size > 0);

  const lost = failed.find(({ promise }) => !promise.awaited);
  if (lost) throw new Error(`a call of ${lost.name} that it did not await was refused. ${messageOf(lost.error)}`);
  const skipped = failed.filter(({ name }) => name === "bench.measure");
  if (skipped.length > 0) {
    context.warn(finding("state-refused", { states: skipped.length, cause: messageOf(skipped[0].error) }));
  }
  return returned;
}
