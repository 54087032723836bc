// What a certificate and a chain must keep to. Where Go and OpenSSL differ, the stricter one is followed.
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { formatTime } from "../../values/time.js";
import { count } from "../../values/words.js";
import { type Problem, problem } from "../problems.js";
import { type Certificate, KEY_USAGE } from "./certificate.js";
import { describeKey, formatKey, isKeyKnownToGo } from "./keys.js";
import { forbiddenName, hasMalformedConstraint } from "./name-constraints.js";
import { GENERAL_NAME, OID } from "./oids.js";
import type { Path } from "./paths.js";
import { satisfiesPolicies } from "./policies.js";

/** The extensions that both act on, and so may be critical. */
const UNDERSTOOD = new Set<string>([
  OID.keyUsage,
  OID.alternativeNames,
  OID.basicConstraints,
  OID.nameConstraints,
  OID.crlDistribution,
  OID.policies,
  OID.policyMappings,
  OID.policyConstraints,
  OID.extendedKeyUsage,
  OID.inhibitAnyPolicy,
]);
const NEVER_CRITICAL = new Set<string>([OID.subjectKeyId, OID.authorityKeyId, OID.authorityAccess]);
const CONSTRAINABLE: number[] = [GENERAL_NAME.dns, GENERAL_NAME.email, GENERAL_NAME.uri, GENERAL_NAME.ip];
const NAME_STRINGS = [
  asn1.Utf8String,
  asn1.PrintableString,
  asn1.IA5String,
  asn1.TeletexString,
  asn1.BmpString,
  asn1.NumericString,
];
const VERSION_3 = 2;

export function* validityProblems(
  { label, notBefore, notAfter }: Certificate,
  now: Date,
): Generator<Problem> {
  if (now > notAfter) yield problem("expired", `${label} expired at ${formatTime(notAfter)}`);
  if (now < notBefore) yield problem("not_yet_valid", `${label} is not valid until ${formatTime(notBefore)}`);
}

/** Go fails the handshake on these even in a certificate that no chain needs. */
export function* formProblems(certificate: Certificate): Generator<Problem> {
  const { extensions, fields, label, serial } = certificate;
  const key = describeKey(certificate);
  const flaws = {
    "a negative serial number": serial < 0n,
    "an extension twice": new Set(extensions.map(({ extnID }) => extnID)).size < extensions.length,
    "a key id or an issuer's address that is marked critical": extensions.some(
      ({ extnID, critical }) => critical && NEVER_CRITICAL.has(extnID),
    ),
    "an extension that cannot be read": extensions.some(isUnreadable),
    "a name constraint that is not well formed": hasMalformedConstraint(certificate),
    "a name in an unusual string type": !fields.subject.typesAndValues.every(isUsualString),
    "an alternative name that is not ASCII": (["dns", "email", "uri"] as const).some((kind) =>
      /[^\0-\x7F]/.test(certificate.alternativeNames(kind).join()),
    ),
    "an IP address of a wrong length": certificate.ipAddresses.some(
      ({ length }) => length !== 4 && length !== 16,
    ),
  };
  for (const [flaw, isFound] of Object.entries(flaws))
    if (isFound) yield problem("malformed_certificate", `${label} has ${flaw}`);
  if (key.type === "ECDSA" && !isKeyKnownToGo(key)) yield unsupportedKey(certificate);
}

function isUnreadable(extension: pki.Extension): boolean {
  if (!UNDERSTOOD.has(extension.extnID)) return false;
  const value: unknown = extension.parsedValue;
  return !value || (typeof value === "object" && "parsingError" in value);
}

