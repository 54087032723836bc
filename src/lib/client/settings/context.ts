import { type Environment, homeDirectory } from "../../values/directories.js";
import { usageError } from "../../values/errors.js";
import { isObject, type JsonObject } from "../../values/json.js";
import { collectSettings, CONTEXT_SETTINGS, type Settings } from "./table.js";

/** A context file as it is stored, with the keys that we do not know. */
export interface Context {
  name: string;
  path: string;
  document: JsonObject;
}

/** Every key of natscli's file, in its order, with the value that means "not set". */
const BLANK_DOCUMENT: JsonObject = {
  description: "",
  ...Object.fromEntries(CONTEXT_SETTINGS.map(({ key, kind }) => [key, kind === "switch" ? false : ""])),
  nsc: "",
  windows_cert_store: "",
  windows_cert_match_by: "",
  windows_cert_match: "",
  windows_ca_certs_match: null,
};

/** Checks the types of the keys we know. Like natscli, it takes those keys in any case. */
export function toDocument(value: unknown, source: string): JsonObject {
  if (!isObject(value)) throw usageError(`${source} is not a context: it must hold an object`);
  const entries = Object.entries(value).map(([key, member]): [string, unknown] => {
    if (!Object.hasOwn(BLANK_DOCUMENT, key.toLowerCase())) return [key, member];
    const blank = BLANK_DOCUMENT[key.toLowerCase()];
    if (blank !== null && member !== null && typeof member !== typeof blank) {
      throw usageError(`${source}: "${key}" must be ${blank === false ? "true or false" : "a string"}`);
    }
    return [key.toLowerCase(), member ?? blank];
  });
  return Object.fromEntries(entries);
}

/** The document with every key present, as natscli writes it. */
export function completed(document: JsonObject): JsonObject {
  return { ...BLANK_DOCUMENT, ...document };
}

export function unknownKeys({ document }: Context): string[] {
  return Object.keys(document).filter((key) => key !== "name" && !Object.hasOwn(BLANK_DOCUMENT, key));
}

export function textOf({ document }: Pick<Context, "document">, key: string): string {
  return typeof document[key] === "string" ? document[key] : "";
}

/** The settings as they are written. */
export function storedSettings(document: JsonObject): Settings {
  return collectSettings(({ key }) => (key && document[key]) || undefined);
}

/** The settings as they are used: `~` and `$VAR` expand in paths, and the old `nsc` key stands for creds. */
export function expandedSettings(context: Context, env: Environment): Settings {
  const settings = storedSettings(context.document);
  const nsc = textOf(context, "nsc");
  if (nsc) settings.creds ??= `nsc://${nsc.replace(/^nsc:\/\//i, "")}`;
  return collectSettings(({ name, kind }) => {
    const value = settings[name];
    return typeof value === "string" && (kind === "path" || kind === "location")
      ? expandPath(value, env)
      : value;
  });
}

/** A variable that is not set stays as it is written, so that the error about the file shows it. */
export function expandPath(path: string, env: Environment): string {
  return path
    .replace(
      /\$(?:\{(\w+)\}|(\w+))/g,
      (whole, braced?: string, bare?: string) => env[braced ?? bare ?? ""] || whole,
    )
    .replace(/^~(?=$|[/\\])/, () => homeDirectory(env));
}

/** The document with all of its settings replaced, and its other keys kept. */
export function withSettings(document: JsonObject, settings: Settings): JsonObject {
  const stored = CONTEXT_SETTINGS.map(
    ({ name, key }) => [key, settings[name] ?? BLANK_DOCUMENT[key]] as const,
  );
  return { ...completed(document), ...Object.fromEntries(stored) };
}
