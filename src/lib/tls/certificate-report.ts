import { formatTime } from "../values/time.js";
import type { CertificateReport } from "./report.js";
import { type Certificate, sha256Hex } from "./x509/certificate.js";
import { describeKey } from "./x509/keys.js";
import { formatIp } from "./x509/names.js";
import { OID } from "./x509/oids.js";

/** A certificate that ends within `soon` milliseconds of `now` is expiring soon. */
export function reportCertificate(certificate: Certificate, now: Date, soon: number): CertificateReport {
  const left = certificate.notAfter.getTime() - now.getTime();
  return {
    subject: certificate.subject,
    issuer: certificate.issuer,
    is_ca: certificate.isCa,
    serial: String(certificate.serial),
    not_before: formatTime(certificate.notBefore),
    not_after: formatTime(certificate.notAfter),
    expiry: left < 0 ? "expired" : left < soon ? "soon" : "valid",
    dns_names: certificate.alternativeNames("dns"),
    ip_addresses: certificate.ipAddresses.map(formatIp),
    uris: certificate
      .alternativeNames("uri")
      .map((uri) => uri.replace(/^[^:]*:/, (scheme) => scheme.toLowerCase()).replaceAll(" ", "%20")),
    email_addresses: certificate.alternativeNames("email"),
    signature_algorithm: certificate.signatureAlgorithm.name,
    key: describeKey(certificate),
    sha256_fingerprint: sha256Hex(certificate.native.raw),
    spki_pin: sha256Hex(certificate.rawPublicKey),
    ocsp_urls: certificate.accessUrls(OID.ocsp),
    pem: certificate.native.toString(),
  };
}
