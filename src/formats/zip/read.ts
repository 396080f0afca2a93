import { crc32, inflateRawSync } from "node:zlib";
import { LIMITS } from "../../base/size-limits.js";
import { refuse, unknownFormat } from "../text/source.js";
import { decodeText } from "../text/text.js";

// fflate writes our zips, but cannot safely read measurements: it checks no CRC, so a damaged digit passes as data. An
// entry that understates its size is inflated to its end, past our limits, and then silently cut short.

const [LOCAL, CENTRAL, END, END_64] = [0x04034b50, 0x02014b50, 0x06054b50, 0x06064b50];
const IN_ZIP64 = 0xffffffff;
/** Measurements shrink about tenfold at best; deflate's own ceiling is 1,032. */
const MAX_RATIO = 100;
const RATIO_APPLIES_BYTES = 16 * 2 ** 20;

export interface ZipEntry {
  /** Used only in messages and to find the bias. No entry is ever written to disk. */
  readonly path: string;
  read(): Uint8Array;
}

interface Listing {
  readonly path: string;
  readonly flags: number;
  readonly method: number;
  readonly crc: number;
  readonly size: number;
  readonly packed: number;
  readonly offset: number;
}

export function isZip(bytes: Uint8Array): boolean {
  return bytes[0] === 0x50 && bytes[1] === 0x4b && (bytes[2] === 3 || bytes[2] === 5) && bytes[3] === bytes[2] + 1;
}

/** The files in a zip archive, each unpacked only when it is read. */
export function zipEntries(bytes: Uint8Array, file: string): ZipEntry[] {
  if (bytes.length > LIMITS.fileBytes) refuse({ file }, null, "larger than the limit of 256 MB.", "too-large");
  const zip = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let listings: Listing[];
  try {
    listings = readDirectory(zip);
  } catch {
    return refuse({ file }, null, "the zip archive is damaged or cut short.");
  }
  const total = listings.reduce((sum, { size }) => sum + size, 0);
  if (total > LIMITS.fileBytes) refuse({ file }, null, "unzipped, it is larger than the limit of 256 MB.", "too-large");
  const swollen = (size: number, packed: number): boolean => size > RATIO_APPLIES_BYTES && size > MAX_RATIO * packed;
  const bomb = `it unzips to more than the limit of ${MAX_RATIO} times its size, as a zip bomb does.`;
  if (swollen(total, zip.length) || listings.some(({ size, packed }) => swollen(size, packed)))
    refuse({ file }, null, bomb, "too-large");
  return listings
    .filter(({ path }) => !path.endsWith("/"))
    .map((listing) => ({ path: listing.path, read: () => unpack(zip, listing, `${file}/${listing.path}`) }));
}

/** Reading past the end throws, which the caller reports as damage. */
function readDirectory(zip: Buffer): Listing[] {
  const signature = (value: number): Buffer => Buffer.from(Uint32Array.of(value).buffer);
  const end = zip.lastIndexOf(signature(END));
  let [count, at] = [zip.readUInt16LE(end + 10), zip.readUInt32LE(end + 16)];
  const end64 = count === 0xffff || at === IN_ZIP64 ? zip.lastIndexOf(signature(END_64), end) : -1;
  if (end64 >= 0) [count, at] = [32, 48].map((field) => Number(zip.readBigUInt64LE(end64 + field)));
  if (end < 0 || count > LIMITS.states) throw new RangeError();
  return Array.from({ length: count }, () => {
    if (zip.readUInt32LE(at) !== CENTRAL) throw new RangeError();
    const [flags, method, name, extra, comment] = [8, 10, 28, 30, 32].map((field) => zip.readUInt16LE(at + field));
    const path = decodeText(zip.subarray(at + 46, at + 46 + Math.min(name, 1000))).replaceAll("\\", "/");
    let wide = at + 46 + name;
    while (wide < at + 46 + name + extra && zip.readUInt16LE(wide) !== 1) wide += 4 + zip.readUInt16LE(wide + 2);
    let taken = 0;
    const [size, packed, offset] = [24, 20, 42]
      .map((field) => zip.readUInt32LE(at + field))
      .map((value) => (value === IN_ZIP64 ? Number(zip.readBigUInt64LE(wide + 4 + 8 * taken++)) : value));
    const crc = zip.readUInt32LE(at + 16);
    at += 46 + name + extra + comment;
    return { path, flags, method, crc, size, packed, offset };
  });
}

function unpack(zip: Buffer, { flags, method, crc, size, packed, offset }: Listing, file: string): Uint8Array {
  if (flags & 1) unknownFormat(file, "it is encrypted. Unzip it, and import the folder.");
  if (method !== 0 && method !== 8) {
    unknownFormat(file, `it is packed by method ${method}, not deflate. Unzip it, and import the folder.`);
  }
  try {
    const start = offset + 30 + zip.readUInt16LE(offset + 26) + zip.readUInt16LE(offset + 28);
    const data = zip.subarray(start, start + packed);
    const bytes = method === 0 ? data : inflateRawSync(data, { maxOutputLength: size + 1, chunkSize: size + 64 });
    if (zip.readUInt32LE(offset) === LOCAL && bytes.length === size && crc32(bytes) === crc) return bytes;
  } catch {
    // Reading past the end, or inflating past the stated size, is damage too.
  }
  return refuse({ file }, null, "it is damaged, or a zip bomb: it does not unpack to its stated size and checksum.");
}
