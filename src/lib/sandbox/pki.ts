import { Authority } from "./authority.js";
import type { ServerTls } from "./config.js";
import type { KeyType } from "./key-types.js";
import { startOcspResponder } from "./ocsp-responder.js";
import { LOOPBACK } from "./ports.js";
import type { Workspace } from "./workspace.js";

export interface SandboxPki {
  caFile: string;
  ocspUrl: string | undefined;
  issue: (serverName: string) => Promise<ServerTls>;
  close: () => void;
}

export async function createPki(
  workspace: Workspace,
  keyType: KeyType,
  staple: boolean,
): Promise<SandboxPki> {
  // nats-server cannot verify an OCSP response that is signed with Ed25519.
  const authority = await Authority.create(staple && keyType === "ed25519" ? "ecdsa" : keyType);
  const caFile = await workspace.writeFile("ca.pem", authority.certificate);
  const responder = staple ? await startOcspResponder(authority) : undefined;
  return {
    caFile,
    ocspUrl: responder?.url,
    async issue(name) {
      const { cert, key } = await authority.issue({
        commonName: name,
        keyType,
        names: ["localhost", LOOPBACK],
        ocspUrl: responder?.url,
      });
      const [certFile, keyFile] = [
        await workspace.writeFile(`${name}.pem`, cert),
        await workspace.writeFile(`${name}.key`, key),
      ];
      return { certFile, keyFile, caFile, staple };
    },
    close: () => responder?.close(),
  };
}
