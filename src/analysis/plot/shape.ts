type Attributes = Readonly<Record<string, string | number | undefined>>;

/** An SVG element as plain data. A page turns it into DOM nodes and a file into markup; a string is always text. */
export interface Shape {
  readonly tag: string;
  readonly attributes: Attributes;
  readonly children: readonly (Shape | string)[];
}

/** In pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

export interface Box extends Size {
  readonly left: number;
  readonly top: number;
}

export const FONT = { "font-family": "system-ui, Arial, sans-serif", "font-size": 11 };

export function shape(tag: string, attributes: Attributes, ...children: (Shape | string)[]): Shape {
  return { tag, attributes, children };
}

export function path(d: string, stroke: string, attributes: Attributes = {}): Shape {
  return shape("path", { d, stroke, fill: "none", ...attributes });
}

/** Text whose middle is at (x, y), unless `attributes` anchors it otherwise. */
export function text(words: string, x: number, y: number, fill: string, attributes: Attributes = {}): Shape {
  return shape("text", { x: pixel(x), y: pixel(y), dy: "0.35em", fill, "text-anchor": "middle", ...attributes }, words);
}

/** Draws a rim of the paper's colour around text, so that it can be read on top of lines. */
export function halo(paper: string): Attributes {
  return { stroke: paper, "stroke-width": 3, "paint-order": "stroke" };
}

/** Hides what lies outside a box. */
export function clipped({ left, top, width, height }: Box, shapes: readonly Shape[]): Shape {
  return shape("svg", { x: left, y: top, width, height, viewBox: `${left} ${top} ${width} ${height}` }, ...shapes);
}

/** A generous estimate, because no font can be measured outside a browser. */
export function textWidth(words: string, fontSize = FONT["font-size"]): number {
  return 0.62 * fontSize * words.length;
}

export function pixel(value: number): number {
  return Math.round(value * 10) / 10;
}

export function markup(node: Shape | string): string {
  if (typeof node === "string") return escaped(node);
  const attributes = Object.entries(node.attributes).map(([name, value]) =>
    value === undefined ? "" : ` ${name}="${escaped(String(value))}"`,
  );
  return `<${node.tag}${attributes.join("")}>${node.children.map(markup).join("")}</${node.tag}>`;
}

/** XML cannot hold control characters at all, so they become spaces. */
function escaped(words: string): string {
  return words.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`).replace(/\p{Cc}/gu, " ");
}
