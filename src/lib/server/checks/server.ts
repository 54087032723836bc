// The checks that need the system account.
import { silenceOf } from "../../jetstream/leaders.js";
import type { Variables } from "../../monitor/replies.js";
import { formatDuration } from "../../values/duration.js";
import type { Int } from "../../values/integer.js";
import { formatSize } from "../../values/size.js";

import { count } from "../../values/words.js";
import type { Leadership } from "../operations/meta.js";
import { atLeast, atMost, invertible, type Limits, type Verdict } from "./verdict.js";

export interface ServerCheck extends Record<
  "uptime" | "cpu" | "mem" | "connections" | "subscriptions" | "certificate",
  Limits
> {
  needs: Record<"auth" | "tls" | "jetstream", boolean>;
}

function checkCertificates(verdict: Verdict, variables: Variables, limits: Limits): void {
  const { cluster, gateway, leaf: leafnode, mqtt, websocket, now, version } = variables;
  const ends = Object.entries({ client: variables, cluster, gateway, leafnode, mqtt, websocket }).flatMap(
    ([port, { tls_cert_not_after: end } = {}]) => (end && end >= "1971" ? { port, end } : []),
  );
  if (ends.length === 0) verdict.critical.push(`it reports no TLS certificate (version ${version})`);
  for (const { port, end } of ends) {
    const left = Date.parse(end) - Date.parse(now);
    if (left <= 0) verdict.critical.push(`the ${port} certificate expired at ${end}`);
    else
      verdict.grade(
        `the ${port} certificate expires in ${formatDuration(left)}, at ${end}`,
        left / 1000,
        atMost,
        limits,
      );
  }
}

export function checkServer(verdict: Verdict, variables: Variables, check: ServerCheck): void {
  const { needs } = check;
  if (needs.jetstream) verdict.require(variables.jetstream?.config, "JetStream is on", "JetStream is off");
  if (needs.tls) verdict.require(variables.tls_required, "it requires TLS", "it does not require TLS");
  if (needs.auth)
    verdict.require(variables.auth_required, "it requires a login", "it does not require a login");
  if (check.certificate.warning ?? check.certificate.critical)
    checkCertificates(verdict, variables, check.certificate);

  const { cpu, mem, connections, subscriptions } = variables;
  const uptime = (Date.parse(variables.now) - Date.parse(variables.start)) / 1000;
  const figures = [
    [
      "uptime",
      uptime,
      "s",
      "Seconds since the server started",
      `up for ${formatDuration(uptime * 1000)}`,
      atMost,
    ],
    ["cpu", cpu, "%", "The server's use of the CPU, in percent", `CPU at ${cpu}%`, atLeast],
    [
      "mem",
      Number(mem),
      undefined,
      "The server's memory, in bytes",
      `${formatSize(Number(mem))} of memory`,
      atLeast,
    ],
    [
      "connections",
      connections,
      undefined,
      "Open client connections",
      count(connections, "connection"),
      undefined,
    ],
    [
      "subscriptions",
      subscriptions,
      undefined,
      "Subscriptions",
      count(subscriptions, "subscription"),
      undefined,
    ],
  ] as const;
  for (const [name, value, unit, help, finding, breaks] of figures) {
    const limits = check[name];
    verdict.measure(name, value, help, { unit, ...limits });
    const { warning, critical } = limits;
    if (breaks && warning && critical && warning !== critical && breaks(warning, critical))
      verdict.critical.push(`the warning limit of ${name} is beyond its critical limit`);
    else if (warning ?? critical) verdict.grade(finding, value, breaks ?? invertible(limits), limits);
  }
}

/** `seen` is in seconds. A limit of 0 is none. */
export function checkMeta(
  verdict: Verdict,
  leadership: Leadership | undefined,
  { expect, lag, seen }: Record<"expect" | "lag" | "seen", number>,
): void {
  if (!leadership) return void verdict.critical.push("no server leads a meta group");
  const { leader = "", replicas = [] } = leadership.meta;
  const size = replicas.length + 1;
  verdict.measure("peers", size, "Servers in the meta group", { warning: expect, critical: expect });
  if (expect > 0 && size !== expect) verdict.critical.push(`${count(size, "peer")}, not ${expect}`);

  const isOver = (value: Int | undefined, limit: number): boolean => limit > 0 && Number(value ?? 0) > limit;
  const faults = [
    ["peer_offline", "offline", replicas.filter((peer) => peer.offline)],
    ["peer_not_current", "not current", replicas.filter((peer) => !peer.current)],
    ["peer_inactive", "silent for too long", replicas.filter((peer) => isOver(silenceOf(peer), seen))],
    ["peer_lagged", "too far behind", replicas.filter((peer) => isOver(peer.lag, lag))],
  ] as const;
  for (const [name, fault, peers] of faults) {
    verdict.measure(name, peers.length, `Peers that are ${fault}`);
    if (peers.length > 0) verdict.critical.push(`${fault}: ${peers.map((peer) => peer.name).join(", ")}`);
  }
  if (verdict.status === "OK") verdict.ok.push(`${count(size, "peer")} led by ${leader}`);
}
