import { Authority } from "../../src/lib/sandbox/authority.js";
import { tempFile } from "./files.js";

/** A throwaway authority whose certificates come as the `tls` block of a server's configuration. */
export async function createAuthority() {
  const authority = await Authority.create("ecdsa");
  return {
    file: tempFile("ca.pem", authority.certificate),
    async issue(request = {}) {
      const { cert, key } = await authority.issue({
        commonName: "test",
        keyType: "ecdsa",
        names: ["localhost", "127.0.0.1"],
        ...request,
      });
      return { cert_file: tempFile("cert.pem", cert), key_file: tempFile("key.pem", key) };
    },
  };
}
