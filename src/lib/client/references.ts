import { promisify } from "node:util";
import { codeOf, reasonOf, usageError } from "../values/errors.js";
import { decodeText, readTextFile } from "../values/text-file.js";

/** Where natscli lets a secret live, other than in a plain path. */
const REFERENCE = /^(?:(file|env|op|nsc):\/\/|(data):)(.*)$/is;

export function parseReference(text: string): { scheme: string; rest: string } | undefined {
  const [, scheme, data, rest = ""] = REFERENCE.exec(text) ?? [];
  const found = scheme ?? data;
  return found ? { scheme: found.toLowerCase(), rest } : undefined;
}

/** Whether the text is a JWT, a seed or a whole credentials file, as opposed to the place of one. */
export function isKeyMaterial(text: string): boolean {
  return /^\s*(eyJ[\w-]+\.[\w-]+\.[\w-]*|S[A-Z][A-Z2-7]{40,})\s*$|-----BEGIN/.test(text);
}

/** The file behind a path or a `file://` reference; undefined for anything else. */
export function filePathOf(location: string): string | undefined {
  const reference = parseReference(location);
  if (reference) return reference.scheme === "file" ? reference.rest : undefined;
  return isKeyMaterial(location) ? undefined : location;
}

export function toDataReference(text: string): string {
  return `data:;base64,${Buffer.from(text).toString("base64")}`;
}

/** Reads keys or certificates from a path or a reference. `what` names them in errors. */
export async function readLocation(location: string, what: string): Promise<string> {
  if (isKeyMaterial(location)) return location;
  return parseReference(location)
    ? readReference(location, what, true)
    : readTextFile(location, what, { asciiOnly: true });
}

/** A password or a token: the text itself, unless it is a reference. */
export async function readSecret(text: string, what: string): Promise<string> {
  return parseReference(text) ? (await readReference(text, what, false)).replace(/[\r\n]+$/, "") : text;
}

async function readReference(text: string, what: string, asciiOnly: boolean): Promise<string> {
  const { scheme, rest } = parseReference(text) ?? { scheme: "file", rest: text };
  switch (scheme) {
    case "env": {
      const value = process.env[rest];
      if (!value) throw usageError(`cannot read ${what}: the variable ${rest} is not set`);
      return value;
    }
    case "data": {
      const base64 = /^[^,]*;base64,([\w+/=\s-]*)$/.exec(rest)?.[1];
      if (base64 === undefined) throw usageError(`cannot read ${what}: embedded data must be data:;base64,…`);
      return decodeText(Buffer.from(base64, "base64"), `embedded ${what}`, { asciiOnly });
    }
    case "op":
      return runTool("op", ["read", `op://${rest}`]);
    case "nsc":
      return readTextFile((await nscProfile(rest)).creds, what, { asciiOnly });
    default:
      return readTextFile(rest, what, { asciiOnly });
  }
}

/** Asks `nsc` for the credentials file and the servers of `operator/account/user`. */
export async function nscProfile(user: string): Promise<{ creds: string; server: string | undefined }> {
  const answer = await runTool("nsc", ["generate", "profile", `nsc://${user.replace(/^nsc:\/\//i, "")}`]);
  try {
    const profile = JSON.parse(answer) as { user_creds?: string; operator?: { service?: string[] } };
    if (!profile.user_creds) throw new Error("it names no credentials file");
    return { creds: profile.user_creds, server: profile.operator?.service?.join(",") };
  } catch (error) {
    throw usageError(`cannot use nsc's profile of ${user}: ${reasonOf(error)}`);
  }
}

async function runTool(tool: string, args: string[]): Promise<string> {
  const { execFile } = await import("node:child_process");
  try {
    return (await promisify(execFile)(tool, args)).stdout;
  } catch (error) {
    const reason =
      codeOf(error) === "ENOENT" ? `${tool} is not on PATH` : reasonOf(error).trim().split("\n").at(-1);
    throw usageError(`"${tool} ${args.join(" ")}" failed: ${reason ?? ""}`);
  }
}
