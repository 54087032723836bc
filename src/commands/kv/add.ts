import { bucketArg, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { settingFlags } from "../../lib/cli/jetstream/settings.js";
import { KV_BUCKETS } from "../../lib/jetstream/buckets/kinds.js";

export default class KvAdd extends KvCommand {
  static override summary = "Create a bucket";
  static override otherNames = ["new"];
  static override examples = [
    { description: "With three replicas", command: "nats kv add CONFIG --replicas 3 --history 5" },
  ];
  static override args = bucketArg;
  static override flags = { ...settingFlags(KV_BUCKETS.schema, "add"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvAdd);
    await this.configure("create", args.bucket, flags);
  }
}
