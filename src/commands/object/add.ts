import { bucketArg, ObjectCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { settingFlags } from "../../lib/cli/jetstream/settings.js";
import { OBJECT_BUCKETS } from "../../lib/jetstream/buckets/kinds.js";

export default class ObjectAdd extends ObjectCommand {
  static override summary = "Create a bucket";
  static override examples = [
    { description: "With three replicas", command: "nats object add FILES --replicas 3 --ttl 30d" },
  ];
  static override args = bucketArg;
  static override flags = { ...settingFlags(OBJECT_BUCKETS.schema, "add"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectAdd);
    await this.configure("create", args.bucket, flags);
  }
}
