/** Every bad verdict, with its usual fix. The codes are part of the JSON, and so stay. */
export const FIXES = {
  unreachable: "Check that the server runs, and that its address can be reached from here.",
  no_tls: "Add a tls block to this port in the server's configuration.",
  handshake_failed: "Look for the reason in the server's log; check its cipher_suites and curve_preferences.",
  client_certificate_required: "Give one that the server trusts with --tlscert and --tlskey.",
  client_certificate_rejected:
    "Use a current certificate with clientAuth from an authority in the server's ca_file.",
  expired: "Renew the certificate, and reload the server.",
  expiring_soon: "Renew the certificate, and reload the server.",
  not_yet_valid: "Check the clocks of this machine and of the issuer.",
  wrong_name: "Connect by a name that it has, or reissue it with this one as an alternative name.",
  unknown_root: "Give the root with --tlsca. If it is trusted, the server's cert_file lacks an intermediate.",
  missing_intermediate:
    "Append the intermediate to the server's cert_file. If the issuer is a root, give it with --tlsca.",
  issuer_not_ca: "Reissue the issuer with basicConstraints CA:TRUE, or use a real authority.",
  path_length: "Issue the certificate from higher up, or reissue the authority with a larger pathlen.",
  name_constraint: "Reissue the certificate without that name, or from an authority that may vouch for it.",
  policy_constraint: "Reissue the certificate with a policy that its authorities have.",
  wrong_key_usage: "Reissue the certificate with that usage.",
  weak_signature: "Reissue the certificate with SHA-256.",
  unsupported_algorithm:
    "Use RSA of 2048 to 8192 bits, a NIST curve or Ed25519; with RSA-PSS, a salt as long as the hash.",
  unknown_critical_extension: "Reissue the certificate with that extension not marked critical.",
  malformed_certificate: "Reissue the certificate.",
  refused_by_openssl: "Save the chain, and ask openssl verify -purpose sslserver for the details.",
  ocsp_revoked: "Replace the certificate and its key.",
  ocsp_unknown: "Check that the responder is the issuer's, and has the certificate on record.",
  ocsp_stale: "Check that the server can reach the responder, and the clocks of both.",
  ocsp_invalid: "Check the responder's signing certificate, and clear the server's cached staple.",
  ocsp_missing: "Turn stapling on in the server's ocsp block.",
  ocsp_unreachable: "Check the responder, or name another with --ocsp-url.",
} as const;

export interface Problem {
  code: keyof typeof FIXES;
  message: string;
  fix: string;
}

/** Worth knowing, but no reason to fail. */
export interface Warning {
  code:
    | "old_protocol"
    | "small_key"
    | "sha1"
    | "partial_chain"
    | "chain_order"
    | "not_tls_first"
    | "client_certificate_expiring"
    | "no_addresses"
    | "odd_certificate";
  message: string;
}

export function problem(code: Problem["code"], message: string): Problem {
  return { code, message, fix: FIXES[code] };
}

/** A certificate that is in several chains is named once. */
export function distinct<T extends { message: string }>(findings: Iterable<T>): T[] {
  return [...new Map(Array.from(findings, (finding) => [finding.message, finding])).values()];
}
