import type { ServiceReport } from "../../messaging/services.js";
import { formatInt } from "../../values/integer.js";
import { isObject, type JsonObject, plainText } from "../../values/json.js";
import { span } from "../jetstream/format.js";
import type { Output } from "../output.js";
import type { Detail, Table } from "../table.js";

/** A service's report is a stranger's JSON, and may hold anything. */
function amountOf(value: unknown): number {
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : 0;
}

function metadataOf({ metadata }: JsonObject): Detail[] {
  return Object.entries(isObject(metadata) ? metadata : {}).map(([key, value]) => [key, plainText(value)]);
}

export function servicesTable(reports: readonly ServiceReport[]): Table {
  return {
    title: "Services",
    head: ["Name", "Version", "ID", "Description"],
    rows: reports.map(({ name, version, id, description }) =>
      [name, version, id, description].map(plainText),
    ),
  };
}

export function statsTable(name: string, reports: readonly ServiceReport[]): Table {
  const all = reports.flatMap(({ id, endpoints = [] }) =>
    endpoints.map((endpoint): JsonObject => ({ ...endpoint, id })),
  );
  const sum = (key: string): number => all.reduce((total, endpoint) => total + amountOf(endpoint[key]), 0);
  const total: JsonObject = {
    id: "Total",
    num_requests: sum("num_requests"),
    num_errors: sum("num_errors"),
    processing_time: sum("processing_time"),
  };
  return {
    title: `${name} Service Statistics`,
    head: ["ID", "Endpoint", "Queue Group", "Requests", "Errors", "Processing Time", "Average Time"],
    rows: [...all, total].map((row) => {
      const [requests = 0, errors = 0, time = 0] = [
        row.num_requests,
        row.num_errors,
        row.processing_time,
      ].map(amountOf);
      return [
        ...[row.id, row.name, row.queue_group].map(plainText),
        formatInt(requests),
        formatInt(errors),
        span(time),
        span(time / requests || 0),
      ];
    }),
  };
}

export async function showService(output: Output, info: ServiceReport, stats: ServiceReport): Promise<void> {
  await output.details(`Service ${info.name}`, [
    ["ID", info.id],
    ["Version", plainText(info.version)],
    ["Description", plainText(info.description)],
    ["Started", plainText(stats.started)],
    ...metadataOf(info),
  ]);
  for (const endpoint of info.endpoints ?? []) {
    const counts =
      stats.endpoints?.find(({ name, subject }) => name === endpoint.name && subject === endpoint.subject) ??
      {};
    await output.details(`Endpoint ${plainText(endpoint.name)}`, [
      ["Subject", plainText(endpoint.subject)],
      ["Queue Group", plainText(endpoint.queue_group)],
      ["Requests", formatInt(amountOf(counts.num_requests))],
      ["Errors", formatInt(amountOf(counts.num_errors)), plainText(counts.last_error)],
      ["Average Time", span(amountOf(counts.average_processing_time))],
      ["Data", plainText(counts.data)],
      ...metadataOf(endpoint),
    ]);
  }
}
