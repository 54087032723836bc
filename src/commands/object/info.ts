import { ObjectCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, optionalArg } from "../../lib/cli/flags.js";
import { ObjectStore } from "../../lib/jetstream/buckets/objects.js";
import { showBucket } from "../../lib/output/buckets/bucket.js";
import { showObject } from "../../lib/output/buckets/objects.js";

export default class ObjectInfo extends ObjectCommand {
  static override summary = "Show a bucket, or an object";
  static override otherNames = ["show", "i"];
  static override examples = [
    { description: "An object, with its digest", command: "nats object info FILES report.pdf" },
  ];
  static override args = {
    bucket: optionalArg("Name of the bucket; a terminal offers a list"),
    name: optionalArg("Name of the object"),
  };
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectInfo);
    const bucket = await this.bucket(args.bucket);
    const info = await bucket.info();
    if (args.name === undefined) await showBucket(this.output, this.kind, info, flags.json);
    else await showObject(this.output, await new ObjectStore(bucket).info(args.name), flags.json);
  }
}
