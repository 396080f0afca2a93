import type { VNode } from "preact";
import type { Span } from "../../../src/analysis/plot/scale.js";
import { setQuery, useQuery } from "../state/location.js";
import { Button } from "../ui/button.js";
import { NumberInput } from "../ui/number-input.js";

interface ScaleSetting {
  readonly range: Span | undefined;
  fix(range: Span | undefined): void;
}

/** The range that the page's address fixes for the plot of this title. */
export function useFixedScale(title: string): ScaleSetting {
  const key = `scale.${title}`;
  const [low, high] = useQuery().get(key)?.split(",").map(Number) ?? [];
  return {
    range: Number.isFinite(high - low) && high > low ? [low, high] : undefined,
    fix: (range) => setQuery({ [key]: range?.join() }),
  };
}

/** Holds the scale that is `shown`, so that it stays while the state changes, and lets its ends be typed. */
export function FixedScale({ title, shown, range, fix }: ScaleSetting & { title: string; shown: Span }): VNode {
  const end = (name: string, at: 0 | 1): VNode => {
    const type = (value: number): void => {
      const [low, high] = shown.with(at, value);
      if (high <= low) throw new Error("The top of the scale must lie above its bottom.");
      fix([low, high]);
    };
    return <NumberInput label={`${name} of the scale of ${title}`} value={shown[at]} onChange={type} />;
  };
  return (
    <>
      {range && (
        <span class="range">
          {end("Bottom", 0)}to{end("Top", 1)}
        </span>
      )}
      <Button
        class="quiet"
        text={range ? "Auto" : "Fix scale"}
        label={`${range ? "Free" : "Fix"} the scale of ${title}`}
        onClick={() => fix(range ? undefined : roundedOutwards(shown))}
      />
    </>
  );
}

function roundedOutwards([low, high]: Span): Span {
  const step = 10 ** Math.floor(Math.log10((high - low) / 3));
  const rounded = (steps: number): number => Number((steps * step).toPrecision(10));
  return [rounded(Math.floor(low / step)), rounded(Math.ceil(high / step))];
}
