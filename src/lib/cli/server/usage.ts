import { bars, UNKNOWN } from "../../output/columns.js";
import type { ServerRow } from "../../output/server/servers.js";
import type { Member } from "../../server/deployment.js";
import { sortedBy } from "../../values/order.js";
import type { Report } from "./command.js";

export function serverRow({ server, stats, rtt }: Member): ServerRow {
  return { server, statsz: stats, rtt_ms: rtt === undefined ? null : Number(rtt.toFixed(3)) };
}

/** A bar for each server. The JSON maps their names to the figures. */
export function usageReport(
  title: string,
  key: "cpu" | "mem",
  format: (amount: number) => string,
  isReversed: boolean,
): Report<ServerRow> {
  return {
    ask: serverRow,
    show(rows) {
      const usage = sortedBy(rows, ({ statsz }) => statsz[key], isReversed).map(
        ({ server, statsz }) => [server.name, statsz[key] ?? null] as const,
      );
      const lines = bars(
        usage.map(([name, amount]) => [
          name,
          Number(amount),
          amount === null ? UNKNOWN : format(Number(amount)),
        ]),
      );
      return { json: Object.fromEntries(usage), page: () => [title, "", ...lines] };
    },
  };
}
