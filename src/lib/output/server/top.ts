import type { Traffic } from "../../monitor/clients.js";
import type { Rates, Sample } from "../../server/reports/top.js";
import { csvOf } from "../../values/csv.js";
import type { Int } from "../../values/integer.js";
import { type Column, shownNumber, shownSize, tableOf, UNKNOWN } from "../columns.js";
import { escapeLine } from "../escape.js";
import { shortTime } from "../jetstream/format.js";
import type { Page, Table } from "../table.js";

export interface TopLook {
  raw: boolean;
  subs: boolean;
  /** The connections' traffic for each second, and not in all. */
  rates: boolean;
}

type Row = Sample["connections"][number];

function shown(key: string, amount: Int | undefined, isRaw: boolean): string {
  const whole = typeof amount === "number" ? Math.round(amount) : amount;
  return isRaw ? String(whole ?? UNKNOWN) : key.endsWith("bytes") ? shownSize(whole) : shownNumber(whole);
}

/** In natscli's words and order, as `--delimiter` is for scripts. */
function summary({ server, rates }: Sample, { raw }: TopLook): string[][] {
  const flow = (label: string, way: "in" | "out", perSecond: Rates): string[] => {
    const [msgs, bytes] = [`${way}_msgs`, `${way}_bytes`] as const;
    return [
      label,
      ...["Msgs:", shown(msgs, server[msgs], raw), "Bytes:", shown(bytes, server[bytes], raw)],
      ...[
        "Msgs/Sec:",
        perSecond?.[msgs].toFixed(1) ?? UNKNOWN,
        "Bytes/Sec:",
        shown(bytes, perSecond?.[bytes], raw),
      ],
    ];
  };
  return [
    ["NATS server version", server.version, `(uptime: ${server.uptime})`],
    ["Server:", server.server_name],
    [
      "Load:",
      "CPU:",
      `${server.cpu.toFixed(1)}%`,
      "Memory:",
      shownSize(server.mem),
      "Slow Consumers:",
      String(server.slow_consumers),
    ],
    flow("In:", "in", rates),
    flow("Out:", "out", rates),
    [],
  ];
}

function connectionsTable({ connections }: Sample, { raw, subs, rates }: TopLook): Table {
  const traffic = (head: string, key: keyof Traffic): Column<Row> => [
    head + (rates ? "/S" : ""),
    (row) => shown(key, rates ? row.rates?.[key] : row[key], raw),
  ];
  return tableOf<Row>(
    undefined,
    [
      ["HOST", ({ host }) => host],
      ["CID", ({ cid }) => String(cid)],
      ["NAME", ({ name }) => name],
      ["SUBS", ({ subscriptions }) => String(subscriptions)],
      ["PENDING", ({ pending_bytes }) => shown("bytes", pending_bytes, raw)],
      traffic("MSGS_TO", "out_msgs"),
      traffic("MSGS_FROM", "in_msgs"),
      traffic("BYTES_TO", "out_bytes"),
      traffic("BYTES_FROM", "in_bytes"),
      ["LANG", ({ lang }) => lang],
      ["VERSION", ({ version }) => version],
      ["UPTIME", ({ uptime }) => uptime],
      ["LAST_ACTIVITY", ({ last_activity }) => shortTime(last_activity)],
      subs && ["SUBSCRIPTIONS", ({ subscriptions_list }) => subscriptions_list?.join(" ")],
    ],
    connections,
  );
}

export function topPage(sample: Sample, look: TopLook): Page {
  return [
    ...summary(sample, look).map((cells) => cells.join("  ").replaceAll(":  ", ": ")),
    `Connections Polled: ${sample.connections.length} of ${sample.total}`,
    connectionsTable(sample, look),
  ];
}

export function delimited(sample: Sample, look: TopLook, delimiter: string): string {
  const { head, rows } = connectionsTable(sample, look);
  const cells = rows.map((row) => row.map((cell) => (cell ? escapeLine(cell) : null)));
  return csvOf([...summary(sample, look), ["Connections Polled:", rows.length], head, ...cells], delimiter);
}
