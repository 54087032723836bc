import type { ObjectInfo } from "../../jetstream/buckets/objects.js";
import { formatInt } from "../../values/integer.js";
import { formatSize } from "../../values/size.js";
import { count } from "../../values/words.js";
import { shortTime } from "../jetstream/format.js";
import type { Output } from "../output.js";
import type { Detail, Table } from "../table.js";
import { plainText } from "../../values/json.js";

function sizeOf({ size }: ObjectInfo): string {
  return formatSize(Number(size));
}

/** In hex, as sha256sum prints it. */
function digestOf({ digest }: ObjectInfo): string {
  return plainText(digest).replace(
    /=(.*)/s,
    (_whole, value: string) => ` ${Buffer.from(value, "base64url").toString("hex")}`,
  );
}

export function showObject(output: Output, info: ObjectInfo, json: boolean): Promise<void> {
  if (json) return output.json(info);
  const { link } = info.options ?? {};
  return output.details(`Object ${plainText(info.bucket)} > ${info.name}`, [
    ["Description", plainText(info.description)],
    ["Link To", link && [link.bucket, link.name ?? []].flat().join(" > ")],
    ["Size", sizeOf(info), `${formatInt(info.size)} bytes in ${count(info.chunks, "chunk")}`],
    ["Modified", shortTime(info.mtime)],
    ["Digest", digestOf(info)],
    ...Object.entries({ ...info.headers, ...info.metadata }).map(([name, values]): Detail => [
      name,
      [values].flat().map(plainText).join(", "),
    ]),
  ]);
}

export function objectsTable(bucket: string, infos: readonly ObjectInfo[]): Table {
  return {
    title: `Objects in ${bucket}`,
    head: ["Name", "Size", "Modified"],
    rows: infos.map((info) => [info.name, sizeOf(info), shortTime(info.mtime)]),
  };
}

export function objectLine(info: ObjectInfo): string {
  const title = `${plainText(info.bucket)} > ${info.name}`;
  return `[${info.mtime}] ${info.deleted ? `DEL ${title}` : `PUT ${title}: ${sizeOf(info)} in ${count(info.chunks, "chunk")}`}`;
}
