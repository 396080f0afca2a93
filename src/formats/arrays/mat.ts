import { bytesOf } from "../../base/json.js";
import { InputError } from "../../findings/errors.js";
import { finding } from "../../findings/finding.js";
import { type Arrays, isTexts } from "./variables.js";

// Level 5 of MathWorks' "MAT-File Format", little-endian and not compressed. Each element is a type, a size and its
// data, padded to 8 bytes. Arrays are stored with the first index changing fastest.

export const MAT_SIGNATURE = "MATLAB 5.0 MAT-file, exported by tunebench";

const TYPE = { int8: 1, int32: 5, uint32: 6, double: 9, matrix: 14, utf8: 16, utf16: 17 };
const CLASS = { cell: 1, char: 4, double: 6, complexDouble: 0x0806 };

/** `s` is ports × ports × points × states, so that `s(:, :, :, k)` is what the RF Toolbox's `sparameters` takes. */
export function writeMat({ vectors, bias, points, ports, networks }: Arrays): Iterable<Uint8Array> {
  const states = bias.length;
  const partBytes = 8 * ports ** 2 * points * states;
  if (2 * partBytes >= 2 ** 31 - 1000) {
    throw new InputError(finding("export-limit", { text: "A .mat file holds at most 2 GB in one array." }));
  }
  return (function* () {
    yield Buffer.from(`${MAT_SIGNATURE.padEnd(124)}\0\x01IM`, "latin1");
    for (const [name, vector] of Object.entries(vectors)) yield vectorOf(name, vector);
    const columns = bias[0].flatMap((_, column) => bias.map((row) => row[column]));
    yield matrix("bias", CLASS.double, [states, bias[0].length], doubles(columns));
    const head = matrixHead("s", CLASS.complexDouble, [ports, ports, points, states]);
    yield Buffer.concat([tag(TYPE.matrix, head.length + 2 * (8 + partBytes)), head]);
    // All real parts come before all imaginary ones.
    for (const part of [0, 1]) {
      yield tag(TYPE.double, partBytes);
      for (const { s } of networks()) {
        const values = new Float64Array(s.length / 2);
        for (let at = 0; at < values.length; at++) {
          const [row, column] = [at % ports, Math.floor(at / ports) % ports];
          values[at] = s[2 * (at + (row - column) * (ports - 1)) + part];
        }
        yield bytesOf(values);
      }
    }
  })();
}

function vectorOf(name: string, vector: Arrays["vectors"][string]): Buffer {
  if (typeof vector === "string") {
    // SciPy counts characters, and fails on one that takes two units of UTF-16. Such a text is written as SciPy writes it.
    const { length } = [...vector];
    const data =
      length === vector.length
        ? element(TYPE.utf16, Buffer.from(vector, "utf16le"))
        : element(TYPE.utf8, Buffer.from(vector));
    return matrix(name, CLASS.char, [vector === "" ? 0 : 1, length], data);
  }
  if (!isTexts(vector)) return matrix(name, CLASS.double, [vector.length, 1], doubles(vector));
  return matrix(name, CLASS.cell, [vector.length, 1], Buffer.concat(vector.map((text) => vectorOf("", text))));
}

function matrix(name: string, kind: number, dimensions: readonly number[], data: Uint8Array): Buffer {
  return element(TYPE.matrix, Buffer.concat([matrixHead(name, kind, dimensions), data]));
}

function matrixHead(name: string, kind: number, dimensions: readonly number[]): Buffer {
  return Buffer.concat([
    element(TYPE.uint32, Buffer.from(Uint32Array.of(kind, 0).buffer)),
    element(TYPE.int32, Buffer.from(Int32Array.from(dimensions).buffer)),
    element(TYPE.int8, Buffer.from(name)),
  ]);
}

function doubles(values: ArrayLike<number>): Buffer {
  return element(TYPE.double, bytesOf(Float64Array.from(values)));
}

function element(type: number, data: Uint8Array): Buffer {
  return Buffer.concat([tag(type, data.length), data, Buffer.alloc(-data.length & 7)]);
}

function tag(type: number, bytes: number): Buffer {
  return Buffer.from(Uint32Array.of(type, bytes).buffer);
}
