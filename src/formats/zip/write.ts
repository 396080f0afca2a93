import { deflateRawSync } from "node:zlib";
import { Zip, ZipPassThrough } from "fflate";
import { InputError } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";

export interface NamedContent {
  readonly name: string;
  readonly content: string | Uint8Array;
}

/** A file that may be too large to hold in memory. It is stored without compression. */
export interface NamedChunks {
  readonly name: string;
  readonly chunks: Iterable<Uint8Array>;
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
export function* writeZip(files: Iterable<NamedContent | NamedChunks>): Generator<Uint8Array> {
  const pending: Uint8Array[] = [];
  let written = 0;
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    written += chunk.length;
    pending.push(chunk);
  });
  const flushed = (): Uint8Array => {
    if (written >= 2 ** 32)
      throw new InputError(finding("export-limit", { text: "The zip archive would pass its limit of 4 GB." }));
    return Buffer.concat(pending.splice(0));
  };
  for (const file of files) {
    const entry = "chunks" in file ? new ZipPassThrough(file.name) : new Deflated(file.name);
    zip.add(entry);
    for (const chunk of "chunks" in file ? file.chunks : []) {
      entry.push(chunk);
      yield flushed();
    }
    entry.push(Buffer.from("content" in file ? file.content : ""), true);
    yield flushed();
  }
  zip.end();
  yield Buffer.concat(pending);
}
