import { InputError } from "../findings/errors.js";
import { type Finding, finding } from "../findings/finding.js";
import type { FittedModel } from "../model/fitted.js";
import { atMeasuredPlane, withAuto } from "../rf/planes.js";
import { predictedPerformance, targetOf } from "./entry.js";
import { entryName, type LookupTable } from "./table.js";

/** About 5 mm. Any layout has this much track between its last part and the antenna's pads. */
const USUAL_SECONDS = 30e-12;

/**
 * Says so if a table of `model` is for an antenna at the far end of a track that nothing explains, with what it would
 * lose at the pads. Throws an `InputError` if that track was to be removed, and is not known.
 */
export function antennaPlaneFindings(model: FittedModel, table: Omit<LookupTable, "findings">): Finding[] {
  const { planes, scenarios, entries } = table;
  if (planes?.length !== 2 || scenarios.length === 0) return [];
  const { track, auto, fixture, removedSeconds } = planes[1];
  if (auto && !track) throw new InputError(finding("track-unknown", { board: model.board.name }));
  if (auto || !track || track.delaySeconds - 2 * track.errorSeconds < USUAL_SECONDS) return [];
  const atPads = withAuto(planes);
  const [worst] = entries
    .map((entry) => {
      const target = targetOf(table, entry);
      const moved = { ...target, antennas: target.antennas.map((antenna) => atMeasuredPlane(antenna, atPads)) };
      const [gainDb, atPadsDb] = [target, moved].map(
        (each) => predictedPerformance(model, each, entry.bias).gainDb ?? 0,
      );
      return { entry: entryName(entry), gainDb, atPadsDb };
    })
    .sort((a, b) => a.atPadsDb - a.gainDb - (b.atPadsDb - b.gainDb));
  const { delaySeconds } = track;
  // A bench file's delay lies on the analyser's side of its fixture, so behind a fixture only "auto" is right.
  return [
    finding("track-at-antenna", {
      ...worst,
      delaySeconds,
      totalSeconds: fixture ? null : removedSeconds + delaySeconds,
    }),
  ];
}
