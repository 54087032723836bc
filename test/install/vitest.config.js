import { defineConfig } from "vitest/config";

// Without test/support/setup.ts, which would take from npm the certificates of a private registry.
export default defineConfig({
  test: {
    include: ["test/install/*.test.ts"],
    globalSetup: "test/support/global-setup.ts",
    testTimeout: 600_000,
  },
});
