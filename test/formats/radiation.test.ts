import { expect, test } from "vitest";
import { readRadiation } from "../../src/formats/csv/radiation.js";
import { radiationAt } from "../../src/rf/radiation.js";

const read = (text) => readRadiation(new TextEncoder().encode(text), "eta.csv");

test.each([
  "Frequency (MHz),Radiation efficiency (%)\n800,50\n1000,25\n",
  "Chamber 2\r\n\r\nFreq [GHz];Tot. Efficiency [dB];Rad. Efficiency [dB]\r\n1,0;-9;-6,0206\r\n0,8;-7;-3,0103\r\n",
  "# f eta\n8e8 0.5\n1e9 0.25\n",
  "frequency\tefficiency\n800 MHz\t50 %\n1GHz\t25%\n",
  "freq_mhz,eff\n800,50\n1000,25\n",
  "freq_mhz,eff\n800,-3.0103\n1000,-6.0206\n",
])("half the power at 800 MHz and a quarter at 1 GHz are read from %j", (text) => {
  const radiation = read(text);
  expect([8e8, 9e8, 1e9].map((hz) => radiationAt(radiation, hz))).toEqual(
    [0.5, 0.375, 0.25].map((share) => expect.closeTo(share, 5)),
  );
});

test.each([
  ["800,50\n1000,25\n", /no row names a frequency/],
  ["MHz,Total efficiency\n800,0.5\n", /holds the total efficiency/],
  ["MHz,eta free,eta hand\n800,0.5,0.2\n", /2 columns hold/],
  ["MHz,eta\n800,0.98\n900,1.02\n", /line 3.*1\.02 is no radiation efficiency/],
  ["MHz,eta (dB)\n800,3\n", /3 is no radiation efficiency/],
  ["MHz,eta\n800,0.5\n800,0.2\n", /occurs twice/],
  ["MHz,eta\n800,\n", /line 2.*is not an efficiency/],
])("%j is refused with its cause", (text, cause) => {
  expect(() => read(text)).toThrow(cause);
});

test("megahertz that were taken for hertz are named when the file is used", () => {
  expect(() => radiationAt(read("f,eta\n800,0.5\n900,0.5\n"), 85e7)).toThrow(/800 Hz to 900 Hz.*unit/);
});
