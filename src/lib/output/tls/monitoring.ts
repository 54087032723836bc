import {
  firstExpiry,
  isSilent,
  type OcspResponseReport,
  type TlsReport,
  type TlsServerReport,
} from "../../tls/report.js";
import { abridge, count } from "../../values/words.js";
import type { Gauge, NagiosResult } from "../monitoring.js";

function seconds(time: string): number {
  return Date.parse(time) / 1000;
}

/** A warning while clients can still connect: a certificate expires soon, or some servers or a responder are silent. */
export function nagiosResult({ ok, servers }: TlsReport, expireWarn: number): NagiosResult {
  const problems = servers.flatMap(({ url, problems }) => problems.map((problem) => ({ url, ...problem })));
  const isCritical =
    servers.every(isSilent) ||
    problems.some(({ code }) => !["expiring_soon", "unreachable", "ocsp_unreachable"].includes(code));
  const [earliest] = servers.flatMap((server) => firstExpiry(server) ?? []).sort();
  return {
    name: "TLS",
    status: ok ? "OK" : isCritical ? "CRITICAL" : "WARNING",
    text: ok
      ? `${count(servers.length, "server")}, valid until ${String(earliest)}`
      : abridge(
          problems.map(({ url, message }) => `${url}: ${message}`),
          5,
        ),
    measures: servers.flatMap((server) => {
      const end = firstExpiry(server);
      if (!end) return [];
      const value = Math.floor(seconds(end) - Date.now() / 1000);
      return {
        label: `${server.url.replace(/.*\/\//, "")} expires`,
        value,
        unit: "s",
        warning: `${Math.round(expireWarn / 1000)}:`,
        critical: "0:",
      };
    }),
  };
}

function responsesOf({
  ocsp: { staple, live },
}: TlsServerReport): (OcspResponseReport & { source: string })[] {
  return Object.entries({ staple, live }).flatMap(([source, response]) =>
    response ? { source, ...response } : [],
  );
}

export function gauges({ servers }: TlsReport): Gauge[] {
  const gauge = (
    name: string,
    help: string,
    samplesOf: (server: TlsServerReport) => Gauge["samples"],
  ): Gauge => ({
    name: `nats_tls_${name}`,
    help,
    samples: servers.flatMap((server) =>
      samplesOf(server).map(([labels, value]) => [{ url: server.url, ...labels }, value] as const),
    ),
  });
  return [
    gauge("up", "Whether the server answered.", (server) => [[{}, Number(!isSilent(server))]]),
    gauge("ok", "Whether the server has no problem.", ({ ok }) => [[{}, Number(ok)]]),
    gauge("verified_chains", "Chains that lead to a trusted root.", ({ chains }) => [
      [{}, chains.filter(({ verified }) => verified).length],
    ]),
    gauge("problem", "1 for each kind of problem that was found.", ({ problems }) =>
      [...new Set(problems.map(({ code }) => code))].map((code) => [{ code }, 1]),
    ),
    gauge("certificate_expiry_timestamp_seconds", "When each certificate of each chain ends.", ({ chains }) =>
      chains.flatMap(({ certificates }, chain) =>
        certificates.map(
          ({ subject, serial, not_after }, position) =>
            [
              { chain: String(chain + 1), cert: String(position + 1), subject, serial },
              seconds(not_after),
            ] as const,
        ),
      ),
    ),
    gauge(
      "client_certificate_expiry_timestamp_seconds",
      "When our own certificate ends.",
      ({ client_certificate: ours }) => (ours ? [[{ subject: ours.subject }, seconds(ours.not_after)]] : []),
    ),
    gauge("ocsp_status", "1 for the status of each OCSP response.", (server) =>
      responsesOf(server).map(({ source, status }) => [{ source, status }, 1]),
    ),
    gauge("ocsp_next_update_timestamp_seconds", "When each OCSP response goes stale.", (server) =>
      responsesOf(server).flatMap(({ source, next_update }) =>
        next_update ? [[{ source }, seconds(next_update)] as const] : [],
      ),
    ),
  ];
}
