import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { useAction } from "../state/action.js";
import { get } from "../state/api.js";
import { ActionButton } from "./button.js";
import { Problem } from "./notice.js";

/** `formats` names the files that the route at `path` gives, by what follows `format=` in its query. */
export function DownloadMenu({ path, formats }: { path: string; formats: Readonly<Record<string, string>> }): VNode {
  const files = Object.entries(formats).map(([format, text]) => [`${path}?format=${format}`, text]);
  const menu = useRef<HTMLDetailsElement>(null);
  const action = useAction();
  const close = (): void => menu.current?.removeAttribute("open");
  useEffect(() => {
    const dismiss = (event: Event): void => {
      const leaves =
        event instanceof KeyboardEvent ? event.key === "Escape" : !menu.current?.contains(event.target as Node);
      if (leaves) close();
    };
    const listening = new AbortController();
    for (const type of ["click", "keydown"]) addEventListener(type, dismiss, { signal: listening.signal });
    return () => listening.abort();
  }, []);
  return (
    <details class="menu" ref={menu}>
      <summary class="button">Download</summary>
      <div class="card">
        {files.map(([path, text]) => (
          <a key={path} href={`/api${path}`} download onClick={action.submit(() => download(path).then(close))}>
            {text}
          </a>
        ))}
        <Problem text={action.error} />
      </div>
    </details>
  );
}

/** A button for one file. `path` is a route with a query. */
export function DownloadButton({ path, text }: { path: string; text: string }): VNode {
  return <ActionButton problemFirst text={text} onClick={() => download(path)} />;
}

async function download(path: string): Promise<void> {
  // A browser does not show why a download was refused, so the page first asks whether it would be.
  const { problem } = await get<{ problem: string | null }>(`${path}&probe=true`);
  if (problem) throw new Error(problem);
  saveFile(`/api${path}`, "");
}

export function saveFile(href: string, name: string): void {
  Object.assign(document.createElement("a"), { href, download: name }).click();
}
