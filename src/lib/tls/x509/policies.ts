import * as asn1 from "asn1js";
import * as pki from "pkijs";
import type { Certificate } from "./certificate.js";
import { OID } from "./oids.js";

/**
 * Whether a chain, the server's certificate first, has a policy in common wherever an authority insists on one
 * (RFC 5280, 6.1). Any policy will do, so it is enough to follow which ones the next certificate may carry.
 */
export function satisfiesPolicies(chain: readonly Certificate[]): boolean {
  let expected = new Set<string>([OID.anyPolicy]);
  // How many more certificates may go without a policy, use mappings, and use "any policy".
  let [unchecked, mappable, anyAllowed] = [Infinity, Infinity, Infinity];

  for (const certificate of chain.slice(0, -1).reverse()) {
    const isLeaf = certificate === chain[0];
    const counts = isLeaf || !certificate.rawSubject.equals(certificate.rawIssuer);
    const own =
      certificate
        .extension(OID.policies, pki.CertificatePolicies)
        ?.certificatePolicies.map(({ policyIdentifier }) => policyIdentifier) ?? [];
    const valid = own.filter(
      (policy) => policy !== OID.anyPolicy && (expected.has(policy) || expected.has(OID.anyPolicy)),
    );
    if (own.includes(OID.anyPolicy) && (anyAllowed > 0 || !counts)) valid.push(...expected);

    const mappings = isLeaf
      ? []
      : (certificate.extension(OID.policyMappings, pki.PolicyMappings)?.mappings ?? []);
    if (
      mappings.some(({ issuerDomainPolicy, subjectDomainPolicy }) =>
        [issuerDomainPolicy, subjectDomainPolicy].includes(OID.anyPolicy),
      )
    )
      return false;
    expected = new Set(
      valid.flatMap((policy) => {
        const targets = mappings.filter(({ issuerDomainPolicy }) => issuerDomainPolicy === policy);
        if (targets.length === 0) return policy;
        return mappable > 0 ? targets.map(({ subjectDomainPolicy }) => subjectDomainPolicy) : [];
      }),
    );

    const constraints = certificate.extension(OID.policyConstraints, pki.PolicyConstraints);
    const step = (left: number, limit = Infinity): number => Math.min(left - Number(counts), limit);
    unchecked = step(unchecked, constraints?.requireExplicitPolicy);
    mappable = step(mappable, constraints?.inhibitPolicyMapping);
    anyAllowed = step(
      anyAllowed,
      certificate.extension(OID.inhibitAnyPolicy, asn1.Integer)?.valueBlock.valueDec,
    );
  }
  return unchecked > 0 || expected.size > 0;
}
