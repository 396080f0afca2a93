import type { Document, Scalar, YAMLMap, YAMLSeq } from "yaml";
import { isAlias, isCollection, isMap, isNode, isPair, isScalar, visit } from "yaml";
import { LOST, quoted } from "../text/text.js";
import { MAX_DEPTH } from "./text.js";

const MAX_EXPANDED = 50_000;
const MAX_ALIASES = 500;

export type Fail = (offset: number | undefined, problem: string) => never;

/** Joins numbers that a decimal comma split, and refuses repeated keys and aliases that blow the document up. */
export function checkTree(root: unknown, text: string, fail: Fail): void {
  const anchored = new Map<string, number>();
  let aliases = 0;
  const sizeOf = (node: unknown, depth: number): number => {
    if (isPair(node)) return sizeOf(node.key, depth) + sizeOf(node.value, depth);
    if (!isNode(node)) return 0;
    const at = node.range?.[0];
    if (isAlias(node)) {
      if (++aliases > MAX_ALIASES) fail(at, `more than the limit of ${MAX_ALIASES} aliases.`);
      return anchored.get(node.source) ?? fail(at, `the alias *${node.source} names no anchor that ends before it.`);
    }
    if (depth > MAX_DEPTH) fail(at, `nested deeper than the limit of ${MAX_DEPTH} levels.`);
    if (isScalar(node) && String(node.value).includes(LOST)) fail(at, `${quoted(String(node.value))} cannot be read.`);
    if (node.anchor) anchored.delete(node.anchor);
    if (isMap(node)) checkMap(node, text, fail);
    const items: unknown[] = isCollection(node) ? node.items : [];
    const size = items.reduce((sum: number, item) => sum + sizeOf(item, depth + 1), 1);
    if (size > MAX_EXPANDED) fail(at, "its aliases expand past the limit of 50,000 values.");
    if (node.anchor) anchored.set(node.anchor, size);
    return size;
  };
  sizeOf(root, 0);
}

function checkMap(map: YAMLMap, text: string, fail: Fail): void {
  // In { value: 2,7nH }, YAML sees the value 2 and then a key 7nH with none.
  map.items = map.items.filter(({ key, value }, at, items) => {
    const before = items[at - 1]?.value;
    if (!map.flow || value !== null || !isScalar(before) || !isScalar(key) || !isSplit(before, key, text)) return true;
    before.value = before.source = `${before.source},${key.source}`;
    return false;
  });
  const seen = new Set<string>();
  for (const { key } of map.items) {
    if (!isScalar(key)) fail(isNode(key) ? key.range?.[0] : map.range?.[0], "a key must be a plain name.");
    if (seen.size === seen.add(String(key.value)).size)
      fail(key.range?.[0], `"${key.value}" is given twice; keys must be unique.`);
  }
}

/** For a list with too many items, such as the pair [0, 4,7pF]. Gives whether any were joined. */
export function joinDecimals(list: YAMLSeq, text: string): boolean {
  const splits = mixedSplits(list, text);
  for (const [left, right] of splits) left.value = left.source = `${left.source},${right.source}`;
  list.items = list.items.filter((item) => !splits.some(([, right]) => right === item));
  return splits.length > 0;
}

/** Where the schema allows either, [0, 1,5, 3] has three numbers or four. */
export function checkListCommas(document: Document, text: string, fail: Fail): void {
  visit(document, {
    Seq(_, list) {
      for (const [left, right] of mixedSplits(list, text)) {
        const advice = "In a list, write a decimal point, or a space after the comma.";
        fail(left.range?.[0], `"${left.source},${right.source}" could be one number or two. ${advice}`);
      }
    },
  });
}

/** The commas between digits, in a list of numbers whose other commas have a space. */
function mixedSplits({ items }: YAMLSeq, text: string): [Scalar, Scalar][] {
  const numbers = items.filter((item): item is Scalar => isScalar(item) && /^[+-]?\d/.test(item.source ?? ""));
  const splits = numbers
    .slice(1)
    .flatMap((right, at): [Scalar, Scalar][] => (isSplit(numbers[at], right, text) ? [[numbers[at], right]] : []));
  return numbers.length === items.length && splits.length < items.length - 1 ? splits : [];
}

function isSplit(left: Scalar, right: Scalar, text: string): boolean {
  const between = text.slice(left.range?.[1], right.range?.[0]);
  return (
    between === "," && left.type === "PLAIN" && /^[+-]?\d+$/.test(left.source ?? "") && /^\d/.test(right.source ?? "")
  );
}
