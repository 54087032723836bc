import type { Backlog, LinkBacklog, QueueBacklog, ServerBacklog } from "../../server/reports/queues.js";
import { numbers, shownNumber, shownSize, tableOf } from "../columns.js";
import type { Page } from "../table.js";

export function queuesPage({ servers, queues, connections }: Backlog): Page {
  const isKnown = servers.some(({ pending }) => pending !== null);
  return [
    tableOf<ServerBacklog>(
      "Servers",
      [
        ["Server", ({ server }) => server],
        ["Cluster", ({ cluster }) => cluster ?? undefined],
        numbers("Pending", (each) => each.pending),
        numbers("In Progress", (each) => each.in_progress),
        ["JS API Queue", (each) => shownNumber(each.api_pending)],
        ["JS API In Flight", (each) => shownNumber(each.api_inflight)],
        numbers("Slow Consumers", (each) => each.slow_consumers),
        numbers("Stalled Clients", (each) => each.stalled_clients),
        ["Max Pending", (each) => shownSize(each.max_pending)],
      ],
      servers,
    ),
    queues.length === 0
      ? isKnown
        ? "No internal queue has anything waiting."
        : "The internal queues are unknown."
      : tableOf<QueueBacklog>(
          "Internal queues, longest first",
          [
            ["Server", ({ server }) => server],
            ["Queue", ({ name }) => name],
            ["Pending", ({ pending }) => shownNumber(pending)],
            ["In Progress", ({ in_progress }) => shownNumber(in_progress)],
            queues.some(({ size }) => size !== null) && ["Size", ({ size }) => shownSize(size)],
          ],
          queues,
        ),
    connections.length === 0
      ? "No connection has anything waiting to be written."
      : tableOf<LinkBacklog>(
          "Connections, nearest to max_pending first",
          [
            ["Server", ({ server }) => server],
            ["Kind", ({ kind }) => kind],
            ["ID", ({ id }) => String(id)],
            ["Name", ({ name }) => name ?? undefined],
            ["Account", ({ account }) => account ?? undefined],
            ["Address", ({ address }) => address],
            ["Pending", ({ pending_bytes }) => shownSize(pending_bytes)],
            ["Of Limit", ({ percent }) => `${percent.toFixed(1)}%`],
          ],
          connections,
        ),
  ];
}
