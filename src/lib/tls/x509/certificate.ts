import { createHash, type KeyObject, X509Certificate } from "node:crypto";
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { type Attribute, attributesOf, formatName } from "./names.js";
import { GENERAL_NAME, OID } from "./oids.js";
import { type SignatureAlgorithm, signatureAlgorithmOf } from "./signature.js";

/** The first byte of the key usage bits. */
export const KEY_USAGE = {
  digitalSignature: 0x80,
  keyEncipherment: 0x20,
  keyAgreement: 0x08,
  certificateSigning: 0x04,
};

/** The TLS feature that makes a certificate "must-staple" (RFC 7633). */
const STATUS_REQUEST = 5;

export function sha256Hex(bytes: Uint8Array): string {
  return createHash("sha256").update(bytes).digest("hex");
}

/** One certificate: OpenSSL checks its signature, and pkijs reads the fields that Node does not show. */
export class Certificate {
  readonly native: X509Certificate;
  readonly fields: pki.Certificate;
  readonly attributes: Attribute[];
  readonly subject: string;
  readonly issuer: string;
  readonly rawSubject: Buffer;
  readonly rawIssuer: Buffer;
  readonly rawPublicKey: Buffer;
  readonly signatureAlgorithm: SignatureAlgorithm;

  /** Throws if it cannot be read. */
  constructor(source: Uint8Array | string) {
    this.native = new X509Certificate(source);
    this.fields = pki.Certificate.fromBER(new Uint8Array(this.native.raw));
    const { subject, issuer, subjectPublicKeyInfo, signatureAlgorithm } = this.fields;
    this.attributes = attributesOf(subject);
    this.subject = formatName(this.attributes);
    this.issuer = formatName(attributesOf(issuer));
    this.rawSubject = Buffer.from(subject.valueBeforeDecode);
    this.rawIssuer = Buffer.from(issuer.valueBeforeDecode);
    this.rawPublicKey = Buffer.from(subjectPublicKeyInfo.toSchema().toBER());
    this.signatureAlgorithm = signatureAlgorithmOf(signatureAlgorithm);
  }

  /** How messages refer to it. */
  get label(): string {
    return this.subject ? `"${this.subject}"` : `the certificate with serial ${this.serial}`;
  }

  get serial(): bigint {
    return this.fields.serialNumber.toBigInt();
  }

  get notBefore(): Date {
    return this.fields.notBefore.value;
  }

  get notAfter(): Date {
    return this.fields.notAfter.value;
  }

  /** Undefined for a kind of key that OpenSSL does not know. */
  get publicKey(): KeyObject | undefined {
    try {
      return this.native.publicKey;
    } catch {
      return undefined;
    }
  }

  get extensions(): pki.Extension[] {
    return this.fields.extensions ?? [];
  }

  get isCa(): boolean {
    return this.extension(OID.basicConstraints, pki.BasicConstraints)?.cA ?? false;
  }

  get isSelfSigned(): boolean {
    return this.isIssuedBy(this);
  }

  get mustStaple(): boolean {
    const features = this.extension(OID.tlsFeatures, asn1.Sequence)?.valueBlock.value ?? [];
    return features.some(
      (feature) => feature instanceof asn1.Integer && feature.valueBlock.valueDec === STATUS_REQUEST,
    );
  }

  /** Undefined if it does not limit them. */
  get extendedKeyUsages(): string[] | undefined {
    return this.extension(OID.extendedKeyUsage, pki.ExtKeyUsage)?.keyPurposes;
  }

  extension<T>(oid: string, type: new () => T): T | undefined {
    const value: unknown = this.extensions.find(({ extnID }) => extnID === oid)?.parsedValue;
    return value instanceof type ? value : undefined;
  }

  allowsKeyUsage(anyOf: number): boolean {
    const usage = this.extension(OID.keyUsage, asn1.BitString);
    return !usage || ((usage.valueBlock.valueHexView[0] ?? 0) & anyOf) !== 0;
  }

  alternativeNames(kind: "dns" | "email" | "uri"): string[] {
    return this.generalNames(GENERAL_NAME[kind]).map(({ value }) => String(value));
  }

  get ipAddresses(): Uint8Array[] {
    return this.generalNames(GENERAL_NAME.ip).map(
      ({ value }) => (value as asn1.OctetString).valueBlock.valueHexView,
    );
  }

  /** The URLs of its OCSP responders, or of its issuer's certificate. */
  accessUrls(method: typeof OID.ocsp | typeof OID.caIssuers): string[] {
    return (this.extension(OID.authorityAccess, pki.InfoAccess)?.accessDescriptions ?? [])
      .filter(
        ({ accessMethod, accessLocation }) =>
          accessMethod === method && accessLocation.type === GENERAL_NAME.uri,
      )
      .map(({ accessLocation }) => String(accessLocation.value));
  }

  /** By name and by signature. Whether `issuer` was allowed to is another matter. */
  isIssuedBy(issuer: Certificate): boolean {
    const key = issuer.publicKey;
    return this.rawIssuer.equals(issuer.rawSubject) && key !== undefined && this.native.verify(key);
  }

  private generalNames(type: number): pki.GeneralName[] {
    return (this.extension(OID.alternativeNames, pki.AltName)?.altNames ?? []).filter(
      (name) => name.type === type,
    );
  }
}

export function tryCertificate(source: Uint8Array | string): Certificate | undefined {
  try {
    return new Certificate(source);
  } catch {
    return undefined;
  }
}
