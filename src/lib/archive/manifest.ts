import { isObject, parseJsonDocument } from "../values/json.js";
import type { Tags } from "./tags.js";

/** One file of an archive, and what it is. */
export interface Artifact {
  /** Its path as the manifest has it. Go by the tags: paths differ between generations. */
  readonly path: string;
  readonly tags: Tags;
}

/** One member of the manifest's object, in natscli's form. */
export function manifestMember({ path, tags }: Artifact): string {
  const list = Object.entries(tags).map(([Name, Value]) => ({ Name, Value }));
  return `${JSON.stringify(path)}:${JSON.stringify(list)}`;
}

export function parseManifest(text: string): Artifact[] {
  const manifest = parseJsonDocument(text);
  if (!isObject(manifest)) throw new Error("it does not map paths to tags");
  return Object.entries(manifest).map(([path, list]) => {
    const pairs = (Array.isArray(list) ? list : [undefined]).map((tag: unknown) => {
      if (isObject(tag) && typeof tag.Name === "string" && typeof tag.Value === "string")
        return [tag.Name, tag.Value] as const;
      throw new Error(`the tags of ${path} are not a list of Name and Value`);
    });
    return { path, tags: Object.fromEntries(pairs) };
  });
}
