import type { VNode } from "preact";
import { useLocation, withQuery } from "../state/location.js";

interface TabsProps {
  readonly label: string;
  /** Each a value of `tab` in the page's address, and a name. */
  readonly tabs: readonly (readonly string[])[];
  readonly current: string;
}

export function Tabs({ label, tabs, current }: TabsProps): VNode {
  const { pathname, searchParams } = useLocation();
  const linkTo = (tab: string): string => withQuery(pathname, { ...Object.fromEntries(searchParams), tab });
  return (
    <nav class="tabs" aria-label={label}>
      {tabs.map(([tab, name]) => (
        <a key={tab} href={linkTo(tab)} aria-current={tab === current ? "page" : undefined}>
          {name}
        </a>
      ))}
    </nav>
  );
}
