// The figures as words and tables, for the terminal and the page alike.
import type { BenchResult, Figures, Latency } from "../../bench/result.js";
import { formatDuration } from "../../values/duration.js";
import { formatInt } from "../../values/integer.js";
import { formatSize } from "../../values/size.js";
import { count } from "../../values/words.js";
import type { Detail, Table } from "../table.js";

const MOST_CLIENTS = 20;
const PERCENTILES = ["min", "p50", "p90", "p99", "p99.9", "p99.99", "max"] as const;

export function micros(amount: number): string {
  return amount < 10 ? `${amount.toFixed(1)}µs` : formatDuration(amount / 1000);
}

function rate({ msgs_per_sec }: Figures): string {
  return formatInt(Math.round(msgs_per_sec));
}

function percentiles(latency: Latency): string {
  return PERCENTILES.map((name) => `${name} ${micros(latency[name])}`).join(", ");
}

export function benchTitle({ workload, engine, threads }: BenchResult): string {
  return `${workload} with the ${engine} engine, on ${count(threads, "thread")}`;
}

export function benchDetails(result: BenchResult): Detail[] {
  const { msgs, bytes, seconds, bytes_per_sec, latency, errors, delivery } = result;
  return [
    ["Messages", formatInt(msgs), formatSize(bytes)],
    ["Time", formatDuration(seconds * 1000)],
    ["Rate", `${rate(result)} msgs/sec`, `${formatSize(Math.round(bytes_per_sec))}/sec`],
    ["Latency", latency && result.scenarios.length < 2 ? percentiles(latency) : undefined],
    [
      "Delivery",
      delivery
        ? Object.entries(delivery)
            .map(([name, amount]) => `${formatInt(amount)} ${name}`)
            .join(", ")
        : undefined,
    ],
    ["Errors", formatInt(errors)],
  ];
}

function scenarioTable({ scenarios }: BenchResult): Table {
  const names = ["encode", "encrypt", "transit", "decrypt", "decode"] as const;
  return {
    title: "Scenarios, with the mean time of each stage",
    head: ["Scenario", "Size", "Msgs/sec", "p50", "p99", "Encode", "Encrypt", "Transit", "Decrypt", "Decode"],
    rows: scenarios.map((figures) => {
      const { scenario, bytes, msgs, latency, stages } = figures;
      const whole = names.reduce((sum, name) => sum + stages[name], 0);
      const shares = names.map((name) =>
        stages[name] > 0 ? `${micros(stages[name])} ${Math.round((100 * stages[name]) / whole)}%` : "",
      );
      return [
        scenario,
        formatSize(Math.round(bytes / (msgs || 1))),
        rate(figures),
        micros(latency?.p50 ?? 0),
        micros(latency?.p99 ?? 0),
        ...shares,
      ];
    }),
  };
}

/** Of many, the slowest. */
function clientTable({ clients }: BenchResult): Table {
  const isCut = clients.length > MOST_CLIENTS;
  const shown = isCut
    ? clients.toSorted((a, b) => a.msgs_per_sec - b.msgs_per_sec).slice(0, MOST_CLIENTS)
    : clients;
  return {
    title: isCut ? `The ${MOST_CLIENTS} slowest of ${count(clients.length, "client")}` : "Clients",
    head: ["Client", "Messages", "Msgs/sec", "p50", "p99", "Errors"],
    rows: shown.map((client) => {
      const { role, index, agent, msgs, latency, errors } = client;
      const name = `${role === "send" ? "sender" : "receiver"} ${index}${agent === null ? "" : ` on ${agent}`}`;
      return [
        name,
        formatInt(msgs),
        rate(client),
        latency ? micros(latency.p50) : "",
        latency ? micros(latency.p99) : "",
        formatInt(errors),
      ];
    }),
  };
}

export function benchTables(result: BenchResult): Table[] {
  if (result.scenarios.length > 0) return [scenarioTable(result)];
  return result.clients.length > 1 ? [clientTable(result)] : [];
}
