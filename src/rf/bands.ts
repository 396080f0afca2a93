import { suggest } from "../base/suggest.js";
import { formatQuantity, parseQuantity } from "../base/units.js";
import { InputError } from "../findings/errors.js";
import type { Band, FrequencyRange } from "../records/network.js";
import { pointsWithin } from "./network.js";

export type { Band, FrequencyRange };

/** Edges in MHz: uplink then downlink, or the one range of a time-duplex band (3GPP TS 36.101; IEEE 802.11). */
const EDGES: Record<string, readonly number[]> = {
  B1: [1920, 1980, 2110, 2170],
  B2: [1850, 1910, 1930, 1990],
  B3: [1710, 1785, 1805, 1880],
  B4: [1710, 1755, 2110, 2155],
  B5: [824, 849, 869, 894],
  B7: [2500, 2570, 2620, 2690],
  B8: [880, 915, 925, 960],
  B12: [699, 716, 729, 746],
  B13: [777, 787, 746, 756],
  B17: [704, 716, 734, 746],
  B20: [832, 862, 791, 821],
  B25: [1850, 1915, 1930, 1995],
  B28: [703, 748, 758, 803],
  B38: [2570, 2620],
  B40: [2300, 2400],
  B41: [2496, 2690],
  WLAN: [2401, 2483],
};

export const STANDARD_BANDS: readonly Band[] = Object.entries(EDGES).map(([name, edges]) => {
  const [first, second] = [0, 2].map((at) => ({ startHz: edges[at] * 1e6, stopHz: edges[at + 1] * 1e6 }));
  const uplink: FrequencyRange = { ...first, direction: "UL" };
  return { name, ranges: edges.length === 2 ? [first] : [uplink, { ...second, direction: "DL" }] };
});

/** Each channel is searched for, and verified, by itself. */
const MOST_CHANNELS = 256;
/** In channels. */
const ROUNDING = 1e-6;

/**
 * Reads `B20`, `B20-UL`, `B20-DL`, `WLAN`, the name of one of `custom`, or a new band such as `ISM=863MHz:870MHz`.
 * `B3-DL+B20-DL` is one band with the ranges of both, for carrier aggregation. A width after a `/` marks it for
 * splitting into channels.
 */
export function parseBand(text: string, custom: readonly Band[] = []): Band {
  if (text.includes("/")) return parseSplit(text, custom);
  const edges = /^([\w.+-]+)\s*=\s*([^:]+):([^:]+)$/.exec(text.trim());
  if (edges) {
    const [startHz, stopHz] = [parseQuantity(edges[2], "Hz"), parseQuantity(edges[3], "Hz")];
    if (startHz === undefined || stopHz === undefined || !(startHz > 0 && stopHz >= startHz)) {
      throw new InputError(`Band "${text}" needs a lower and an upper edge, such as ISM=863MHz:870MHz.`);
    }
    return { name: edges[1], ranges: [{ startHz, stopHz }] };
  }
  const known = [...custom, ...custom.flatMap(channelsOf), ...STANDARD_BANDS];
  const named = (name: string): Band | undefined => known.find((band) => band.name.toUpperCase() === name);
  const name = text.trim().toUpperCase();
  const whole = named(name);
  if (whole) return whole;
  if (/^[^+]+(\+[^+]+)+$/.test(name)) {
    const joined = name.split("+").map((part) => parseBand(part, custom));
    const all = joined.flatMap((band) => band.ranges);
    const ranges = [...new Map(all.map((range) => [`${range.startHz}:${range.stopHz}`, range])).values()];
    return { name: joined.map((band) => band.name).join("+"), ranges: ranges.sort((a, b) => a.startHz - b.startHz) };
  }
  const [, base, direction] = /^(.+)-(UL|DL)$/.exec(name) ?? [];
  const both = named(base);
  if (both) {
    // A time-duplex band uses its one range in both directions.
    const ranges = both.ranges.filter((range) => (range.direction ?? direction) === direction);
    return { name: `${both.name}-${direction}`, ranges, ...(both.channelHz && { channelHz: both.channelHz }) };
  }
  const names = [...new Set(known.map((band) => band.channelOf ?? band.name))];
  throw new InputError(`There is no band "${text}". ${suggest(text, names)} Or give its edges: ISM=863MHz:870MHz.`);
}

