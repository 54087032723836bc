import { isIP } from "node:net";
import type * as asn1 from "asn1js";
import * as pki from "pkijs";
import type { Certificate } from "./certificate.js";
import { type Attribute, attributesOf, formatIp, valuesOf } from "./names.js";
import { GENERAL_NAME, OID } from "./oids.js";

interface ConstrainedName {
  type: number;
  shown: string;
  /**
   * Go and OpenSSL read some constraints differently. A name is permitted only if it is within the subtree for
   * both, and excluded if it is for either, which `broadly` asks.
   */
  isWithin: (base: unknown, broadly: boolean) => boolean;
}

const HOST_NAME = /^[\w-]+(\.[\w-]+)+$/;

/** Labels of printable ASCII, none of them empty. */
const DOMAIN = /^[!-\-/-~]+(\.[!-\-/-~]+)*$/;

function isMailbox(address: string): boolean {
  return DOMAIN.test(/^(?:".*"|[^\s@"]+)@(.*)$/.exec(address)?.[1] ?? "");
}

/** Go refuses the whole certificate for such a constraint. */
export function hasMalformedConstraint(certificate: Certificate): boolean {
  const { permittedSubtrees = [], excludedSubtrees = [] } =
    certificate.extension(OID.nameConstraints, pki.NameConstraints) ?? {};
  return [...permittedSubtrees, ...excludedSubtrees].some(({ base }) => {
    if (base.type === GENERAL_NAME.ip) {
      const bytes = (base.value as asn1.OctetString).valueBlock.valueHexView;
      const mask = Array.from(bytes.subarray(bytes.length / 2), (byte) =>
        byte.toString(2).padStart(8, "0"),
      ).join("");
      return ![8, 32].includes(bytes.length) || mask.includes("01");
    }
    const text: unknown = base.value;
    if (typeof text !== "string" || text === "") return false;
    if (base.type === GENERAL_NAME.email && text.includes("@")) return !isMailbox(text);
    return !DOMAIN.test(text.replace(/^\./, "")) || (base.type === GENERAL_NAME.uri && isIP(text) > 0);
  });
}

/** The first name of `certificate` that `authority` may not vouch for. */
export function forbiddenName(certificate: Certificate, authority: Certificate): string | undefined {
  const constraints = authority.extension(OID.nameConstraints, pki.NameConstraints);
  if (!constraints) return undefined;
  // Under any constraint at all, Go refuses a name that it cannot take apart.
  const unmatchable =
    certificate.alternativeNames("dns").find((host) => !DOMAIN.test(host)) ??
    certificate.alternativeNames("email").find((address) => !isMailbox(address)) ??
    certificate.alternativeNames("uri").find((uri) => !DOMAIN.test(hostOf(uri)) || isIP(hostOf(uri)));
  const forbidden = namesOf(certificate).find(({ type, isWithin }) => {
    const basesOf = (subtrees: pki.GeneralSubtree[] = []): unknown[] =>
      subtrees.filter(({ base }) => base.type === type).map(({ base }): unknown => base.value);
    const permitted = basesOf(constraints.permittedSubtrees);
    return (
      (permitted.length > 0 && !permitted.some((base) => isWithin(base, false))) ||
      basesOf(constraints.excludedSubtrees).some((base) => isWithin(base, true))
    );
  });
  return unmatchable ?? forbidden?.shown;
}

function namesOf(certificate: Certificate): ConstrainedName[] {
  const { attributes, ipAddresses, isCa, subject } = certificate;
  const textual = (
    kind: "dns" | "email" | "uri",
    names: string[],
    fits: (name: string, base: string, broadly: boolean) => boolean,
  ): ConstrainedName[] =>
    names.map((shown) => ({
      type: GENERAL_NAME[kind],
      shown,
      isWithin: (base, broadly) => fits(shown.toLowerCase(), String(base).toLowerCase(), broadly),
    }));

  // OpenSSL also holds the subject's address to the constraints, and its common name if there is no DNS name.
  const hosts = certificate.alternativeNames("dns");
  if (hosts.length === 0 && !isCa)
    hosts.push(...valuesOf(attributes, OID.commonName).filter((name) => HOST_NAME.test(name)));
  const emails = [...certificate.alternativeNames("email"), ...valuesOf(attributes, OID.emailAddress)];

  return [
    ...textual(
      "dns",
      hosts,
      (name, base, broadly) => isInDomain(name, base) || (broadly && name === base.replace(/^[^.]+/, "*")),
    ),
    ...textual("email", emails, (name, base, broadly) =>
      base.includes("@") ? name === base : isOnHost(name.replace(/.*@/, ""), base, broadly),
    ),
    ...textual("uri", certificate.alternativeNames("uri"), (name, base, broadly) =>
      isOnHost(hostOf(name), base, broadly),
    ),
    ...ipAddresses.map((ip) => ({
      type: GENERAL_NAME.ip,
      shown: formatIp(ip),
      isWithin: (base: unknown) => isInNetwork(ip, (base as asn1.OctetString).valueBlock.valueHexView),
    })),
    ...(subject ? [subject] : []).map((shown) => ({
      type: GENERAL_NAME.directory,
      shown,
      isWithin: (base: unknown) =>
        startsWith(attributes, attributesOf(base as pki.RelativeDistinguishedNames)),
    })),
  ];
}

function isInDomain(name: string, base: string): boolean {
  return base === "" || name === base || name.endsWith(base.startsWith(".") ? base : `.${base}`);
}

/** Without a leading dot, OpenSSL means that one host, and Go its subdomains too. */
function isOnHost(host: string, base: string, broadly: boolean): boolean {
  return broadly || base.startsWith(".") ? isInDomain(host, base) : host === base;
}

function hostOf(uri: string): string {
  return URL.canParse(uri) ? new URL(uri).hostname.replace(/^\[|\]$/g, "") : "";
}

/** `network` is an address followed by its mask. */
function isInNetwork(ip: Uint8Array, network: Uint8Array): boolean {
  return (
    network.length === 2 * ip.length &&
    ip.every((byte, index) => ((byte ^ (network[index] ?? 0)) & (network[index + ip.length] ?? 0)) === 0)
  );
}

function startsWith(name: readonly Attribute[], base: readonly Attribute[]): boolean {
  const canonical = (attribute: Attribute | undefined): string =>
    String(attribute).toLowerCase().replace(/\s+/g, " ").trim();
  return base.every((attribute, index) => canonical(attribute) === canonical(name[index]));
}
