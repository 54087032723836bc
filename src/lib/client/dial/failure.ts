import { codeOf, NatsopsError, reasonOf } from "../../values/errors.js";
import { isWebSocket, type ServerAddress, urlOf } from "../servers.js";

export type Stage = "DNS" | "TCP" | "SOCKS proxy" | "WebSocket" | "greeting" | "TLS" | "authentication";

/** A failure to connect, with the stage that it happened in. */
export class ConnectError extends NatsopsError {
  constructor(
    readonly server: ServerAddress,
    readonly stage: Stage,
    readonly reason: string,
    hint?: string,
  ) {
    super("connection", `cannot connect to ${urlOf(server)}: ${stage} failed: ${reason}`, { hint });
  }
}

const TRUST_HINT = "Give the certificate of its authority with --tlsca.";
const CLIENT_CERTIFICATE_HINT = "Give one that it trusts with --tlscert and --tlskey.";

const NO_CLIENT_CERTIFICATE = ["the server requires a client certificate", CLIENT_CERTIFICATE_HINT] as const;
const BAD_CLIENT_CERTIFICATE = [
  "the server rejected the client certificate",
  CLIENT_CERTIFICATE_HINT,
] as const;

const TLS_CAUSES: [code: RegExp, reason: string, hint?: string][] = [
  [/^CERT_HAS_EXPIRED/, "the server's certificate has expired"],
  [/^CERT_NOT_YET_VALID/, "the server's certificate is not yet valid", "Check the clocks of both machines."],
  [
    /^UNABLE_TO_(VERIFY|GET_ISSUER)|SELF_SIGNED/,
    "the server's certificate is signed by an unknown authority",
    TRUST_HINT,
  ],
  [/ALERT_CERTIFICATE_REQUIRED/, ...NO_CLIENT_CERTIFICATE],
  [/ALERT_(BAD_CERTIFICATE|UNKNOWN_CA|CERTIFICATE_)/, ...BAD_CLIENT_CERTIFICATE],
];

/** Explains an error from the socket, the TLS layer or a library, met in `stage`. */
export function explainFailure(server: ServerAddress, stage: Stage, error: unknown): ConnectError {
  if (error instanceof ConnectError) return error;
  const code = codeOf(error) ?? "";

  // In TLS 1.3 the verdict on a client certificate comes after the handshake, so in a later stage.
  const known = TLS_CAUSES.find(([pattern]) => pattern.test(code));
  if (known) return new ConnectError(server, "TLS", known[1], known[2]);
  if (/^ERR_SSL_(WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG)/.test(code)) {
    const hint = isWebSocket(server)
      ? "Use ws://, without TLS settings."
      : "It may not be TLS-first: try --no-tlsfirst.";
    return new ConnectError(server, "TLS", "the server answered in plaintext", hint);
  }
  // From 3.6 on, OpenSSL reads a staple during the handshake, and reports only the fault in its encoding.
  if (code.startsWith("ERR_SSL_") && reasonOf(error).includes("asn1 encoding routines"))
    return new ConnectError(server, "TLS", "the server's certificate or OCSP staple cannot be read");
  if (code.startsWith("ERR_SSL_")) {
    return new ConnectError(server, "TLS", code.slice("ERR_SSL_".length).toLowerCase().replaceAll("_", " "));
  }
  return new ConnectError(server, stage, reasonOf(error));
}

/** A server that hangs up while we write resets the line, and its alert about our certificate is lost. */
export function lostAlert(
  server: ServerAddress,
  error: unknown,
  hadCertificate: boolean,
): ConnectError | undefined {
  if (!/^(ECONNRESET|EPIPE)$/.test(codeOf(error) ?? "")) return undefined;
  const [reason, hint] = hadCertificate ? BAD_CLIENT_CERTIFICATE : NO_CLIENT_CERTIFICATE;
  return new ConnectError(server, "TLS", reason, hint);
}

/** Whether the server said that our certificate, or the lack of one, is what it objects to. */
export function isAboutClientCertificate({ hint }: ConnectError): boolean {
  return hint === CLIENT_CERTIFICATE_HINT;
}

/** One error for several servers that all failed. */
export function combineFailures(failures: readonly ConnectError[]): NatsopsError {
  const [first] = failures;
  if (first && failures.length === 1) return first;
  const reasons = failures.map(({ server, stage, reason }) => `${urlOf(server)}: ${stage} failed: ${reason}`);
  return new NatsopsError("connection", `cannot connect to any server: ${reasons.join("; ")}`, {
    hint: failures.find(({ hint }) => hint)?.hint,
  });
}
