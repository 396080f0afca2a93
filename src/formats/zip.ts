import { deflateRawSync } from "node:zlib";
import { Zip, ZipPassThrough } from "fflate";
import { InputError } from "../errors.js";

export interface NamedContent {
  readonly name: string;
  readonly content: string | Uint8Array;
}

export const MAX_ZIP_ENTRIES = 0xffff;

/** Packs with zlib, which is several times faster than fflate's own deflate. */
class Deflated extends ZipPassThrough {
  override compression = 8;

  protected override process(chunk: Uint8Array, final: boolean): void {
    this.ondata(null, deflateRawSync(chunk, { level: 1 }), final);
  }
}

/** A zip archive in pieces, holding one file in memory at a time. */
export function* writeZip(files: Iterable<NamedContent>): Generator<Uint8Array> {
  const pending: Uint8Array[] = [];
  let written = 0;
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    written += chunk.length;
    pending.push(chunk);
  });
  for (const { name, content } of files) {
    const entry = new Deflated(name);
    zip.add(entry);
    entry.push(typeof content === "string" ? Buffer.from(content) : content, true);
    if (written >= 2 ** 32) throw new InputError("The zip archive would pass its limit of 4 GB. Export to a folder.");
    yield Buffer.concat(pending.splice(0));
  }
  zip.end();
  yield Buffer.concat(pending);
}
