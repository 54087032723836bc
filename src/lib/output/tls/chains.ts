// natscli's text, byte for byte where all is well: people grep it, and save it as a PEM bundle.
import type { CertificateReport, OcspResponseReport, TlsServerReport } from "../../tls/report.js";
import { formatKey } from "../../tls/x509/keys.js";
import { formatGoDuration } from "../../values/duration.js";
import { goQuote, goTime } from "../go.js";

export interface ChainView {
  pem: boolean;
  ocsp: boolean;
  details: boolean;
  /** Nanoseconds. */
  expireWarn: bigint;
}

/** Go's numbers for them. */
const OCSP_CODES = { good: 0, stale: 0, revoked: 1, unknown: 2 };

export function* chainLines(server: TlsServerReport, view: ChainView): Generator<string> {
  const { chains, ocsp, problems, warnings } = server;
  if (chains.length > 0) {
    if (view.ocsp && !ocsp.staple) yield* ["# No OCSP Response found in TLS connection", ""];
    yield `# TLS Verified Chains count: ${chains.filter(({ verified }) => verified).length}`;
  }
  for (const [index, { verified, certificates }] of chains.entries()) {
    yield* ["", `# chain: ${index + 1}${verified ? "" : " (NOT VERIFIED)"}`];
    for (const [position, certificate] of certificates.entries()) {
      yield `# chain=${index + 1} cert=${position + 1} isCA=${String(certificate.is_ca)} Subject=${goQuote(certificate.subject)}`;
      yield* certificateLines(certificate, verified, view);
    }
    if (view.ocsp && ocsp.staple) yield* ["", ocspLine("OCSP", ocsp.staple, certificates[0])];
  }
  if (ocsp.live)
    yield* [
      "",
      ocspLine(
        `OCSP live${ocsp.live.responder ? ` from ${ocsp.live.responder}` : ""}`,
        ocsp.live,
        chains[0]?.certificates[0],
      ),
    ];
  if (view.details) yield* connectionLines(server);
  if (view.details) yield* warnings.map(({ message }) => `# WARNING: ${message}`);

  // natscli has its own line for a certificate that expires soon.
  for (const { code, message, fix } of problems)
    if (code !== "expiring_soon") yield* ["", `# PROBLEM ${code}: ${message}`, `#   Fix: ${fix}`];
}

function* certificateLines(
  certificate: CertificateReport,
  verified: boolean,
  view: ChainView,
): Generator<string> {
  const { expiry, signature_algorithm: algorithm } = certificate;
  const end = goTime(certificate.not_after);
  if (expiry === "expired") yield `# EXPIRED after ${end}`;
  if (expiry === "soon") yield `# EXPIRING SOON: within ${formatGoDuration(view.expireWarn)} of ${end}`;
  yield `#   Expiration: ${end}`;
  const names = {
    "DNS Names": certificate.dns_names,
    "IP Addresses": certificate.ip_addresses,
    URIs: certificate.uris,
    "Email Addresses": certificate.email_addresses,
  };
  for (const [kind, values] of Object.entries(names))
    if (values.length > 0) yield `#   SAN: ${kind}: [${values.join(" ")}]`;
  yield `#   Serial: ${certificate.serial}`;
  // Go prints 0 for one that it has no name for, which a root's own signature can be.
  yield `#   Signed-with: ${verified && /^\d+\./.test(algorithm) ? 0 : algorithm}`;
  if (view.details) {
    yield `#   Issuer: ${goQuote(certificate.issuer)}`;
    yield `#   Valid from: ${goTime(certificate.not_before)}`;
    yield `#   Key: ${formatKey(certificate.key)}`;
    yield `#   SHA-256 fingerprint: ${certificate.sha256_fingerprint}`;
    yield `#   SPKI pin: ${certificate.spki_pin}`;
  }
  if (view.pem) yield* certificate.pem.trimEnd().split("\n");
}

function ocspLine(title: string, response: OcspResponseReport, leaf: CertificateReport | undefined): string {
  const { status } = response;
  if (status === "invalid" || status === "unreachable" || status === "unchecked")
    return `# ${title}: ${status.toUpperCase()}`;
  const start = `# ${title}: ${status === "unknown" ? "BAD" : status.toUpperCase()} status=${OCSP_CODES[status]}`;
  if (status === "revoked") return `${start} RevokedAt=(${goTime(response.revoked_at)})`;
  const times = ` producedAt=(${goTime(response.produced_at)}) thisUpdate=(${goTime(response.this_update)}) nextUpdate=(${goTime(response.next_update)})`;
  return `${start} sn=${leaf?.serial ?? ""}${status === "unknown" ? "" : times}`;
}

function* connectionLines({ handshake, client_certificate: ours }: TlsServerReport): Generator<string> {
  if (!handshake) return;
  const facts = {
    Protocol: handshake.protocol,
    "Cipher suite": handshake.cipher_suite,
    "Key exchange": handshake.key_exchange,
    Handshake: handshake.tls_first ? "TLS first" : "after the greeting",
    "Client certificate": ours && `${goQuote(ours.subject)}, expires ${goTime(ours.not_after)}`,
    "Client SPKI pin": ours?.spki_pin,
  };
  yield "";
  for (const [label, value] of Object.entries(facts)) if (value) yield `# ${label}: ${value}`;
}
