import { bytesOf } from "../../base/json.js";
import { type NamedChunks, writeZip } from "../zip/write.js";
import { type Arrays, isTexts } from "./variables.js";

// An .npz file is a zip of arrays in version 1.0 of NumPy's NPY format. None needs `allow_pickle`.

/** `s` is states × points × ports × ports, so that `s[k]` is what scikit-rf's `Network` takes. */
export function writeNpz({ vectors, bias, points, ports, networks }: Arrays): Iterable<Uint8Array> {
  function* traces(): Generator<Uint8Array> {
    yield npyHeader("<c16", [bias.length, points, ports, ports]);
    for (const { s } of networks()) yield bytesOf(s);
  }
  const files: NamedChunks[] = [
    ...Object.entries(vectors).map(([name, vector]) => ({ name: `${name}.npy`, chunks: vectorChunks(vector) })),
    { name: "bias.npy", chunks: doubles(bias.flat(), [bias.length, bias[0].length]) },
    { name: "s.npy", chunks: traces() },
  ];
  return writeZip(files);
}

function vectorChunks(vector: Arrays["vectors"][string]): Uint8Array[] {
  if (typeof vector !== "string" && !isTexts(vector)) return doubles(vector, [vector.length]);
  const texts = [vector].flat().map((text) => Array.from(text, (character) => Number(character.codePointAt(0))));
  const width = texts.reduce((most, { length }) => Math.max(most, length), 1);
  const characters = new Uint32Array(width * texts.length);
  for (const [at, text] of texts.entries()) characters.set(text, at * width);
  return [npyHeader(`<U${width}`, typeof vector === "string" ? [] : [texts.length]), new Uint8Array(characters.buffer)];
}

function doubles(values: ArrayLike<number>, shape: readonly number[]): Uint8Array[] {
  return [npyHeader("<f8", shape), bytesOf(Float64Array.from(values))];
}

/** It is padded so that the data start at a multiple of 64 bytes. */
function npyHeader(type: string, shape: readonly number[]): Uint8Array {
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(" ")})}`;
  const length = 64 * Math.ceil((text.length + 11) / 64) - 10;
  return Buffer.from(
    `\x93NUMPY\x01\0${String.fromCharCode(length & 0xff, length >> 8)}${text.padEnd(length - 1)}\n`,
    "latin1",
  );
}
