import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    // These build and install, and have a configuration of their own.
    exclude: ["test/install/**"],
    globalSetup: "test/support/global-setup.ts",
    setupFiles: "test/support/setup.ts",
    reporters: ["default", "./test/support/tally.ts"],
    // The tests mostly wait for the servers and commands that they start.
    maxWorkers: "100%",
    // Only a hang should meet these; no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 25 } },
  },
});
