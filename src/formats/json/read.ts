import { messageOf } from "../../findings/errors.js";
import { blankNetwork, type Network } from "../../rf/network.js";
import { LONGEST_RECORD, recordComments, unitsIn } from "../text/records.js";
import { checkLimit, type Reading, refuse, type Source, unknownFormat } from "../text/source.js";

const MAX_DEPTH = 20;

interface Span {
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

/** Reads a sweep document a state at a time: parsed whole, it would take ten times its size in memory. */
export function* readSweepDocument(source: Source): Generator<Reading> {
  const members = new Map<string, Span>();
  for (const span of spansIn(source, source.text.indexOf("{"))) if (members.size < 100) members.set(span.key, span);
  const member = (key: string): Span =>
    members.get(key) ?? unknownFormat(source.file, `it is JSON, but not a sweep document: it has no "${key}".`);
  const frequencies = Float64Array.from(numbersIn(source, member("frequencies"), "frequencies"));
  const z0 = numbersIn(source, member("z0"), "ports");
  if (frequencies.some((hz, point) => hz < 0 || (point > 0 && hz <= frequencies[point - 1]))) {
    refuse(source, null, '"frequencies" must rise, from 0 Hz or above.');
  }
  if (z0.some((ohms) => ohms <= 0)) refuse(source, null, '"z0" must be above 0 Ω for each port.');
  let count = 0;
  for (const _ of spansIn(source, member("states").start)) checkLimit(source, null, "states", ++count);
  const [correction, findings, units, planes] = ["correction", "findings", "units", "planes"].map((key) => {
    const span = members.get(key);
    if (span && span.end - span.start > 30 * LONGEST_RECORD)
      refuse(source, null, `"${key}" is past the limit of its size.`, "too-large");
    return span && parse(source, span);
  });
  const comments = recordComments({ correction, findings: findings ?? [], planes });
  let index = 0;
  for (const span of spansIn(source, member("states").start)) {
    const fail = (problem: string): never => refuse(source, lineAt(source, span.start), `state ${index}: ${problem}.`);
    const {
      bias = {},
      conditions = {},
      readings = {},
      label,
      s,
    }: Record<string, unknown> = Object(parse(source, span));
    const numbers = (value: unknown, problem: string): Reading["variables"] =>
      value instanceof Object && !Array.isArray(value) && Object.values(value).every(Number.isFinite)
        ? (value as Reading["variables"])
        : fail(problem);
    const network = networkOf(frequencies, z0, s, fail);
    yield {
      network,
      isExported: true,
      variables: numbers(bias, '"bias" must give a number for each voltage'),
      conditions: numbers(conditions, '"conditions" must give a number for each name'),
      readings: numbers(readings, '"readings" must give a number for each name'),
      units: unitsIn(units),
      comments,
      label: typeof label === "string" ? label : "",
    };
    index++;
  }
  if (index === 0) refuse(source, null, "it holds no states.");
}

function networkOf(frequencies: Float64Array, z0: number[], s: unknown, fail: (problem: string) => never): Network {
  const ports = z0.length;
  const list = (value: unknown, length: number): unknown[] =>
    Array.isArray(value) && value.length === length
      ? value
      : fail(`"s" must hold ${frequencies.length} matrices of ${ports} × ${ports} pairs`);
  const pairs = list(s, frequencies.length).flatMap((matrix) => list(matrix, ports).flatMap((row) => list(row, ports)));
  const network = blankNetwork(frequencies, z0);
  for (const [index, pair] of pairs.entries()) {
    if ((pair === null) !== (pairs[index % ports ** 2] === null)) fail("a parameter is null at only some frequencies");
    if (pair === null) continue;
    if (!list(pair, 2).every(Number.isFinite)) fail("a value is not a finite number");
    network.s.set(pair as number[], 2 * index);
  }
  if (network.s.every(Number.isNaN)) fail("it holds no measured parameter");
  return network;
}

function numbersIn(source: Source, span: Span, what: "frequencies" | "ports"): number[] {
  let count = 0;
  for (const _ of spansIn(source, span.start)) checkLimit(source, null, what, ++count);
  const values = parse(source, span);
  if (Array.isArray(values) && values.every(Number.isFinite)) return values;
  return refuse(source, lineAt(source, span.start), `"${span.key}" must be a list of numbers.`);
}

function parse(source: Source, { start, end }: Span): unknown {
  try {
    return JSON.parse(source.text.slice(start, end));
  } catch (error) {
    return refuse(source, lineAt(source, start), `it is not valid JSON (${messageOf(error).slice(0, 100)}).`);
  }
}

/** Where the members of the object, or the items of the list, that opens at or after `from` lie. */
function* spansIn(source: Source, from: number): Generator<Span> {
  const { text } = source;
  let at = from;
  while (text[at] <= " ") at++;
  if (text[at] !== "{" && text[at] !== "[") refuse(source, lineAt(source, at), "a list is expected here.");
  for (let key = ""; ; ) {
    const start = at + 1;
    at = nextDelimiter(source, start);
    if (text[at] === ":") key = String(parse(source, { key, start, end: at }));
    else {
      let first = start;
      while (first < at && text[first] <= " ") first++;
      if (first < at) yield { key, start: first, end: at };
      if (text[at] !== ",") return;
    }
  }
}

function nextDelimiter(source: Source, from: number): number {
  const { text } = source;
  for (let at = from, depth = 0; at < text.length; at++) {
    const sign = text[at];
    if (sign === '"') for (at++; at < text.length && text[at] !== '"'; ) at += text[at] === "\\" ? 2 : 1;
    else if (sign === "{" || sign === "[") {
      if (++depth > MAX_DEPTH) refuse(source, lineAt(source, at), "it is nested deeper than a sweep document.");
    } else if (sign === "}" || sign === "]" ? depth-- === 0 : depth === 0 && (sign === "," || sign === ":")) {
      return at;
    }
  }
  return refuse(source, lineAt(source, text.length), "the file is cut short: a bracket is not closed.");
}

function lineAt({ text }: Source, offset: number): number {
  let line = 1;
  for (let at = 0; at < offset; at++) if (text[at] === "\n") line++;
  return line;
}
