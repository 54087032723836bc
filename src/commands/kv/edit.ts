import { bucketArg, KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { settingFlags } from "../../lib/cli/jetstream/settings.js";
import { KV_BUCKETS } from "../../lib/jetstream/buckets/kinds.js";

export default class KvEdit extends KvCommand {
  static override summary = "Change only the given settings of a bucket";
  static override examples = [
    { description: "Give it more room", command: "nats kv edit CONFIG --max-bucket-size 10GB" },
  ];
  static override args = bucketArg;
  static override flags = { ...settingFlags(KV_BUCKETS.schema, "edit"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvEdit);
    await this.configure("edit", args.bucket, flags);
  }
}
