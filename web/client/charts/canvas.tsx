import type { VNode } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { FONT } from "./palette.js";
import { useWidth } from "./use-width.js";

/** In CSS pixels from the canvas's top left corner. */
export interface Pointer {
  readonly x: number;
  readonly y: number;
  readonly width: number;
}

interface CanvasProps {
  readonly label: string;
  readonly height: number;
  /** Called again whenever it is another function, so keep it in `useCallback`. */
  draw(context: CanvasRenderingContext2D, width: number): void;
  onPick?(pointer: Pointer): void;
  onHover?(pointer: Pointer | undefined): void;
}

export function Canvas({ label, height, draw, onPick, onHover }: CanvasProps): VNode {
  const frame = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const width = useWidth(frame);
  useLayoutEffect(() => {
    const context = canvas.current?.getContext("2d");
    if (!context || width === 0) return;
    context.canvas.width = Math.round(width * devicePixelRatio);
    context.canvas.height = Math.round(height * devicePixelRatio);
    context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(context, { font: FONT, textBaseline: "middle", textAlign: "center", lineJoin: "round" });
    draw(context, width);
  }, [draw, width, height]);
  const pointerOf = (event: MouseEvent): Pointer => ({ x: event.offsetX, y: event.offsetY, width });
  return (
    <div ref={frame} class="plot" role="img" aria-label={label} style={{ height: `${height}px` }}>
      <canvas
        ref={canvas}
        class={onPick ? "whole pickable" : "whole"}
        onClick={(event) => onPick?.(pointerOf(event))}
        onMouseMove={(event) => onHover?.(pointerOf(event))}
        onMouseLeave={() => onHover?.(undefined)}
      />
    </div>
  );
}
