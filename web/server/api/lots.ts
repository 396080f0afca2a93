import { type KnownBoards, type Lot, type LotBoard, lotBoard, lotOf } from "../../../src/analysis/report/lot.js";
import { PAGE } from "../../../src/findings/kind.js";
import { tags } from "../input.js";
import { get } from "../route.js";

export interface LotView extends Lot {
  /** What the lot's newest run made of its board. A retest that gave no verdict shows only here. */
  readonly last: LotBoard | null;
}

const known: KnownBoards = new Map();

export const lotRoutes = [
  get("/lot", "analysis", { tag: tags.element }, (store, { tag }): LotView => {
    const [newest] = store.runs({ tag, procedure: "recalibrate" }).sort((a, b) => b.run - a.run);
    return { ...lotOf(store, tag, PAGE, known), last: newest?.serial ? lotBoard(store, [newest], PAGE) : null };
  }),
];
