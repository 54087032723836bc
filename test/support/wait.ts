import { vi } from "vitest";

/** Tries `check` until it no longer throws. Unlike `expect.poll`, it works in concurrent tests. */
export function eventually(check) {
  return vi.waitFor(check, { timeout: 60_000, interval: 25 });
}
