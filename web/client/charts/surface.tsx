import { h, type VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import type { Drawing } from "../../../src/analysis/plot/frame.js";
import type { Span } from "../../../src/analysis/plot/scale.js";
import { FONT, type Shape, type Size } from "../../../src/analysis/plot/shape.js";

/** A position in a drawing, in pixels from its top left corner. */
export interface Pointer {
  readonly drawing: Drawing;
  readonly x: number;
  readonly y: number;
}

export interface Gestures {
  /** A click inside the axes. */
  onPoint?(pointer: Pointer): void;
  /** A drag gives the range of x that it covered, and a double click undefined. */
  onZoom?(span: Span | undefined): void;
}

interface SurfaceProps extends Gestures, Size {
  readonly drawing: Drawing;
  onHover(pointer: Pointer | undefined): void;
}

/** A shorter drag, in pixels, is a click. */
const LEAST_DRAG = 6;

export function elementOf(node: Shape | string): VNode | string {
  return typeof node === "string" ? node : (h(node.tag, node.attributes, ...node.children.map(elementOf)) as VNode);
}

/** A drawing on the page, which follows the pointer. */
export function Surface({ drawing, width, height, onPoint, onZoom, onHover }: SurfaceProps): VNode {
  const { area } = drawing;
  const shapes = useMemo(() => <g>{drawing.shapes.map(elementOf)}</g>, [drawing]);
  const start = useRef<number | undefined>(undefined);
  const [dragged, setDragged] = useState<Span>();
  const pointerOf = ({ currentTarget, clientX, clientY }: PointerEvent): Pointer => {
    const { left, top } = (currentTarget as Element).getBoundingClientRect();
    return { drawing, x: area.left + Math.max(0, Math.min(area.width, clientX - left)), y: area.top + clientY - top };
  };
  const spanTo = (x: number, from = start.current ?? x): Span | undefined =>
    onZoom && Math.abs(x - from) >= LEAST_DRAG ? [Math.min(from, x), Math.max(from, x)] : undefined;
  const press = (event: PointerEvent): void => {
    if (event.button !== 0) return;
    start.current = pointerOf(event).x;
    (event.currentTarget as Element).setPointerCapture(event.pointerId);
  };
  const move = (event: PointerEvent): void => {
    onHover(pointerOf(event));
    setDragged(spanTo(pointerOf(event).x));
  };
  const cancel = (): void => {
    start.current = undefined;
    setDragged(undefined);
  };
  const release = (event: PointerEvent): void => {
    const span = spanTo(pointerOf(event).x);
    if (span) onZoom?.([drawing.x.valueAt(span[0]), drawing.x.valueAt(span[1])]);
    else if (start.current !== undefined) onPoint?.(pointerOf(event));
    cancel();
  };
  return (
    <svg width={width} height={height} {...FONT} aria-hidden="true">
      {shapes}
      {dragged && (
        <rect class="dragged" x={dragged[0]} y={area.top} width={dragged[1] - dragged[0]} height={area.height} />
      )}
      {/* biome-ignore lint/a11y/noStaticElementInteractions: sliders and fields do the same from the keyboard. */}
      <rect
        class="plot-area"
        x={area.left}
        y={area.top}
        width={area.width}
        height={area.height}
        onPointerDown={press}
        onPointerMove={move}
        onPointerUp={release}
        onPointerCancel={cancel}
        onPointerLeave={() => onHover(undefined)}
        onDblClick={() => onZoom?.(undefined)}
      />
    </svg>
  );
}
