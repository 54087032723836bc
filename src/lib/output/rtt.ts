import type { ServerRoundTrips } from "../client/rtt.js";
import { formatDuration } from "../values/duration.js";
import type { Output } from "./output.js";

/** natscli's shape, in which a failed address has an `rtt` of 0 and no `url`; we add the `error`. */
export function roundTripsJson(servers: readonly ServerRoundTrips[]): unknown[] {
  return servers.map(({ url, addresses }) => ({
    url,
    results: addresses.map(({ time, address, outcome }) =>
      typeof outcome === "number"
        ? { time, address, rtt: Math.round(outcome * 1e6), url: address }
        : { time, address, rtt: 0, url: "", error: outcome.message },
    ),
  }));
}

export async function showRoundTrips(output: Output, servers: readonly ServerRoundTrips[]): Promise<void> {
  for (const { url, addresses } of servers) {
    await output.details(
      `${url}:`,
      addresses.map(({ address, outcome }) => [
        address,
        typeof outcome === "number" ? formatDuration(outcome) : "failed",
      ]),
    );
  }
}
