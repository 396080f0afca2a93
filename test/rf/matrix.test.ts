import { expect, test } from "vitest";
import { gaussian, seededRandom } from "../../src/base/random.js";
import { multiply } from "../../src/rf/complex.js";
import {
  determinant,
  divideRight,
  identity,
  inverse,
  matrixOf,
  product,
  solve,
  submatrix,
  transpose,
} from "../../src/rf/matrix.js";
import { expectClose, matrix } from "../support/close.js";

const J = [0, 1];
const [X, Y, Z] = [
  matrix([
    [0, 1],
    [1, 0],
  ]),
  matrix([
    [0, [0, -1]],
    [J, 0],
  ]),
  matrix([
    [1, 0],
    [0, -1],
  ]),
];

test("the Pauli matrices multiply to j and have determinant −1", () => {
  expectClose(
    product(product(X, Y), Z),
    matrix([
      [J, 0],
      [0, J],
    ]),
  );
  for (const pauli of [X, Y, Z]) expectClose(determinant(pauli), [-1, 0]);
});

test("the Hilbert matrix has its known inverse and determinant", () => {
  const hilbert = matrixOf(3, 3, (m, n) => [1 / (m + n + 1), 0]);
  expectClose(
    inverse(hilbert),
    matrix([
      [9, -36, 30],
      [-36, 192, -180],
      [30, -180, 180],
    ]),
  );
  expectClose(determinant(hilbert), [1 / 2160, 0], 15);
});

test("a tiny leading entry costs no accuracy", () => {
  expectClose(
    solve(
      matrix([
        [1e-20, 1],
        [1, 1],
      ]),
      matrix([[1], [2]]),
    ),
    matrix([[1], [1]]),
  );
});

test("a singular matrix has determinant 0 and no finite inverse, and an empty one determinant 1", () => {
  const singular = matrix([
    [1, 2],
    [2, 4],
  ]);
  expectClose(determinant(singular), [0, 0]);
  expect(inverse(singular).data.every(Number.isFinite)).toBe(false);
  expect(determinant(identity(0))).toEqual([1, 0]);
});

test("rows and columns keep their places in a matrix that is not square", () => {
  const wide = matrix([
    [1, 2, J],
    [4, 5, 6],
  ]);
  expectClose(
    transpose(wide),
    matrix([
      [1, 4],
      [2, 5],
      [J, 6],
    ]),
  );
  expectClose(submatrix(wide, [1, 0], [2]), matrix([[6], [J]]));
  expectClose(product(wide, matrix([[1], [0], [J]])), matrix([[0], [[4, 6]]]));
});

test.each([1, 2, 5, 9])("division undoes a product and determinants multiply, at size %i", (size) => {
  const random = seededRandom(size);
  const [a, b] = [0, 1].map(() => matrixOf(size, size, () => [gaussian(random), gaussian(random)]));
  expectClose(solve(a, product(a, b)), b);
  expectClose(divideRight(product(a, b), b), a);
  expectClose(determinant(product(a, b)), multiply(determinant(a), determinant(b)), 4);
});
