import { useState } from "preact/hooks";
import { signal } from "./signal.js";

/** Null, undefined and "" leave a key out. */
export type QueryValues = Readonly<Record<string, string | number | null | undefined>>;

const here = signal(new URL(location.href));
let pendingWrite: ReturnType<typeof setTimeout> | undefined;

addEventListener("popstate", () => here.set(new URL(location.href)));

// Plain links to the dashboard's pages do not reload it.
addEventListener("click", (event) => {
  const link = (event.target as Element).closest("a");
  const modified = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!link || modified || link.origin !== location.origin || link.hasAttribute("download") || link.hash) return;
  event.preventDefault();
  navigate(link.href);
});

export const useLocation: () => URL = here.use;

export function useQuery(): URLSearchParams {
  return useLocation().searchParams;
}

export function navigate(href: string): void {
  const url = new URL(href, location.href);
  if (url.pathname !== location.pathname) scrollTo(0, 0);
  history.pushState(null, "", url);
  here.set(url);
}

/** Changes the present view, without a new entry in the browser's history. */
export function setQuery(changes: QueryValues): void {
  const { pathname, searchParams } = here.get();
  here.set(new URL(withQuery(pathname, { ...Object.fromEntries(searchParams), ...changes }), location.href));
  const write = (): void => history.replaceState(null, "", here.get());
  // Browsers limit how often the address may change, and a dragged slider would pass that limit.
  if (pendingWrite !== undefined) return;
  write();
  pendingWrite = setTimeout(() => {
    pendingWrite = undefined;
    write();
  }, 120);
}

/** Where a field's value lives: under `param` in the page's address, unless `value` and `onChange` say otherwise. */
export interface Binding {
  readonly param?: string;
  readonly value?: string;
  onChange?(value: string): void;
}

export function useBinding({ param = "", value, onChange }: Binding): Required<Omit<Binding, "param">> {
  const asked = useQuery().get(param) ?? "";
  return { value: value ?? asked, onChange: onChange ?? ((choice) => setQuery({ [param]: choice })) };
}

/** The texts of a form that does not live in the address, with each one's binding, and a way to set them all. */
export function useFields<Key extends string>(
  first: Record<Key, string>,
): [fields: Record<Key, string>, bound: (key: Key) => Binding, setAll: (all: Record<Key, string>) => void] {
  const [fields, setFields] = useState(first);
  const bound = (key: Key): Binding => ({
    value: fields[key],
    onChange: (value) => setFields((old) => ({ ...old, [key]: value })),
  });
  return [fields, bound, setFields];
}

export function withQuery(path: string, values: QueryValues): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined && value !== null && value !== "");
  const query = new URLSearchParams(given.map(([key, value]) => [key, String(value)])).toString();
  return query ? `${path}?${query.replaceAll("%2C", ",")}` : path;
}

export function numberIn(query: URLSearchParams, key: string): number | undefined {
  const value = Number(query.get(key) || Number.NaN);
  return Number.isFinite(value) ? value : undefined;
}
