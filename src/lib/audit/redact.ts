import { createHmac, randomBytes } from "node:crypto";
import { mkdir, readFile, writeFile } from "node:fs/promises";
import { isIPv4, isIPv6, SocketAddress } from "node:net";
import { dirname, join } from "node:path";
import { configHome } from "../values/directories.js";
import { MASK } from "../values/secrets.js";
import type { Capture } from "./collect/job.js";
import { rewriteJson } from "./rewrite.js";

const IPV4 = /(?<![\d.])\d{1,3}(?:\.\d{1,3}){3}(?!\d)|(?<=\D\.)\d{1,3}(?:\.\d{1,3}){3}(?!\d)/g;
const IPV6 =
  /(?:(?<![\w:])|(?<=[g-z_][\da-f]{0,4}:))[\da-f]{0,4}(?::[\da-f]{0,4}){2,8}(?:(?:\.\d{1,3}){3})?(?![\w])/gi;
const USER_NKEY = /\bU[A-Z2-7]{55}\b/g;

/** The fields that are replaced whole, and what their pseudonyms start with. */
const PERSONAL_FIELDS = new Map(
  Object.entries({
    authorized_user: "user",
    no_auth_user: "user",
    auth_users: "user",
    user_name: "user",
    jwt: "jwt",
    mqtt_client: "client",
  }),
);

/** The same for the fields of a client connection, whose keys mean other things elsewhere. */
const CONNECTION_FIELDS = new Map(
  Object.entries({
    "connections.name": "client",
    "connections.name_tag": "user",
    "connections.tags": "user",
    "tls_peer_certs.subject": "user",
  }),
);

/** Addresses that stand for "any", and so identify nothing. */
const UNSPECIFIED = new Set(["0.0.0.0", "::"]);

/**
 * Replaces IP addresses, users and client names by pseudonyms. The same value always gets the same one.
 * They are keyed, as a plain hash of an IP address or a user name is quickly undone by guessing.
 */
export class Redactor {
  constructor(private readonly key: string) {}

  capture({ tags, bytes, extension }: Capture): Capture {
    const redactedTags = Object.fromEntries(
      Object.entries(tags).map(([label, value]) => [label, this.text(value)]),
    );
    const isText = extension === "log" || tags.profile_name?.startsWith("goroutine");
    if (extension === "json") bytes = rewriteJson(bytes, (text, path) => this.field(text, path));
    else if (isText) bytes = Buffer.from(this.text(bytes.toString()));
    return { tags: redactedTags, bytes, extension };
  }

  /** Replaces what can be recognised in free text. */
  text(text: string): string {
    const address = (ip: string): string => (UNSPECIFIED.has(ip) ? ip : this.pseudonym("ip", ip));
    return text
      .replace(IPV6, (found) => (isIPv6(found) ? address(canonical(found)) : found))
      .replace(IPV4, (found) => (isIPv4(found) ? address(found) : found))
      .replace(USER_NKEY, (found) => this.pseudonym("user", found));
  }

  private field(text: string, path: readonly string[]): string {
    const kind = PERSONAL_FIELDS.get(path.at(-1) ?? "") ?? CONNECTION_FIELDS.get(path.slice(-2).join("."));
    return kind && text && text !== MASK ? this.pseudonym(kind, text) : this.text(text);
  }

  private pseudonym(kind: string, value: string): string {
    return `${kind}-${createHmac("sha256", this.key).update(`${kind}:${value}`).digest("hex").slice(0, 12)}`;
  }
}

/** One spelling for each address, so that each has one pseudonym. */
function canonical(ipv6: string): string {
  return new SocketAddress({ address: ipv6, family: "ipv6" }).address.replace(/^::ffff:(?=\d+\.)/, "");
}

/**
 * The user's own key, made on first use, so that two of their captures can be compared. Where it cannot be
 * kept, the pseudonyms hold for one capture only.
 */
export async function loadRedactionKey(): Promise<string> {
  const fresh = randomBytes(32).toString("hex");
  try {
    const path = join(configHome(process.env), "natsops", "redaction.key");
    await mkdir(dirname(path), { recursive: true, mode: 0o700 });
    await writeFile(path, fresh, { flag: "wx", mode: 0o600 }).catch(() => undefined);
    return (await readFile(path, "utf8")).trim() || fresh;
  } catch {
    return fresh;
  }
}
