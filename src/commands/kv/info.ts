import { KvCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { showBucket } from "../../lib/output/buckets/bucket.js";

export default class KvInfo extends KvCommand {
  static override summary = "Show a bucket's settings and size";
  static override otherNames = ["view", "status"];
  static override examples = [
    { description: "With its stream, as JSON", command: "nats kv info CONFIG --json" },
  ];
  static override args = { bucket: optionalArg("Name of the bucket; a terminal offers a list") };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(KvInfo);
    await showBucket(this.output, this.kind, await (await this.bucket(args.bucket)).info(), flags.json);
  }
}
