import { describe, expect, onTestFinished } from "vitest";
import { readBenchFile } from "../../../drivers/bench-file.js";
import { connectVna } from "../../../drivers/connect.js";
import { simBench } from "../../support/sim.js";
import { analyserContract } from "./contract.js";

const HARDWARE = process.env.TUNEBENCH_HARDWARE;

describe(`the analyser of ${HARDWARE ?? "a simulated bench file (set TUNEBENCH_HARDWARE for your own)"}`, () => {
  analyserContract(
    async () => {
      const vna = await connectVna(readBenchFile(HARDWARE ?? (await simBench()).path), {});
      onTestFinished(() => vna.close());
      return vna;
    },
    // Whatever is connected is passive. Raw data may exceed 1, but not tenfold.
    ({ s }) => expect(s.some((value) => Math.abs(value) > 10)).toBe(false),
  );
});
