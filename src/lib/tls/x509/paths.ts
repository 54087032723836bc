import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { type Certificate, tryCertificate } from "./certificate.js";
import { OID } from "./oids.js";

/** Go gives up after as many, and so a web of cross-signatures cannot keep us busy. */
const MAX_SIGNATURE_CHECKS = 100;

/** Certificates that each were signed by the next, starting with the server's. */
export interface Path {
  certificates: Certificate[];
  /** Whether the last one is trusted. If not, its issuer was not found. */
  isAnchored: boolean;
}

/** Trusted certificates. A system's store has some 150, so one is parsed only when it may be needed. */
export class TrustStore {
  private readonly entries: { der: Buffer; parsed?: Certificate }[];

  constructor(pems: readonly string[]) {
    const bodies = new Set(pems.map((pem) => pem.replace(/-----[^-]*-----|\s/g, "")));
    this.entries = [...bodies].map((body) => ({ der: Buffer.from(body, "base64") }));
  }

  has({ native }: Certificate): boolean {
    return this.entries.some(({ der }) => der.equals(native.raw));
  }

  named(rawName: Buffer): Certificate[] {
    return this.entries
      .filter(({ der }) => der.includes(rawName))
      .flatMap((entry) => (entry.parsed ??= tryCertificate(entry.der)) ?? [])
      .filter(({ rawSubject }) => rawSubject.equals(rawName));
  }
}

/** Every path from `leaf` upwards, in the order in which Go finds them. Only signatures are checked here. */
export function findPaths(leaf: Certificate, sent: readonly Certificate[], trusted: TrustStore): Path[] {
  if (trusted.has(leaf)) return [{ certificates: [leaf], isAnchored: true }];
  const intermediates = [...new Map(sent.map((each) => [each.native.fingerprint256, each])).values()];
  let checks = 0;

  const extend = (certificates: Certificate[], top: Certificate): Path[] => {
    const issuersAmong = (candidates: Certificate[]): Certificate[] =>
      byKeyId(top, candidates).filter(
        (issuer) =>
          ++checks <= MAX_SIGNATURE_CHECKS &&
          !certificates.some((each) => isSameAuthority(each, issuer)) &&
          top.isIssuedBy(issuer),
      );
    const paths = [
      ...issuersAmong(trusted.named(top.rawIssuer)).map((root) => ({
        certificates: [...certificates, root],
        isAnchored: true,
      })),
      ...issuersAmong(intermediates.filter(({ rawSubject }) => rawSubject.equals(top.rawIssuer))).flatMap(
        (issuer) => extend([...certificates, issuer], issuer),
      ),
    ];
    return paths.length > 0 ? paths : [{ certificates, isAnchored: false }];
  };
  return extend([leaf], leaf);
}

function isSameAuthority(a: Certificate, b: Certificate): boolean {
  return (
    a.rawSubject.equals(b.rawSubject) &&
    a.rawPublicKey.equals(b.rawPublicKey) &&
    a.native.subjectAltName === b.native.subjectAltName
  );
}

/** Those whose key id `child` names come first, and those with another key id last. */
function byKeyId(child: Certificate, candidates: Certificate[]): Certificate[] {
  const hex = (id: asn1.OctetString | undefined): string =>
    Buffer.from(id?.valueBlock.valueHexView ?? []).toString("hex");
  const wanted = hex(child.extension(OID.authorityKeyId, pki.AuthorityKeyIdentifier)?.keyIdentifier);
  const rank = (candidate: Certificate): number => {
    const id = hex(candidate.extension(OID.subjectKeyId, asn1.OctetString));
    return id === wanted ? 0 : id && wanted ? 2 : 1;
  };
  return candidates.toSorted((a, b) => rank(a) - rank(b));
}
