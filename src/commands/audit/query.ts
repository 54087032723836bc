import { Flags } from "@oclif/core";
import { extract, filesInTheWay } from "../../lib/archive/extract.js";
import type { Artifact } from "../../lib/archive/manifest.js";
import { ArchiveReader } from "../../lib/archive/reader.js";
import { parseTagPatterns, search } from "../../lib/archive/search.js";
import { NatsCommand } from "../../lib/cli/command.js";
import { jsonFlag, repeatable, requiredArg, toggle } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";
import { showArtifacts } from "../../lib/output/audit/artifacts.js";
import { usageError } from "../../lib/values/errors.js";
import { count } from "../../lib/values/words.js";

const LABEL_FLAGS = {
  "server-name": "server",
  cluster: "cluster",
  account: "account",
  stream: "stream",
  type: "type",
} as const;

export default class AuditQuery extends NatsCommand {
  static override summary = "Find the artifacts of an archive by their tags";
  static override description = `Different labels must all match, and repeated values of one label are alternatives. In a value, * stands for any text. The label "type" is short for "artifact_type".

If nothing matches, the values that exist are shown and the exit code is 4.`;
  static override connectionFlags = "none" as const;
  static override examples = [
    {
      description: "Every replica of a stream",
      command: "nats audit query incident.zip --account SHOP --stream ORDERS",
    },
    {
      description: "Read a field from each server",
      command: "nats audit query incident.zip --type variables --content --json | jq '.[].content.data.mem'",
    },
    {
      description: "Get files out",
      command: "nats audit query incident.zip --tag 'profile_name:goroutine*' --extract profiles",
    },
  ];
  static override args = { archive: requiredArg("Archive made by natsops or natscli") };
  static override flags = {
    tag: repeatable("Match this tag", "LABEL:VALUE"),
    "server-name": repeatable("Match this server", "NAME"),
    cluster: repeatable("Match this cluster", "NAME"),
    account: repeatable("Match this account", "NAME"),
    stream: repeatable("Match this stream", "NAME"),
    type: repeatable("Match this artifact type", "TYPE"),
    content: toggle("Show each artifact's content"),
    extract: Flags.string({ summary: "Write the artifacts under this directory", helpValue: "DIR" }),
    force: toggle("Let --extract overwrite files without asking", "f"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(AuditQuery);
    const shorthands = Object.entries(LABEL_FLAGS).flatMap(([flag, label]) =>
      (flags[flag as keyof typeof LABEL_FLAGS] ?? []).map((value) => `${label}:${value}`),
    );
    const patterns = parseTagPatterns([...(flags.tag ?? []), ...shorthands]);
    if (flags.extract === "") throw usageError("--extract needs a directory");

    const reader = await ArchiveReader.open(args.archive);
    try {
      if (reader.servers().includes(this.given.flags.server ?? "")) {
        throw usageError(
          "--server says where to connect, and this command does not",
          "To match a server, use --server-name.",
        );
      }
      for (const warning of reader.warnings) this.output.warn(warning);
      const { length: gaps } = (await reader.gaps()) ?? [];
      if (gaps > 0) this.output.warn(`the capture has ${count(gaps, "gap")}; see them with nats audit info`);
      const { matches, failure } = search(reader, patterns);
      if (failure && flags.json) await this.output.json([]);
      if (failure) throw failure;
      if (flags.extract) await this.extract(reader, matches, flags.extract, flags.force);
      await showArtifacts(this.output, reader, matches, flags);
    } finally {
      reader.close();
    }
  }

  private async extract(
    reader: ArchiveReader,
    artifacts: Artifact[],
    directory: string,
    force: boolean,
  ): Promise<void> {
    const { length } = filesInTheWay(artifacts, directory);
    if (length > 0) await confirm(`overwrite ${count(length, "file")} in ${directory}`, force);
    await extract(reader, artifacts, directory);
    this.output.notice(`Extracted ${count(artifacts.length, "file")} to ${directory}`);
  }
}
