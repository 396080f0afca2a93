import { useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Outcome } from "../../../src/analysis/views/outcome.js";
import { messageOf } from "../../../src/findings/errors.js";
import { signal } from "./signal.js";

export const connected = signal(true);
/** Counts the changes that this page has made, and its reconnections. What is on show is then asked for again. */
const epoch = signal(0);

type Method = "POST" | "PATCH" | "DELETE";

class ConnectionLost extends Error {}

async function call(path: string, init?: RequestInit): Promise<string> {
  let response: Response;
  let text: string;
  try {
    response = await fetch(`/api${path}`, init);
    text = await response.text();
  } catch (error) {
    if ((error as Error).name === "AbortError") throw error;
    connected.set(false);
    throw new ConnectionLost("The server does not answer.");
  }
  if (!connected.get()) {
    connected.set(true);
    epoch.set(epoch.get() + 1);
  }
  if (response.ok) return text;
  throw new Error(text.startsWith("{") ? JSON.parse(text).error : `The server answered ${response.status}.`);
}

export async function get<Result>(path: string): Promise<Result> {
  return JSON.parse(await call(path));
}

export async function send<Result>(method: Method, path: string, body?: object, init?: RequestInit): Promise<Result> {
  const result = await post<Result>(path, body, { ...init, method });
  epoch.set(epoch.get() + 1);
  return result;
}

/** As `send`, for a request that changes nothing that is stored. The page's views are not loaded again. */
export async function post<Result>(path: string, body?: object, init?: RequestInit): Promise<Result> {
  const json = { body: JSON.stringify(body ?? {}), headers: { "Content-Type": "application/json" } };
  return JSON.parse(await call(path, { method: "POST", ...init, ...(body instanceof FormData ? { body } : json) }));
}

export interface Loaded<Data> {
  readonly data: Data | undefined;
  readonly error: string | undefined;
  /** True while `data` still answers an earlier path. */
  readonly stale: boolean;
}

export interface LoadOptions {
  /** Asks again this long after each answer. */
  readonly everyMs?: number;
  /** Asks again whenever this changes. */
  readonly version?: unknown;
  /** A request that takes longer counts as a lost connection. */
  readonly timeoutMs?: number;
}

/**
 * Keeps a route's answer. One request is under way at a time, and the last answer stays on show meanwhile, so a dragged
 * slider or a fast run gives as many frames as the server can make.
 */
export function useApi<Data>(path: string | null, { everyMs, version, timeoutMs }: LoadOptions = {}): Loaded<Data> {
  const [answer, setAnswer] = useState<{ path?: string; text?: string; error?: string }>({});
  const queue = useRef<Promise<void>>(Promise.resolve());
  const changes = epoch.use();
  // A browser has only a few connections to a server, so a view that closes aborts its request.
  const [closed] = useState(() => new AbortController());
  useEffect(() => () => closed.abort(), []);
  useEffect(() => {
    if (path === null) return;
    let wanted = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    const load = async (): Promise<void> => {
      if (!wanted) return;
      try {
        const text = await call(path, { signal: timeoutMs ? AbortSignal.timeout(timeoutMs) : closed.signal });
        setAnswer((old) => (old.path === path && old.text === text ? old : { path, text }));
      } catch (error) {
        if (!(error instanceof ConnectionLost)) setAnswer({ path, error: messageOf(error) });
      }
      if (wanted && everyMs) timer = setTimeout(enqueue, everyMs);
    };
    const enqueue = (): void => {
      queue.current = queue.current.then(load);
    };
    enqueue();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [path, everyMs, version, timeoutMs, changes]);
  const data = useMemo((): Data | undefined => (answer.text ? JSON.parse(answer.text) : undefined), [answer.text]);
  if (path === null) return { data: undefined, error: undefined, stale: false };
  return { data, error: answer.path === path ? answer.error : undefined, stale: answer.path !== path };
}

/** As `useApi`, for a route that may answer with a `problem` in place of its view. */
export function useView<View>(path: string | null, options?: LoadOptions): Loaded<View> & { problem?: string } {
  const { data, ...loaded } = useApi<Outcome<View>>(path, options);
  return { ...loaded, data: data?.problem === null ? data : undefined, problem: data?.problem ?? undefined };
}
