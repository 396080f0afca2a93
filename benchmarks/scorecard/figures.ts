export const SECTIONS = ["settling", "diagnosis", "verdict", "error-bars", "overall"] as const;
export type Section = (typeof SECTIONS)[number];

type Row = readonly [section: Section, otherwise: "false alarm" | "miss", right: string];

/** What the card counts: each figure's section, what a wrong case is, and what holds in a right one. */
export const FIGURES = {
  "settled-passes": ["settling", "false alarm", "A bench that has settled passes with no time added"],
  "lag-waited": ["settling", "false alarm", "A lag that can be waited for does not stop the run"],
  "lag-caught": ["settling", "miss", "A lag leaves no finished run off by over −55 dB"],
  "sound-unblamed": ["diagnosis", "false alarm", "A sound bench is given no wrong connection or part"],
  "bench-unblamed": ["diagnosis", "false alarm", "Nor is a bench with a fault of another kind"],
  "fault-noticed": ["diagnosis", "miss", "A wrong connection or part stops the run"],
  "fault-named": ["diagnosis", "miss", "A wrong connection or part is named rightly"],
  "sound-active": ["verdict", "false alarm", "A sound bench gets an active table"],
  "active-good": ["verdict", "miss", "An active table loses at most 0.2 dB"],
  "limit-kept": ["verdict", "miss", "A board that misses the user's limit gets no active table"],
  "gain-within": ["error-bars", "miss", "An entry's true gain lies within its error bar"],
  "loss-within": ["error-bars", "miss", "An entry loses no more than it has at stake"],
  "entry-tight": ["error-bars", "false alarm", "An entry's error bar is at most 0.2 dB"],
  "fit-answers": ["error-bars", "false alarm", "Well-spread states get a fit that predicts"],
  "fit-within": ["error-bars", "miss", "A predicted state's true error lies within its error bar"],
  "fit-tight": ["error-bars", "false alarm", "A fit's median error bar is at most 15 dB above the true error"],
  "sound-passes": ["overall", "false alarm", "A sound bench passes"],
  "sweep-right": ["overall", "miss", "A faulty sweep stops, or is right to −30 dB"],
  "recalibration-right": ["overall", "miss", "A faulty recalibration stops, or is right to −30 dB and 0.2 dB"],
  "unseen-right": ["overall", "miss", "The same two, for the kinds that no check is sure to see"],
  "no-crash": ["overall", "miss", "A case runs without a crash, and so is counted above"],
} as const satisfies Record<string, Row>;

export type Figure = keyof typeof FIGURES;

/** The largest difference in S from a right measurement that a finished run may hold. */
export const MOST_OFF_DB = -30;
/** The most that a table may lose against the board's true best. */
export const MOST_LOST_DB = 0.2;
