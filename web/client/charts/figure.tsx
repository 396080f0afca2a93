import type { ComponentChildren, VNode } from "preact";
import { useRef } from "preact/hooks";
import { Card } from "../ui/card.js";
import { saveImage } from "./image.js";
import { DASH, type Stroke } from "./line.js";
import { seriesColour, usePalette } from "./palette.js";

export interface FigureProps {
  readonly title: string;
  /** What the plot is of. It heads the saved image. */
  readonly subject?: string;
  readonly tools?: ComponentChildren;
  readonly class?: string;
  /** Follows the plot. */
  readonly footer?: ComponentChildren;
}

interface Contents {
  readonly legend: readonly Stroke[];
  /** The values under the pointer: one per entry of the legend, and where that is. */
  readonly readings?: readonly string[];
  readonly position?: string;
  readonly children: ComponentChildren;
}

/** A card around one canvas, with its legend and a button that saves both as an image. */
export function Figure(props: FigureProps & Contents): VNode {
  const { title, subject, tools, legend, readings, position, children, footer } = props;
  const palette = usePalette();
  const figure = useRef<HTMLElement>(null);
  const save = (): void => {
    const canvas = figure.current?.querySelector("canvas");
    if (canvas) saveImage(canvas, [title, subject].filter(Boolean).join(" · "), legend, palette);
  };
  const button = (
    <button type="button" class="quiet" aria-label={`Save ${title} as an image`} onClick={save}>
      PNG
    </button>
  );
  return (
    <Card title={title} class={props.class} tools={[tools, button]}>
      <figure ref={figure}>
        {children}
        {position && <span class="position">{position}</span>}
        <figcaption class="legend">
          {legend.map((stroke, index) => (
            <span key={stroke.label}>
              <Swatch stroke={stroke} colour={seriesColour(palette, stroke.colour)} />
              {stroke.label}
              {readings?.[index] && <b>{readings[index]}</b>}
            </span>
          ))}
        </figcaption>
      </figure>
      {footer}
    </Card>
  );
}

function Swatch({ stroke, colour }: { stroke: Stroke; colour: string }): VNode {
  return (
    <svg width="18" height="8" aria-hidden="true">
      <path d="M0 4h18" stroke={colour} stroke-width="2.5" stroke-dasharray={stroke.dashed ? DASH.join() : undefined} />
    </svg>
  );
}
