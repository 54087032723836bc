import { Flags } from "@oclif/core";
import { keyArgs, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, requiredArg } from "../../lib/cli/flags.js";
import { confirm } from "../../lib/cli/prompts.js";
import { parseSequence } from "../../lib/jetstream/names.js";
import { showEntries } from "../../lib/output/buckets/entries.js";

export default class KvRevert extends KvCommand {
  static override summary = "Give a key the value of an earlier revision";
  static override examples = [
    { description: "As a new revision", command: "nats kv revert CONFIG log.level 3 --force" },
  ];
  static override args = { ...keyArgs, revision: requiredArg("The revision to go back to") };
  static override flags = {
    force: Flags.boolean({ char: "f", summary: "Do not ask first", allowNo: true, default: false }),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvRevert);
    const { key } = args;
    const revision = parseSequence(args.revision);
    const store = await this.store(args.bucket);
    const [wanted, latest] = [await store.get(key, revision), await store.find(key)];
    await confirm(`revert key ${store.titleOf(key)} to revision ${revision}`, flags.force);
    await store.update(key, wanted.value, latest?.revision ?? 0);
    await showEntries(this.output, `History for ${store.titleOf(key)}`, await store.history(key), flags.json);
  }
}
