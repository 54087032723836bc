import { createHash } from "node:crypto";
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { type Certificate, tryCertificate } from "../x509/certificate.js";
import { HASHES, OID } from "../x509/oids.js";
import { unknownCriticalExtensions, validityProblems } from "../x509/rules.js";
import { isSignedWith, signatureAlgorithmOf } from "../x509/signature.js";

/** By their numbers in RFC 6960, 4.2.1, and RFC 5280, 5.3.1. */
const STATUSES = ["good", "revoked", "unknown"] as const;
const REFUSALS = ["", "malformedRequest", "internalError", "tryLater", "", "sigRequired", "unauthorized"];
// prettier-ignore
const REASONS = [
  "unspecified", "keyCompromise", "cACompromise", "affiliationChanged", "superseded", "cessationOfOperation",
  "certificateHold", "", "removeFromCRL", "privilegeWithdrawn", "aACompromise",
];

/** What an authentic response says of one certificate. Whether it is fresh is another matter. */
export interface OcspAnswer {
  status: (typeof STATUSES)[number];
  producedAt: Date;
  thisUpdate: Date;
  nextUpdate: Date | undefined;
  revokedAt: Date | undefined;
  reason: string | undefined;
  signer: Certificate;
}

/** Why a response proves nothing. */
export class InvalidResponse extends Error {}

/** The responder has declined to answer. */
export class Refusal extends InvalidResponse {}

export interface OcspQuestion {
  certificate: Certificate;
  issuer: Certificate;
  /** The value of the nonce extension that we sent. A responder may leave it out, but not change it. */
  nonce?: Uint8Array;
}

function keyHash(hash: string, { fields }: Certificate): Buffer {
  return createHash(hash)
    .update(fields.subjectPublicKeyInfo.subjectPublicKey.valueBlock.valueHexView)
    .digest();
}

/** How OCSP names an issuer. */
export function issuerHashes(hash: string, issuer: Certificate): { name: Buffer; key: Buffer } {
  return { name: createHash(hash).update(issuer.rawSubject).digest(), key: keyHash(hash, issuer) };
}

/** Throws `InvalidResponse` unless the response is about this certificate and comes from its issuer. */
export function readResponse(der: Uint8Array, question: OcspQuestion, now: Date): OcspAnswer {
  try {
    const basic = unwrap(der);
    const { producedAt, responses, responseExtensions = [] } = basic.tbsResponseData;
    const about = responses.filter(({ certID }) => identifies(certID, question));
    // If it contradicts itself, the bad news counts.
    const single = about.find((each) => statusOf(each).status !== "good") ?? about[0];
    if (!single) throw new InvalidResponse("it is about another certificate, or another issuer");
    const signer = signerOf(basic, question.issuer, now);

    const nonce = responseExtensions.find(({ extnID }) => extnID === OID.ocspNonce);
    if (
      nonce &&
      question.nonce &&
      Buffer.compare(nonce.extnValue.valueBlock.valueHexView, question.nonce) !== 0
    )
      throw new InvalidResponse("it answers another request: the nonce differs");
    const critical = [...responseExtensions, ...(single.singleExtensions ?? [])].find(
      (each) => each.critical && each !== nonce,
    );
    if (critical) throw new InvalidResponse(`it has the unknown critical extension ${critical.extnID}`);
    return {
      ...statusOf(single),
      producedAt,
      thisUpdate: single.thisUpdate,
      nextUpdate: single.nextUpdate,
      signer,
    };
  } catch (cause) {
    throw cause instanceof InvalidResponse
      ? cause
      : new InvalidResponse("it cannot be read as an OCSP response", { cause });
  }
}

function decodeWhole(der: Uint8Array): asn1.AsnType {
  const { offset, result } = asn1.fromBER(new Uint8Array(der));
  if (offset !== der.length) throw new Error("it is cut short, or followed by more");
  return result;
}

function unwrap(der: Uint8Array): pki.BasicOCSPResponse {
  const { responseStatus, responseBytes } = new pki.OCSPResponse({ schema: decodeWhole(der) });
  const code = responseStatus.valueBlock.valueDec;
  if (code !== 0) throw new Refusal(`the responder refused: ${REFUSALS[code] || code}`);
  if (responseBytes?.responseType !== OID.ocspBasic) throw new Error("it is not a basic response");
  return new pki.BasicOCSPResponse({ schema: decodeWhole(responseBytes.response.valueBlock.valueHexView) });
}

function identifies(id: pki.CertID, { certificate, issuer }: OcspQuestion): boolean {
  const hash = HASHES[id.hashAlgorithm.algorithmId];
  if (!hash || id.serialNumber.toBigInt() !== certificate.serial) return false;
  const { name, key } = issuerHashes(hash, issuer);
  return (
    name.equals(id.issuerNameHash.valueBlock.valueHexView) &&
    key.equals(id.issuerKeyHash.valueBlock.valueHexView)
  );
}

function statusOf(single: pki.SingleResponse): Pick<OcspAnswer, "status" | "revokedAt" | "reason"> {
  const block = single.certStatus as asn1.Primitive | asn1.Constructed;
  const status = STATUSES[block.idBlock.tagNumber] ?? "unknown";
  if (status !== "revoked") return { status, revokedAt: undefined, reason: undefined };
  const [time, reason] = (block as asn1.Constructed).valueBlock.value as [
    asn1.GeneralizedTime,
    asn1.Constructed?,
  ];
  const code = (reason?.valueBlock.value[0] as asn1.Enumerated | undefined)?.valueBlock.valueDec ?? 0;
  return { status, revokedAt: time.toDate(), reason: REASONS[code] || `reason ${code}` };
}

/** The issuer itself, or a delegate that the issuer has made for this purpose (RFC 6960, 4.2.2.2). */
function signerOf(basic: pki.BasicOCSPResponse, issuer: Certificate, now: Date): Certificate {
  const { tbsResponseData: data, signature, signatureAlgorithm, certs = [] } = basic;
  const id: unknown = data.responderID;
  const isNamed = (candidate: Certificate): boolean =>
    id instanceof asn1.OctetString
      ? keyHash("sha1", candidate).equals(id.valueBlock.valueHexView)
      : candidate.fields.subject.isEqual(id);
  const algorithm = signatureAlgorithmOf(signatureAlgorithm);
  if (algorithm.hash === undefined)
    throw new InvalidResponse(`it is signed with the unsupported algorithm ${algorithm.name}`);
  const enclosed = certs.flatMap((each) => tryCertificate(new Uint8Array(each.toSchema().toBER())) ?? []);
  const signer = [issuer, ...enclosed].find(
    (each) =>
      isNamed(each) &&
      isSignedWith(each.publicKey, algorithm, data.tbsView, signature.valueBlock.valueHexView),
  );
  if (!signer) throw new InvalidResponse("its signature is neither the issuer's nor a delegate's");
  if (signer === issuer) return signer;

  if (!signer.isIssuedBy(issuer))
    throw new InvalidResponse(`it is signed by ${signer.label}, which ${issuer.label} did not issue`);
  if (!signer.extendedKeyUsages?.includes(OID.ocspSigning))
    throw new InvalidResponse(`it is signed by ${signer.label}, which lacks the OCSP-signing usage`);
  const [lapse] = validityProblems(signer, now);
  if (lapse) throw new InvalidResponse(`its signer ${lapse.message}`);
  const unknown = unknownCriticalExtensions(signer).find((oid) => oid !== OID.ocspNoCheck);
  if (unknown) throw new InvalidResponse(`its signer has the unknown critical extension ${unknown}`);
  return signer;
}
