import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import * as asn1 from "asn1js";
import * as pki from "pkijs";
import { OID } from "../tls/x509/oids.js";
import type { Authority } from "./authority.js";
import { LOOPBACK } from "./ports.js";

const [SUCCESSFUL, MALFORMED_REQUEST] = [0, 1];
const [GOOD, UNKNOWN] = [0, 2];
const CONTEXT_SPECIFIC = 3;
const VALID_FOR = 24 * 3_600_000;
const MAX_REQUEST_BYTES = 64 * 1024;

export interface OcspResponder {
  url: string;
  close: () => void;
}

/** Answers OCSP (RFC 6960) over HTTP: good for what the authority has issued, unknown for the rest. */
export async function startOcspResponder(authority: Authority): Promise<OcspResponder> {
  const server = createServer((request, response) => {
    void readRequest(request)
      .then((question) => answer(question, authority))
      .catch(
        () => new pki.OCSPResponse({ responseStatus: new asn1.Enumerated({ value: MALFORMED_REQUEST }) }),
      )
      .then((reply) => {
        response
          .setHeader("Content-Type", "application/ocsp-response")
          .end(Buffer.from(reply.toSchema().toBER()));
      });
  });
  await once(server.listen(0, LOOPBACK), "listening");
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}

async function readRequest(request: IncomingMessage): Promise<pki.OCSPRequest> {
  const isPost = request.method === "POST";
  if (isPost && !(Number(request.headers["content-length"]) <= MAX_REQUEST_BYTES))
    throw new Error("too large");
  const der = isPost
    ? await buffer(request)
    : Buffer.from(decodeURIComponent(request.url?.slice(1) ?? ""), "base64");
  return pki.OCSPRequest.fromBER(new Uint8Array(der));
}

function answer({ tbsRequest }: pki.OCSPRequest, authority: Authority): pki.OCSPResponse {
  const now = new Date(Math.floor(Date.now() / 1000) * 1000); // DER allows no fractions of a second here.
  const responses = tbsRequest.requestList.map(({ reqCert }) => {
    const tagNumber = authority.hasIssued(reqCert.serialNumber) ? GOOD : UNKNOWN;
    const certStatus = new asn1.Primitive({ idBlock: { tagClass: CONTEXT_SPECIFIC, tagNumber } });
    return new pki.SingleResponse({
      certID: reqCert,
      certStatus,
      thisUpdate: now,
      nextUpdate: new Date(now.getTime() + VALID_FOR),
    });
  });
  const nonce = tbsRequest.requestExtensions?.find(({ extnID }) => extnID === OID.ocspNonce);
  const data = new pki.ResponseData({
    responderID: authority.name,
    producedAt: now,
    responses,
    ...(nonce && { responseExtensions: [nonce] }),
  });
  data.tbsView = new Uint8Array((data.toSchema(true) as asn1.Sequence).toBER());

  const signature = authority.sign(data.tbsView.slice().buffer);
  const basic = new pki.BasicOCSPResponse({
    tbsResponseData: data,
    signatureAlgorithm: authority.signatureAlgorithm,
    signature,
  });
  const response = new asn1.OctetString({ valueHex: basic.toSchema().toBER() });
  return new pki.OCSPResponse({
    responseStatus: new asn1.Enumerated({ value: SUCCESSFUL }),
    responseBytes: new pki.ResponseBytes({ responseType: OID.ocspBasic, response }),
  });
}
