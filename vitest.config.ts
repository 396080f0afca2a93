import { defineConfig } from "vitest/config";

const shared = {
  testTimeout: 120_000,
  hookTimeout: 120_000,
  setupFiles: ["test/support/seed.ts", "test/support/state-folder.ts"],
};

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      {
        test: {
          ...shared,
          name: "unit",
          include: ["test/**/*.test.ts"],
          exclude: ["test/{interop,install,trials}/**"],
        },
      },
      { test: { ...shared, name: "interop", include: ["test/interop/**/*.test.ts"] } },
      // Many simulated boards, and benches that run in real time: too slow for every change.
      { test: { ...shared, name: "trials", include: ["test/trials/**/*.test.ts"] } },
      // Apart from the others, since packing builds anew the files that they run.
      {
        test: {
          ...shared,
          name: "install",
          include: ["test/install/*.test.ts"],
          globalSetup: "test/install/pack.ts",
          testTimeout: 300_000,
        },
      },
    ],
  },
});