/** Reads `ISM=902MHz:928MHz/2MHz` or `B40/10MHz`. */
function parseSplit(text: string, custom: readonly Band[]): Band {
  const [whole, width, ...more] = text.split("/");
  const { name, ranges } = parseBand(whole, custom);
  const channelHz = more.length === 0 ? parseQuantity(width, "Hz") : undefined;
  if (channelHz === undefined || !(channelHz > 0)) {
    throw new InputError(`Band "${text}" needs the width of a channel after the /, such as ISM=902MHz:928MHz/2MHz.`);
  }
  const each = formatQuantity(channelHz, "Hz");
  const counts = ranges.map(({ startHz, stopHz }) => (stopHz - startHz) / channelHz);
  if (counts.some((other) => Math.abs(other - counts[0]) > ROUNDING)) {
    throw new InputError(`The ranges of band ${name} differ in width, so split each of them by itself.`);
  }
  if (counts[0] < 1 - ROUNDING) throw new InputError(`Band "${text}" is narrower than one channel of ${each}.`);
  if (counts[0] > MOST_CHANNELS + ROUNDING) {
    throw new InputError(
      `Band "${text}" has more than ${MOST_CHANNELS} channels of ${each}. Give a greater width, with its unit.`,
    );
  }
  return { name, ranges, channelHz };
}

/**
 * A band's channels, or the band itself if it is not split. Those of ISM are ISM-1, ISM-2 and so on, and the last is
 * narrower where the width leaves a rest. A channel of a duplex band has a range in each direction.
 */
function channelsOf(band: Band): Band[] {
  const { name, ranges, channelHz } = band;
  if (channelHz === undefined) return [band];
  const count = Math.ceil((ranges[0].stopHz - ranges[0].startHz) / channelHz - ROUNDING);
  return Array.from({ length: count }, (_, at) => ({
    name: `${name}-${at + 1}`,
    ranges: ranges.map((range) => ({
      ...range,
      startHz: range.startHz + at * channelHz,
      stopHz: at === count - 1 ? range.stopHz : range.startHz + (at + 1) * channelHz,
    })),
    channelOf: name,
  }));
}

/**
 * Reads a comma-separated list such as `B8,B3-DL+B20-DL`, and gives a split band as its channels. `custom` are a board's
 * bands. Throws `InputError` for an unknown one, and if one name stands for two things.
 */
export function parseBands(text: string, custom: readonly Band[] = []): Band[] {
  const names = text.split(",").filter((name) => name.trim() !== "");
  if (names.length === 0) throw new InputError("The list of bands is empty. Give some, such as B8-DL,B40.");
  return allChannels(names.map((name) => parseBand(name, custom)));
}

/** Each band once, and a split one as its channels. Throws `InputError` if one name stands for two things. */
export function allChannels(bands: readonly Band[]): Band[] {
  const all = bands.flatMap(channelsOf);
  const byName = new Map(all.map((band) => [band.name, band]));
  const twice = all.find(
    ({ name, ranges, channelOf = "" }) =>
      JSON.stringify(ranges) !== JSON.stringify(byName.get(name)?.ranges) || byName.has(channelOf),
  );
  if (twice) {
    throw new InputError(`Band ${twice.channelOf ?? twice.name} is given in two ways. Give each a name of its own.`);
  }
  return [...byName.values()];
}

/** The indices of the frequencies that lie in a band, edges included. */
export function pointsInBand(frequencies: Float64Array, band: Band): number[] {
  const points = band.ranges.flatMap(({ startHz, stopHz }) => pointsWithin(frequencies, startHz, stopHz));
  return [...new Set(points)].sort((a, b) => a - b);
}
