import { defineConfig } from "vitest/config";

const shared = { testTimeout: 120_000, hookTimeout: 120_000, setupFiles: ["test/support/seed.ts"] };

export default defineConfig({
  test: {
    maxWorkers: "100%",
    projects: [
      { test: { ...shared, name: "unit", include: ["test/**/*.test.ts"], exclude: ["test/{interop,install}/**"] } },
      { test: { ...shared, name: "interop", include: ["test/interop/**/*.test.ts"] } },
      // Apart from the others, since packing builds anew the files that they run.
      { test: { ...shared, name: "install", include: ["test/install/*.test.ts"] } },
    ],
  },
});
