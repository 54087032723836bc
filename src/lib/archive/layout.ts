import { usageError } from "../values/errors.js";
import { SPECIAL, type Tags } from "./tags.js";

export const MANIFEST_PATH = `capture/misc/${SPECIAL.manifest}.json`;

/** Two of these and a suffix still fit the 255 bytes of a file name. */
const MAX_SEGMENT_LENGTH = 110;

/** natscli reads only names of the form `0001.json`. */
const MAX_PAGES = 9999;

/** Percent-encodes whatever a file system could take for more than a name. The exact value is in the tags. */
function segment(value: string): string {
  const encode = (text: string): string =>
    Buffer.from(text).toString("hex").toUpperCase().replace(/../g, "%$&");
  return value
    .replace(/[^\w$.@+=-]+/g, encode)
    .slice(0, MAX_SEGMENT_LENGTH)
    .replace(/^\.|\.$|^(?=con\b|prn\b|aux\b|nul\b|com\d\b|lpt\d\b)./gi, encode);
}

/** natscli's place for these tags: a folder of pages, or a single file less its extension. */
function placeOf(tags: Tags): { stem: string; paged: boolean } {
  const need = (label: string): string => {
    const value = tags[label];
    if (!value) throw usageError(`an artifact tagged ${JSON.stringify(tags)} needs the tag "${label}"`);
    return segment(value);
  };

  if (tags.special !== undefined) {
    if (Object.keys(tags).length > 1) throw usageError('the tag "special" stands alone');
    if (tags.special.toLowerCase() === SPECIAL.manifest)
      throw usageError("the archive writes its own manifest");
    return { stem: `misc/${need("special")}`, paged: false };
  }
  const [cluster, server, type] = [need("cluster"), need("server"), need("artifact_type")];
  if (tags.stream !== undefined) {
    return {
      stem: `accounts/${need("account")}/streams/${need("stream")}/replicas/${cluster}__${server}/${type}`,
      paged: true,
    };
  }
  if (tags.account !== undefined)
    return { stem: `accounts/${need("account")}/servers/${cluster}__${server}/${type}`, paged: true };
  if (type === "profile")
    return { stem: `profiles/${cluster}/${server}__${need("profile_name")}`, paged: false };
  return { stem: `clusters/${cluster}/${server}/${type}`, paged: true };
}

/** Gives each artifact a path of its own, also on file systems that ignore case. */
export class Layout {
  private readonly taken = new Map<string, { owner: string; pages: number }>();

  /** The same tags again give the next page. Other tags that lead to the same place get a `~2` in theirs. */
  nextPath(tags: Tags, extension: string): string {
    const { stem, paged } = placeOf(tags);
    const owner = JSON.stringify(
      Object.keys(tags)
        .sort()
        .map((label) => tags[label]),
    );
    for (let copy = 1; ; copy++) {
      const place = copy === 1 ? stem : `${stem}~${copy}`;
      const use = this.taken.get(place.toLowerCase()) ?? { owner, pages: 0 };
      if (use.owner !== owner || use.pages >= (paged ? MAX_PAGES : 1)) continue;
      this.taken.set(place.toLowerCase(), use);
      const page = String(++use.pages).padStart(4, "0");
      return `capture/${paged ? `${place}/${page}` : place}.${segment(extension)}`;
    }
  }
}

/** Whether a path from a stranger's archive could lead out of the folder that it is extracted to. */
export function escapesFolder(path: string): boolean {
  return /^([/\\]|[a-z]:)|(^|[/\\])\.\.([/\\]|$)|\0/i.test(path);
}
