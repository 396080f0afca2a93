import { useLayoutEffect, useState } from "preact/hooks";

/** A value that lives outside the components, which render again when it changes. */
export interface Signal<Value> {
  get(): Value;
  set(value: Value): void;
  /** As `get`, for a component. */
  use(): Value;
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
    use() {
      const [, render] = useState(0);
      useLayoutEffect(() => {
        const listener = (): void => render((count) => count + 1);
        listeners.add(listener);
        return () => void listeners.delete(listener);
      }, []);
      return current;
    },
  };
}