function isUsualString({ value }: pki.AttributeTypeAndValue): boolean {
  if (value instanceof asn1.PrintableString) return /^[A-Za-z0-9 '()+,./:=?*&-]*$/.test(value.getValue());
  return NAME_STRINGS.some((type) => value instanceof type);
}

function unsupportedKey(certificate: Certificate): Problem {
  return problem(
    "unsupported_algorithm",
    `${certificate.label} has a key that Go refuses: ${formatKey(describeKey(certificate))}`,
  );
}

/** The critical extensions that would not be acted on. */
export function unknownCriticalExtensions(certificate: Certificate): string[] {
  const { permittedSubtrees = [], excludedSubtrees = [] } =
    certificate.extension(OID.nameConstraints, pki.NameConstraints) ?? {};
  const hasOddConstraint = [...permittedSubtrees, ...excludedSubtrees].some(
    ({ base }) => !CONSTRAINABLE.includes(base.type),
  );
  return certificate.extensions
    .filter(
      ({ critical, extnID }) =>
        critical && (!UNDERSTOOD.has(extnID) || (extnID === OID.nameConstraints && hasOddConstraint)),
    )
    .map(({ extnID }) => extnID);
}

/** What is wrong with a path, apart from where it ends. */
export function* pathProblems({ certificates, isAnchored }: Path, now: Date): Generator<Problem> {
  for (const [position, certificate] of certificates.entries()) {
    const { label, extendedKeyUsages } = certificate;
    const below = certificates.slice(0, position);
    yield* validityProblems(certificate, now);
    yield* formProblems(certificate);
    if (!isKeyKnownToGo(describeKey(certificate))) yield unsupportedKey(certificate);
    for (const oid of unknownCriticalExtensions(certificate))
      yield problem(
        "unknown_critical_extension",
        `${label} has the critical extension ${oid}, which clients cannot act on`,
      );
    if (extendedKeyUsages && !extendedKeyUsages.includes(OID.serverAuth))
      yield problem("wrong_key_usage", `the extended key usage of ${label} lacks serverAuth`);

    const { digitalSignature, keyEncipherment, keyAgreement } = KEY_USAGE;
    if (position > 0)
      yield* issuerProblems(certificate, below, isAnchored && position === certificates.length - 1);
    else if (!certificate.allowsKeyUsage(digitalSignature | keyEncipherment | keyAgreement))
      yield problem("wrong_key_usage", `the key usage of ${label} lacks digitalSignature`);
  }
  if (isAnchored && !satisfiesPolicies(certificates))
    yield problem(
      "policy_constraint",
      "an authority requires a certificate policy that the chain does not carry through",
    );
}

function* issuerProblems(
  issuer: Certificate,
  below: readonly Certificate[],
  isRoot: boolean,
): Generator<Problem> {
  const { label } = issuer;
  const child = below.at(-1) ?? issuer;
  const { name, hash, isKnownToGo, saltLength } = child.signatureAlgorithm;
  if (hash === "sha1" || hash === "md5")
    yield problem("weak_signature", `${child.label} is signed with ${hash === "md5" ? "MD5" : "SHA-1"}`);
  else if (!isKnownToGo) {
    const shown = saltLength === undefined ? name : `RSA-PSS with a salt of ${saltLength} bytes`;
    yield problem("unsupported_algorithm", `${child.label} is signed in a way that Go refuses: ${shown}`);
  }

  // The oldest roots have no extensions at all.
  const isOldRoot = isRoot && issuer.fields.version < VERSION_3 && issuer.isSelfSigned;
  if (!issuer.isCa && !isOldRoot)
    yield problem("issuer_not_ca", `${label} issued ${child.label}, but is not a CA`);
  else if (!issuer.allowsKeyUsage(KEY_USAGE.certificateSigning))
    yield problem("wrong_key_usage", `the key usage of ${label} lacks keyCertSign`);
  else if (isKnownToGo && !child.native.checkIssued(issuer.native))
    yield problem(
      "malformed_certificate",
      `the authority key id of ${child.label} does not match its issuer`,
    );

  const most = issuer.extension(OID.basicConstraints, pki.BasicConstraints)?.pathLenConstraint;
  if (typeof most === "number" && below.length - 1 > most)
    yield problem(
      "path_length",
      `the path length of ${label} allows ${count(most, "intermediate")} below it, not ${below.length - 1}`,
    );
  for (const certificate of below) {
    const forbidden = forbiddenName(certificate, issuer);
    if (forbidden !== undefined)
      yield problem("name_constraint", `a name constraint of ${label} forbids ${forbidden}`);
  }
}
