import { keyArgs, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { showEntries } from "../../lib/output/buckets/entries.js";

export default class KvHistory extends KvCommand {
  static override summary = "List the values that a key has had";
  static override examples = [
    { description: "As many as the bucket keeps", command: "nats kv history CONFIG log.level" },
  ];
  static override args = keyArgs;
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvHistory);
    const store = await this.store(args.bucket);
    await showEntries(
      this.output,
      `History for ${store.titleOf(args.key)}`,
      await store.history(args.key),
      flags.json,
    );
  }
}
