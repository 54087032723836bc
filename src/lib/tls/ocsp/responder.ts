import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { type IncomingMessage, request } from "node:http";
import tls from "node:tls";
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { Line } from "../../client/dial/line.js";
import { serverNameFor, systemRoots } from "../../client/dial/trust.js";
import { parseHttpUrl } from "../../client/servers.js";
import { formatSize, MIB } from "../../values/size.js";
import { type Route, within } from "../route.js";
import { OID } from "../x509/oids.js";
import { issuerHashes, type OcspQuestion } from "./response.js";

const MAX_RESPONSE_BYTES = MIB;

export function newNonce(): Uint8Array {
  return new Uint8Array(new asn1.OctetString({ valueHex: randomBytes(16) }).toBER());
}

/** SHA-1 only names the issuer here, and is the one hash that every responder takes (RFC 5019). */
function encodeRequest({ certificate, issuer, nonce }: Required<OcspQuestion>): Buffer {
  const { name, key } = issuerHashes("sha1", issuer);
  const reqCert = new pki.CertID({
    hashAlgorithm: new pki.AlgorithmIdentifier({ algorithmId: OID.sha1, algorithmParams: new asn1.Null() }),
    issuerNameHash: new asn1.OctetString({ valueHex: name }),
    issuerKeyHash: new asn1.OctetString({ valueHex: key }),
    serialNumber: certificate.fields.serialNumber,
  });
  const tbsRequest = new pki.TBSRequest({
    requestList: [new pki.Request({ reqCert })],
    requestExtensions: [new pki.Extension({ extnID: OID.ocspNonce, extnValue: nonce.slice().buffer })],
  });
  return Buffer.from(new pki.OCSPRequest({ tbsRequest }).toSchema(true).toBER());
}

/** Posts the question, through the proxy if there is one. It follows no redirect. */
export function askResponder(url: string, question: Required<OcspQuestion>, route: Route): Promise<Buffer> {
  const address = parseHttpUrl(url);
  const { scheme, host, port, path } = address;
  const line = new Line(address, route.proxy);
  return within(route, line, async () => {
    let socket = await line.open();
    if (scheme === "https") {
      const ca = [...(route.authorities ?? []), ...(await systemRoots())];
      socket = await line.until(
        "secureConnect",
        tls.connect({ socket, host, servername: serverNameFor(host), ca }),
      );
    }
    const posting = request({
      method: "POST",
      host,
      port,
      defaultPort: scheme === "https" ? 443 : 80,
      path: path.startsWith("/") ? path : `/${path}`,
      headers: { "Content-Type": "application/ocsp-request" },
      createConnection: () => socket,
    });
    posting.on("error", () => undefined).end(encodeRequest(question));
    socket.resume();
    const [response] = (await once(posting, "response")) as [IncomingMessage];
    if (response.statusCode !== 200) throw new Error(`it answered HTTP ${String(response.statusCode)}`);

    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > MAX_RESPONSE_BYTES)
        throw new Error(`its answer is over ${formatSize(MAX_RESPONSE_BYTES)}`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  });
}
