import { isUtf8 } from "node:buffer";
import type { Artifact } from "../../archive/manifest.js";
import type { ArchiveReader } from "../../archive/reader.js";
import { formatSize } from "../../values/size.js";
import { count } from "../../values/words.js";
import { escapeText } from "../escape.js";
import type { Output } from "../output.js";

const COLUMNS = new Map(
  Object.entries({
    artifact_type: "Type",
    cluster: "Cluster",
    server: "Server",
    account: "Account",
    stream: "Stream",
    profile_name: "Profile",
    special: "Special",
  }),
);

interface Content {
  encoding: "json" | "text" | "base64";
  content: unknown;
}

async function contentOf(reader: ArchiveReader, artifact: Artifact): Promise<Content> {
  if (artifact.path.endsWith(".json")) return { encoding: "json", content: await reader.readJson(artifact) };
  const bytes = await reader.read(artifact);
  return isUtf8(bytes)
    ? { encoding: "text", content: bytes.toString() }
    : { encoding: "base64", content: bytes.toString("base64") };
}

/** A column for each label that the artifacts have, and one for the page where there are several. */
function showTable(output: Output, artifacts: readonly Artifact[]): Promise<void> {
  const present = new Set(artifacts.flatMap(({ tags }) => Object.keys(tags)));
  const labels = [...new Set([...COLUMNS.keys(), ...present])].filter((label) => present.has(label));
  const pageOf = ({ path }: Artifact): number => Number(/\/(\d{4})\.json$/.exec(path)?.[1] ?? 1);
  const isPaged = artifacts.some((artifact) => pageOf(artifact) > 1);
  return output.table({
    title: count(artifacts.length, "artifact"),
    head: [...labels.map((label) => COLUMNS.get(label) ?? label), ...(isPaged ? ["Page"] : [])],
    rows: artifacts.map((artifact) => [
      ...labels.map((label) => artifact.tags[label] ?? ""),
      String(pageOf(artifact)),
    ]),
  });
}

export async function showArtifacts(
  output: Output,
  reader: ArchiveReader,
  artifacts: readonly Artifact[],
  format: { json: boolean; content: boolean },
): Promise<void> {
  if (!format.content) return format.json ? output.jsonArray(artifacts) : showTable(output, artifacts);
  async function* withContent(): AsyncGenerator<Artifact & Content> {
    for (const artifact of artifacts) yield { ...artifact, ...(await contentOf(reader, artifact)) };
  }
  if (format.json) return output.jsonArray(withContent());

  for await (const { path, encoding, content } of output.whileRead(withContent())) {
    await output.lines(`==> ${path} <==`);
    if (encoding === "json") await output.json(content);
    else if (encoding === "text") await output.write(`${escapeText(String(content)).trimEnd()}\n`);
    else
      await output.lines(
        `${formatSize(Buffer.byteLength(String(content), "base64"))} of binary data; get it with --extract`,
      );
  }
}
