import { expect, test } from "vitest";
import { parseBand, parseBands } from "../../src/rf/bands.js";

const inMHz = (bands) =>
  bands.map(({ ranges }) => ranges.flatMap(({ startHz, stopHz }) => [startHz / 1e6, stopHz / 1e6]));

test("a width splits a band into channels that cover it", () => {
  const channels = parseBands("ISM=902MHz:928MHz/2MHz");
  expect(channels).toHaveLength(13);
  expect(channels[12]).toEqual({ name: "ISM-13", channelOf: "ISM", ranges: [{ startHz: 926e6, stopHz: 928e6 }] });
  expect(inMHz(parseBands("EU = 863 MHz : 870 MHz / 3 MHz"))).toEqual([
    [863, 866],
    [866, 869],
    [869, 870],
  ]);
  expect(parseBands("EU=868.1MHz:868.7MHz/0.2MHz")).toHaveLength(3);
});

test("a channel of a duplex band has its uplink and its downlink", () => {
  expect(inMHz(parseBands("B20/15MHz"))).toEqual([
    [832, 847, 791, 806],
    [847, 862, 806, 821],
  ]);
});

test("a board's split band is named as a whole, by one channel, or with another width", () => {
  const custom = [parseBand("ISM=902MHz:928MHz/2MHz")];
  expect(["ism", "ISM-3", "ISM/13MHz"].map((text) => parseBands(text, custom).length)).toEqual([13, 1, 2]);
  expect(inMHz(parseBands("ISM-3", custom))).toEqual([[906, 908]]);
});

test.each([
  ["ISM=902MHz:928MHz/2", /more than 256 channels of 2 Hz/],
  ["ISM=902MHz:928MHz/2GHz", /narrower than one channel/],
  ["ISM=902MHz:928MHz/", /needs the width/],
  ["ISM=902MHz:928MHz/-2MHz", /needs the width/],
  ["B20/5MHz/1MHz", /needs the width/],
  ["B3-DL+B20-DL/5MHz", /differ in width/],
  ["B40/10MHz,B40/20MHz", /B40 is given in two ways/],
  ["B40,B40/20MHz", /B40 is given in two ways/],
])("%s is refused", (text, message) => {
  expect(() => parseBands(text)).toThrow(message);
});
