// The result of an inspection. It is also the JSON of `nats account tls`, so keys are only ever added.
// These types are public: an import from x509/ would make users compile pkijs's, which need the DOM's.
import type { Problem, Warning } from "./problems.js";

export interface TlsReport {
  /** Whether no server has a problem. */
  ok: boolean;
  servers: TlsServerReport[];
}

export interface TlsServerReport {
  url: string;
  /** What the server calls itself, if it said. */
  name: string | null;
  /** The name or IP that its certificate had to be for. */
  checked_name: string;
  ok: boolean;
  problems: Problem[];
  warnings: Warning[];
  /** All the verified chains, or else the one that comes closest. None if no certificate was seen. */
  chains: { verified: boolean; certificates: CertificateReport[] }[];
  ocsp: OcspReport;
  handshake: HandshakeReport | null;
  /** Our own, if one was given. */
  client_certificate: CertificateReport | null;
}

export interface HandshakeReport {
  protocol: string | null;
  cipher_suite: string | null;
  key_exchange: string | null;
  /** Whether TLS came before any greeting. */
  tls_first: boolean;
}

export interface CertificateReport {
  subject: string;
  issuer: string;
  is_ca: boolean;
  /** In decimal. */
  serial: string;
  not_before: string;
  not_after: string;
  expiry: "valid" | "soon" | "expired";
  dns_names: string[];
  ip_addresses: string[];
  uris: string[];
  email_addresses: string[];
  /** Go's name for it; the OID if Go has none. */
  signature_algorithm: string;
  key: KeyDescription;
  sha256_fingerprint: string;
  /** SHA-256 of the public key, as nats-server's `pinned_certs` takes it. */
  spki_pin: string;
  ocsp_urls: string[];
  pem: string;
}

export interface KeyDescription {
  /** `RSA`, `ECDSA` or `Ed25519`; for any other kind, OpenSSL's name in capitals. */
  type: string;
  bits: number | null;
  curve: string | null;
}

export interface OcspReport {
  /** The worse of the two below. */
  status: OcspResponseReport["status"] | "none";
  must_staple: boolean;
  staple: OcspResponseReport | null;
  live: OcspResponseReport | null;
}

export interface OcspResponseReport {
  status: "good" | "revoked" | "unknown" | "stale" | "invalid" | "unreachable" | "unchecked";
  responder: string | null;
  signer: string | null;
  produced_at: string | null;
  this_update: string | null;
  next_update: string | null;
  revoked_at: string | null;
  revocation_reason: string | null;
  error: string | null;
}

export const NO_OCSP: OcspReport = { status: "none", must_staple: false, staple: null, live: null };

export function isSilent({ problems }: TlsServerReport): boolean {
  return problems.some(({ code }) => code === "unreachable");
}

/** When the first certificate of any of its chains ends. */
export function firstExpiry({ chains }: TlsServerReport): string | undefined {
  return chains.flatMap(({ certificates }) => certificates.map(({ not_after }) => not_after)).sort()[0];
}
