import { existsSync } from "node:fs";
import { NatsCommand } from "../lib/cli/command.js";
import { jsonFlag, parsedFlag, toggle } from "../lib/cli/flags.js";
import { confirm } from "../lib/cli/prompts.js";
import { JetStream } from "../lib/jetstream/api.js";
import { exportAccount } from "../lib/jetstream/desired/export.js";
import { INCOMPLETE_KEY } from "../lib/jetstream/desired/reader.js";
import { toYaml } from "../lib/output/desired/yaml.js";
import { escapeJson } from "../lib/output/escape.js";
import { writeFileAtomically } from "../lib/values/atomic-file.js";
import { NatsopsError } from "../lib/values/errors.js";
import { stringifyJson } from "../lib/values/json.js";
import { count } from "../lib/values/words.js";

export default class Export extends NatsCommand {
  static override summary = "Write the account's streams, consumers and buckets as YAML";
  static override description =
    "The result is a file for nats plan and nats apply. It has no messages, defaults, ephemeral consumers or streams of MQTT.";
  static override examples = [
    { description: "Start keeping an account in a file", command: "nats export --output account.yaml" },
    {
      description: "Give another account the same",
      command: "nats export --context staging | nats apply - --context test --force",
    },
  ];
  static override flags = {
    output: parsedFlag(
      "Write to this file, in place of stdout; as JSON if its name ends in .json",
      "FILE",
      (path) => (path === "-" ? undefined : path),
      "o",
    ),
    force: toggle("Replace the file without asking", "f"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { output: path, force, json } = (await this.input(Export)).flags;
    if (path !== undefined && existsSync(path)) await confirm(`replace ${path}`, force);
    const { document, gaps, warnings } = await exportAccount(new JetStream(await this.connect()));
    // Whoever pruned by an incomplete file would delete what it lacks, so plan and apply refuse one.
    const marked = gaps.length > 0 ? { [INCOMPLETE_KEY]: gaps, ...document } : document;
    const isJson = json || path?.toLowerCase().endsWith(".json");
    const text = isJson ? `${escapeJson(stringifyJson(marked, 2))}\n` : toYaml(marked);

    if (path === undefined) await this.output.write(text);
    for (const warning of [...warnings, ...gaps]) this.output.warn(warning);
    if (gaps.length > 0) {
      const unwritten = path === undefined ? "" : `, so ${path} was not written`;
      throw new NatsopsError(
        "partial",
        `nothing is known of ${count(gaps.length, "offline item")}${unwritten}`,
      );
    }
    if (path === undefined) return;
    await writeFileAtomically(path, text, { mode: 0o666 });
    this.output.notice(`Exported the account to ${path}`);
  }
}
