export interface Palette {
  readonly paper: string;
  readonly ink: string;
  readonly muted: string;
  readonly grid: string;
  readonly series: readonly string[];
}

/** How one series is drawn and named. */
export interface Stroke {
  readonly label: string;
  /** An index into the palette's series, or a CSS colour. */
  readonly colour: number | string;
  readonly dashed?: boolean;
  /** Drawn thinner, as one of many. */
  readonly thin?: boolean;
}

// The series follow Okabe and Ito's colours for colour-blind readers, lightened or darkened to stand out on the paper.
export const PALETTES: Record<"light" | "dark", Palette> = {
  light: {
    paper: "#ffffff",
    ink: "#1a2230",
    muted: "#5b6678",
    grid: "#e1e5ec",
    series: ["#0072b2", "#d55e00", "#009e73", "#c4639a", "#c98a00", "#3fa2dc", "#444b57", "#6b4fbb"],
  },
  dark: {
    paper: "#171c25",
    ink: "#e4e9f1",
    muted: "#98a3b5",
    grid: "#2c3442",
    series: ["#56b4e9", "#f5893a", "#2cc79c", "#e293bf", "#f0e442", "#6f8ff5", "#c5ccd8", "#b39df5"],
  },
};

export function colourOf({ series }: Palette, colour: Stroke["colour"]): string {
  return typeof colour === "string" ? colour : series[colour % series.length];
}

export function strokeStyle({ dashed, thin }: Stroke): Record<string, string | number | undefined> {
  return {
    "stroke-width": dashed || thin ? 1.25 : 1.9,
    "stroke-dasharray": dashed ? "5 3" : undefined,
    "stroke-linejoin": "round",
  };
}

/** Samples of viridis (van der Walt and Smith, CC0), whose lightness rises evenly. */
const VIRIDIS = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

/** The colour at a share from 0 to 1. */
export function rampColour(share: number): string {
  const position = Math.max(0, Math.min(1, share)) * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(position), VIRIDIS.length - 2);
  const mixed = VIRIDIS[below].map((part, at) => part + (position - below) * (VIRIDIS[below + 1][at] - part));
  return `rgb(${mixed.map(Math.round).join()})`;
}
