import pLimit from "p-limit";
import type { ConnectionHooks } from "../client/connection.js";
import { createTlsContext, loadTlsMaterial, systemRoots } from "../client/dial/trust.js";
import { type ConnectOptions, DEFAULT_SERVER, DEFAULT_TIMEOUT, validateOptions } from "../client/options.js";
import { learntFrom, parseHttpUrl, parseProxy, parseServers, type ServerAddress } from "../client/servers.js";
import { judge, type JudgeOptions } from "./judge.js";
import { advertisedBy, type Observation, probe } from "./probe.js";
import type { TlsReport, TlsServerReport } from "./report.js";
import { tryCertificate } from "./x509/certificate.js";
import { TrustStore } from "./x509/paths.js";

export const DEFAULT_EXPIRE_WARN = 7 * 86_400_000;
const SIDE_BY_SIDE = 64;

/** A weak server must be seen to be reported. Nothing secret travels over these connections. */
const ANYTHING_GOES = { minVersion: "TLSv1", ciphers: "DEFAULT:@SECLEVEL=0" } as const;

export interface TlsOptions extends ConnectionHooks {
  /** The servers, and the TLS, proxy and timeout settings. No login is read or sent. */
  connection: ConnectOptions;
  /** Also every address that those servers advertise. */
  all?: boolean;
  /** A certificate that ends within this many milliseconds is a problem. A week unless given; 0 for never. */
  expireWarn?: number;
  /** Ask the certificate's own OCSP responder, besides checking the staple. */
  ocspLive?: boolean;
  /** Ask this responder instead. Implies `ocspLive`. */
  ocspUrl?: string;
}

/** Observes each server's TLS and judges it. What is wrong with a server is in the report, and never thrown. */
export async function inspectTls(options: TlsOptions): Promise<TlsReport> {
  const given = parseServers(options.connection.server ?? DEFAULT_SERVER, { anyPort: true });
  const settings = await prepare(options);
  const limit = pLimit(SIDE_BY_SIDE);
  const known = new Set<string>();
  const isNew = ({ host, port }: Pick<ServerAddress, "host" | "port">): boolean =>
    known.size < known.add(`${host} ${port}`).size;

  const first = await limit.map(given.filter(isNew), (server) => probe(server, settings));
  // A server advertises itself too, by its IP.
  for (const { ip, server } of first) if (ip) isNew({ ...server, host: ip });
  const advertised = options.all
    ? first.flatMap((seen) => learntFrom(seen.server, advertisedBy(seen))).filter(isNew)
    : [];
  advertised.sort((a, b) => a.host.localeCompare(b.host, "en", { numeric: true }) || a.port - b.port);
  const rest = await limit.map(advertised, (server) => probe(server, settings));

  const isRepeat = ({ greeting, server }: Observation): boolean =>
    first.some(
      (other) =>
        greeting && other.greeting?.server_id === greeting.server_id && other.server.port === server.port,
    );
  const servers = await limit.map([...first, ...rest.filter((seen) => !isRepeat(seen))], (seen) =>
    judge(seen, settings),
  );
  markOddOnesOut(servers);
  return { ok: servers.every(({ ok }) => ok), servers };
}

async function prepare(options: TlsOptions): Promise<JudgeOptions> {
  const {
    connection,
    all = false,
    expireWarn = DEFAULT_EXPIRE_WARN,
    ocspLive,
    ocspUrl,
    signal,
    trace,
  } = options;
  const { timeout = DEFAULT_TIMEOUT, tlsCa, tlsCert, tlsKey, tlsFirst = false, socksProxy } = connection;
  validateOptions({ timeout, tlsCert, tlsKey });
  if (ocspUrl !== undefined) parseHttpUrl(ocspUrl);
  const material = await loadTlsMaterial({ tlsCa, tlsCert, tlsKey });
  const ca = material.ca ?? (await systemRoots());
  return {
    signal,
    trace,
    timeout,
    proxy: socksProxy ? parseProxy(socksProxy) : undefined,
    authorities: material.ca,
    context: await createTlsContext({ ...material, ca }, ANYTHING_GOES),
    tlsFirst,
    hasClientCertificate: Boolean(material.cert),
    needsGreeting: all,
    trust: { store: new TrustStore(ca), isChosen: Boolean(material.ca) },
    clientCertificate: material.cert ? tryCertificate(material.cert) : undefined,
    expireWarn,
    live: ocspLive || ocspUrl ? { url: ocspUrl } : undefined,
  };
}

/** Where most servers share one certificate, another is likely one that a rotation missed. */
function markOddOnesOut(servers: readonly TlsServerReport[]): void {
  const fingerprints = servers.map(({ chains }) => chains[0]?.certificates[0]?.sha256_fingerprint);
  const seen = fingerprints.filter(Boolean);
  const usual = seen.find(
    (fingerprint) => seen.filter((other) => other === fingerprint).length > seen.length / 2,
  );
  for (const [index, { warnings }] of servers.entries()) {
    if (usual && fingerprints[index] && fingerprints[index] !== usual)
      warnings.push({
        code: "odd_certificate",
        message: "its certificate is not the one that most of the others have",
      });
  }
}
