import { isAboutClientCertificate } from "../client/dial/failure.js";
import { urlOf } from "../client/servers.js";
import { formatTime } from "../values/time.js";
import { reportCertificate } from "./certificate-report.js";
import { checkRevocation, type LiveOptions } from "./ocsp/status.js";
import { advertisedBy, type Observation, type ProbeOptions } from "./probe.js";
import { distinct, type Problem, problem, type Warning } from "./problems.js";
import { type CertificateReport, NO_OCSP, type TlsServerReport } from "./report.js";
import { type Trust, verifyChains } from "./verify.js";
import { type Certificate, tryCertificate } from "./x509/certificate.js";
import { describeKey } from "./x509/keys.js";

const SAFE_RSA_BITS = 2048;

export interface JudgeOptions extends ProbeOptions {
  trust: Trust;
  clientCertificate: Certificate | undefined;
  /** Milliseconds. */
  expireWarn: number;
  live: LiveOptions | undefined;
}

/** Turns what a probe saw into a verdict. */
export async function judge(seen: Observation, options: JudgeOptions): Promise<TlsServerReport> {
  const now = new Date();
  const describe = (certificate: Certificate): CertificateReport =>
    reportCertificate(certificate, now, options.expireWarn);
  const ours = options.clientCertificate ? describe(options.clientCertificate) : null;

  const sent = seen.certificates.map(tryCertificate);
  const unreadable = sent.flatMap((certificate, index) =>
    certificate
      ? []
      : problem("malformed_certificate", `certificate ${index + 1} from the server cannot be read`),
  );
  const [leaf, ...others] = sent;
  const verdict = leaf
    ? verifyChains(
        {
          leaf,
          others: others.filter((other) => other !== undefined),
          name: seen.server.tlsName,
          problems: unreadable,
          refusal: seen.refusal,
        },
        options.trust,
        now,
      )
    : { chains: [], problems: unreadable };
  const revocation =
    leaf &&
    (await checkRevocation(
      [leaf, issuerOf(leaf, verdict.chains, others)],
      seen.staple,
      options.live,
      options,
    ));

  const expiring = verdict.chains.flat().filter((certificate) => describe(certificate).expiry === "soon");
  const problems = distinct([
    ...verdict.problems,
    // A response that is unchecked for want of an issuer adds nothing to a chain that is broken.
    ...(verdict.problems.length > 0 && revocation?.ocsp.status === "unchecked"
      ? []
      : (revocation?.problems ?? [])),
    ...handshakeProblems(seen, ours),
    ...expiring.map(({ label, notAfter }) =>
      problem("expiring_soon", `${label} expires at ${formatTime(notAfter)}`),
    ),
  ]);
  return {
    url: urlOf(seen.server),
    name: typeof seen.greeting?.server_name === "string" ? seen.greeting.server_name : null,
    checked_name: seen.server.tlsName,
    ok: problems.length === 0,
    problems,
    warnings: distinct([
      ...handshakeWarnings(seen, options, ours),
      ...(seen.refusal && verdict.problems.length === 0 ? [wrongTurn(seen.refusal)] : []),
      ...verdict.chains.flatMap((chain) => [
        ...chainWarnings(chain, verdict.problems.length === 0, options.trust),
      ]),
    ]),
    chains: verdict.chains.map((chain) => ({
      verified: verdict.problems.length === 0,
      certificates: chain.map(describe),
    })),
    ocsp: revocation?.ocsp ?? NO_OCSP,
    handshake: seen.handshake ?? null,
    client_certificate: ours,
  };
}

/** By signature, never by position. A certificate that is itself trusted has a chain without its issuer. */
function issuerOf(
  leaf: Certificate,
  chains: Certificate[][],
  sent: (Certificate | undefined)[],
): Certificate | undefined {
  return chains[0]?.[1] ?? [...sent, leaf].find((candidate) => candidate && leaf.isIssuedBy(candidate));
}

function* handshakeProblems(
  { isPlaintext, failure, certificates, greeting }: Observation,
  ours: CertificateReport | null,
): Generator<Problem> {
  if (isPlaintext) yield problem("no_tls", "the server does not offer TLS");
  if (!failure) return;
  const { stage, reason } = failure.error;
  // A server may hang up on our certificate without a word, but not one that says it does not check them.
  const mayCheckOurs = !greeting || greeting.tls_verify === true || isAboutClientCertificate(failure.error);
  if (!failure.isAnswer) yield problem("unreachable", `${stage} failed: ${reason}`);
  else if (certificates.length === 0 || !mayCheckOurs)
    yield problem("handshake_failed", `the handshake failed: ${reason}`);
  else if (!ours) yield problem("client_certificate_required", "the server requires a client certificate");
  else {
    const lapse = ours.expiry === "expired" ? `, which expired at ${ours.not_after}` : "";
    yield problem(
      "client_certificate_rejected",
      `the server rejected the client certificate "${ours.subject}"${lapse}`,
    );
  }
}

function* handshakeWarnings(
  seen: Observation,
  options: JudgeOptions,
  ours: CertificateReport | null,
): Generator<Warning> {
  const { handshake, greeting } = seen;
  if (!handshake) return;
  if (!/^TLSv1\.[2-9]/.test(handshake.protocol ?? ""))
    yield {
      code: "old_protocol",
      message: `the server speaks only ${String(handshake.protocol)}, below TLS 1.2`,
    };
  if (options.tlsFirst && !handshake.tls_first)
    yield {
      code: "not_tls_first",
      message: "the server is not TLS-first, so a client with --tlsfirst cannot connect",
    };
  if (options.needsGreeting && !advertisedBy(seen))
    yield {
      code: "no_addresses",
      message: greeting
        ? "a route port does not advertise the others, so name each in --server"
        : "it sent no greeting, so its peers are not known; write a WebSocket port as wss://",
    };
  if (ours && ours.expiry !== "valid")
    yield {
      code: "client_certificate_expiring",
      message: `our client certificate "${ours.subject}" is valid until ${ours.not_after}`,
    };
}

function wrongTurn(refusal: string): Warning {
  return {
    code: "chain_order",
    message: `clients built on OpenSSL follow another path and fail with ${refusal}; send the verified chain first`,
  };
}

function* chainWarnings(
  chain: readonly Certificate[],
  isVerified: boolean,
  { store }: Trust,
): Generator<Warning> {
  for (const certificate of chain) {
    const { type, bits } = describeKey(certificate);
    if (type === "RSA" && Number(bits) < SAFE_RSA_BITS)
      yield {
        code: "small_key",
        message: `${certificate.label} has an RSA key of ${String(bits)} bits, below ${SAFE_RSA_BITS}`,
      };
    if (certificate.signatureAlgorithm.hash === "sha1")
      yield { code: "sha1", message: `${certificate.label} is signed with SHA-1` };
  }
  const top = chain.at(-1);
  if (isVerified && top && !store.named(top.rawIssuer).some((issuer) => top.isIssuedBy(issuer)))
    yield {
      code: "partial_chain",
      message: `the trusted ${top.label} is not a root, which OpenSSL takes only with -partial_chain`,
    };
}
