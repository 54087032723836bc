import type { Traffic } from "../../monitor/clients.js";
import type { Server } from "../../monitor/endpoints.js";
import type { Flow } from "../../monitor/replies.js";
import { type Column, numbers, sizes } from "../columns.js";

type Placed = { server: Server };

export const SERVER: Column<Placed> = ["Server", ({ server }) => server.name];
export const CLUSTER: Column<Placed> = ["Cluster", ({ server }) => server.cluster];
export const ADDRESS: Column<{ ip: string; port: number }> = ["Address", ({ ip, port }) => `${ip}:${port}`];

export const TRAFFIC: Column<Traffic>[] = [
  numbers("In Msgs", (link) => link.in_msgs),
  numbers("Out Msgs", (link) => link.out_msgs),
  sizes("In Bytes", (link) => link.in_bytes),
  sizes("Out Bytes", (link) => link.out_bytes),
];

export function flows<Row>(flowOf: (row: Row) => Partial<Record<"sent" | "received", Flow>>): Column<Row>[] {
  return [
    numbers("Sent Msgs", (row) => flowOf(row).sent?.msgs),
    sizes("Sent", (row) => flowOf(row).sent?.bytes),
    numbers("Received Msgs", (row) => flowOf(row).received?.msgs),
    sizes("Received", (row) => flowOf(row).received?.bytes),
  ];
}

/** Gives what drops the domain that all of `names` end in. The numbers of an IP address are no domain. */
export function compactor(names: readonly string[], isOn: boolean): (name: string) => string {
  const [first = "", ...others] = new Set(names);
  const endings = [...first.matchAll(/\.(?=.*\D$)/g)].map(({ index }) => first.slice(index));
  const shared =
    isOn && others.length > 0 && endings.find((ending) => others.every((name) => name.endsWith(ending)));
  return (name) => (shared && name.endsWith(shared) ? name.slice(0, -shared.length) : name);
}
