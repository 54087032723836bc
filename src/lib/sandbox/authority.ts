import {
  createHash,
  generateKeyPair,
  type KeyObject,
  type KeyPairKeyObjectResult,
  randomBytes,
  sign,
  X509Certificate,
} from "node:crypto";
import { promisify } from "node:util";
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { GENERAL_NAME, OID } from "../tls/x509/oids.js";
import type { KeyType } from "./key-types.js";

const SIGNATURE_OIDS: Record<string, string> = {
  rsa: "1.2.840.113549.1.1.11",
  ec: "1.2.840.10045.4.3.2",
  ed25519: "1.3.101.112",
};
const [DIGITAL_SIGNATURE, CERTIFICATE_AND_CRL_SIGNING] = [0x80, 0x06];
const HOUR = 3_600_000;

export interface CertificateRequest {
  commonName: string;
  keyType: KeyType;
  /** Host names and IPv4 addresses. */
  names?: readonly string[];
  ocspUrl?: string;
  notAfter?: Date;
}

function newKeyPair(type: KeyType): Promise<KeyPairKeyObjectResult> {
  const generate = promisify(generateKeyPair);
  if (type === "ed25519") return generate("ed25519", undefined);
  if (type === "ecdsa") return generate("ec", { namedCurve: "P-256" });
  return generate("rsa", { modulusLength: type === "rsa4096" ? 4096 : 2048 });
}

function nameOf(commonName: string): pki.RelativeDistinguishedNames {
  const value = new asn1.Utf8String({ value: commonName });
  return new pki.RelativeDistinguishedNames({
    typesAndValues: [new pki.AttributeTypeAndValue({ type: OID.commonName, value })],
  });
}

function extension(extnID: string, value: asn1.BaseBlock, critical = false): pki.Extension {
  return new pki.Extension({ extnID, critical, extnValue: value.toBER() });
}

function keyUsage(bits: number): pki.Extension {
  const unusedBits = Math.log2(bits & -bits);
  return extension(OID.keyUsage, new asn1.BitString({ valueHex: Uint8Array.of(bits), unusedBits }), true);
}

function publicKeyInfo(key: KeyObject): pki.PublicKeyInfo {
  return pki.PublicKeyInfo.fromBER(new Uint8Array(key.export({ type: "spki", format: "der" })));
}

function keyId(key: KeyObject): asn1.OctetString {
  const bits = publicKeyInfo(key).subjectPublicKey.valueBlock.valueHexView;
  return new asn1.OctetString({ valueHex: createHash("sha1").update(bits).digest() });
}

function alternativeName(name: string): pki.GeneralName {
  if (!/^[\d.]+$/.test(name)) return new pki.GeneralName({ type: GENERAL_NAME.dns, value: name });
  const value = new asn1.OctetString({ valueHex: Uint8Array.from(name.split("."), Number) });
  return new pki.GeneralName({ type: GENERAL_NAME.ip, value });
}

/** A throwaway certificate authority. pkijs lays the structures out and Node signs, as only Node has Ed25519. */
export class Authority {
  readonly name = nameOf(`natsops sandbox CA ${randomBytes(4).toString("hex")}`);
  readonly certificate: string;
  private readonly issued = new Set<string>();

  private constructor(private readonly keys: KeyPairKeyObjectResult) {
    this.certificate = this.certify(this.name, keys.publicKey, undefined, [
      extension(OID.basicConstraints, new pki.BasicConstraints({ cA: true }).toSchema(), true),
      keyUsage(DIGITAL_SIGNATURE | CERTIFICATE_AND_CRL_SIGNING),
    ]);
  }

  static async create(keyType: KeyType): Promise<Authority> {
    return new Authority(await newKeyPair(keyType));
  }

  get signatureAlgorithm(): pki.AlgorithmIdentifier {
    const type = this.keys.privateKey.asymmetricKeyType ?? "";
    return new pki.AlgorithmIdentifier({
      algorithmId: SIGNATURE_OIDS[type],
      ...(type === "rsa" && { algorithmParams: new asn1.Null() }),
    });
  }

  sign(data: ArrayBuffer): asn1.BitString {
    const { privateKey } = this.keys;
    const digest = privateKey.asymmetricKeyType === "ed25519" ? null : "sha256";
    return new asn1.BitString({ valueHex: sign(digest, new Uint8Array(data), privateKey) });
  }

  hasIssued(serialNumber: asn1.Integer): boolean {
    return this.issued.has(serialNumber.toBigInt().toString());
  }

  /** A certificate for servers and clients alike, with its key, both in PEM. */
  async issue({
    commonName,
    keyType,
    names = [],
    ocspUrl,
    notAfter,
  }: CertificateRequest): Promise<{ cert: string; key: string }> {
    const { publicKey, privateKey } = await newKeyPair(keyType);
    const extensions = [
      keyUsage(DIGITAL_SIGNATURE),
      extension(
        OID.extendedKeyUsage,
        new pki.ExtKeyUsage({ keyPurposes: [OID.serverAuth, OID.clientAuth] }).toSchema(),
      ),
      extension(
        OID.authorityKeyId,
        new pki.AuthorityKeyIdentifier({ keyIdentifier: keyId(this.keys.publicKey) }).toSchema(),
      ),
    ];
    if (names.length > 0) {
      extensions.push(
        extension(
          OID.alternativeNames,
          new pki.GeneralNames({ names: names.map(alternativeName) }).toSchema(),
        ),
      );
    }
    if (ocspUrl) {
      const access = new pki.AccessDescription({
        accessMethod: OID.ocsp,
        accessLocation: new pki.GeneralName({ type: GENERAL_NAME.uri, value: ocspUrl }),
      });
      extensions.push(
        extension(OID.authorityAccess, new pki.InfoAccess({ accessDescriptions: [access] }).toSchema()),
      );
    }
    const cert = this.certify(nameOf(commonName), publicKey, notAfter, extensions);
    return { cert, key: privateKey.export({ type: "pkcs8", format: "pem" }).toString() };
  }

  private certify(
    subject: pki.RelativeDistinguishedNames,
    key: KeyObject,
    notAfter: Date | undefined,
    extensions: pki.Extension[],
  ): string {
    const end = notAfter ?? new Date(Date.now() + 365 * 24 * HOUR);
    const serialNumber = new asn1.Integer({ valueHex: Buffer.concat([Buffer.of(1), randomBytes(15)]) });
    const certificate = new pki.Certificate({
      version: 2,
      serialNumber,
      signature: this.signatureAlgorithm,
      signatureAlgorithm: this.signatureAlgorithm,
      issuer: this.name,
      subject,
      notBefore: new pki.Time({ value: new Date(Math.min(Date.now(), end.getTime()) - HOUR) }),
      notAfter: new pki.Time({ value: end }),
      subjectPublicKeyInfo: publicKeyInfo(key),
      extensions: [...extensions, extension(OID.subjectKeyId, keyId(key))],
    });
    certificate.signatureValue = this.sign(certificate.encodeTBS().toBER());
    this.issued.add(serialNumber.toBigInt().toString());
    return new X509Certificate(Buffer.from(certificate.toSchema(true).toBER())).toString();
  }
}
