import { useLayoutEffect, useState } from "preact/hooks";

/** A value that lives outside the components, which render again when it changes. */
export interface Signal<Value> {
  get(): Value;
  set(value: Value): void;
  subscribe(listener: () => void): () => void;
}

export function signal<Value>(initial: Value): Signal<Value> {
  let current = initial;
  const listeners = new Set<() => void>();
  return {
    get: () => current,
    set(value) {
      if (value === current) return;
      current = value;
      for (const listener of listeners) listener();
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}

export function useSignal<Value>(source: Signal<Value>): Value {
  const [, render] = useState(0);
  useLayoutEffect(() => source.subscribe(() => render((count) => count + 1)), [source]);
  return source.get();
}
