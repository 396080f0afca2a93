import type { VNode } from "preact";
import type { Span } from "../../../src/analysis/plot/scale.js";
import type { Band } from "../../../src/rf/bands.js";
import { setQuery } from "../state/location.js";
import { Select } from "../ui/select.js";
import { useZoom } from "./view.js";

/** Zooms all plots to a band and its surroundings, and puts the marker in it. */
export function ZoomChoice({ bands }: { bands: readonly Band[] }): VNode | null {
  const { zoom, onZoom } = useZoom();
  if (bands.length === 0 && !zoom) return null;
  const shown = bands.find((band) => String(around(band)) === String(zoom))?.name ?? (zoom ? "As dragged" : "");
  const choose = (name: string): void => {
    const band = bands.find((each) => each.name === name);
    if (!band) onZoom(undefined);
    else {
      const [from, to] = around(band);
      setQuery({ from, to, hz: (band.ranges[0].startHz + band.ranges[0].stopHz) / 2 });
    }
  };
  const names = bands.map(({ name }) => name);
  return <Select label="Zoom" none="Whole sweep" value={shown} options={names} onChange={choose} />;
}

function around({ ranges }: Band): Span {
  const from = Math.min(...ranges.map(({ startHz }) => startHz));
  const to = Math.max(...ranges.map(({ stopHz }) => stopHz));
  const margin = Math.max((to - from) / 2, from / 100);
  return [Math.round(from - margin), Math.round(to + margin)];
}
