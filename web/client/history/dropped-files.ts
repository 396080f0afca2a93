import { useEffect, useState } from "preact/hooks";

/** Hands over the files and folders that are dropped anywhere on the page, and says whether some hover over it. */
export function useDroppedFiles(onFiles: (files: File[]) => void): boolean {
  const [dragging, setDragging] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const on = (type: "dragover" | "dragleave" | "drop", act: (transfer: DataTransfer) => void): void => {
      const listener = (event: DragEvent): void => {
        if (!event.dataTransfer?.types.includes("Files")) return;
        event.preventDefault();
        act(event.dataTransfer);
      };
      addEventListener(type, listener, { signal: listening.signal });
    };
    on("dragover", () => setDragging(true));
    on("dragleave", () => setDragging(false));
    on("drop", (transfer) => {
      setDragging(false);
      const items = [...transfer.items].filter(({ kind }) => kind === "file");
      const found = items.map((item) => {
        const entry = item.webkitGetAsEntry();
        return entry?.isDirectory ? filesIn(entry) : (item.getAsFile() ?? []);
      });
      void Promise.all(found).then((files) => onFiles(files.flat()));
    });
    return () => listening.abort();
  }, [onFiles]);
  return dragging;
}

/** Each file is named by its path inside what was dropped. */
async function filesIn(entry: FileSystemEntry): Promise<File[]> {
  if (entry.isFile) {
    const file = await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject));
    return [new File([file], entry.fullPath.slice(1))];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: File[] = [];
  for (;;) {
    // A reader gives a folder's entries in batches, and an empty one at the end.
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return files;
    const visible = batch.filter(({ name }) => !name.startsWith("."));
    files.push(...(await Promise.all(visible.map(filesIn))).flat());
  }
}
