import { keyArgs, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, parsedFlag, rawFlag } from "../../lib/cli/flags.js";
import { entryAsJson, valueInWords } from "../../lib/output/buckets/entries.js";
import { escapeText } from "../../lib/output/escape.js";
import { MAX_UINT64, parseInt64 } from "../../lib/values/integer.js";
import { formatTime } from "../../lib/values/time.js";

export default class KvGet extends KvCommand {
  static override summary = "Show a key's value";
  static override examples = [
    { description: "Only the bytes", command: "nats kv get CONFIG logo --raw > logo.png" },
  ];
  static override args = keyArgs;
  static override flags = {
    revision: parsedFlag("This revision, and not the latest", "N", (text) => parseInt64(text, 0, MAX_UINT64)),
    raw: rawFlag("Only the value, byte for byte"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvGet);
    const entry = await (await this.store(args.bucket)).get(args.key, flags.revision);
    if (flags.json) return this.output.json(entryAsJson(entry));
    if (flags.raw) return this.output.write(entry.value);
    await this.output.lines(
      `${entry.bucket} > ${entry.key} revision: ${entry.revision} created @ ${formatTime(entry.created)}`,
      "",
    );
    await this.output.write(`${escapeText(valueInWords(entry.value))}\n`);
  }
}
