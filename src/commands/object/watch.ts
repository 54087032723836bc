import { bucketArg, ObjectCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag } from "../../lib/cli/flags.js";
import { follow } from "../../lib/cli/messaging/following.js";
import { JetStream } from "../../lib/jetstream/api.js";
import { Bucket } from "../../lib/jetstream/buckets/bucket.js";
import { objectOf, ObjectStore } from "../../lib/jetstream/buckets/objects.js";
import { objectLine } from "../../lib/output/buckets/objects.js";

export default class ObjectWatch extends ObjectCommand {
  static override summary = "Show the objects of a bucket and each change, until Ctrl-C";
  static override examples = [{ description: "As JSON Lines", command: "nats object watch FILES --json" }];
  static override args = bucketArg;
  static override flags = { json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectWatch);
    await this.lasting(async (session) => {
      const bucket = new Bucket(new JetStream(session.connection), this.kind, args.bucket);
      await bucket.info();
      const feed = await new ObjectStore(bucket).watch(session);
      for await (const batch of follow(this.output, session, feed, {
        title: `bucket ${bucket.name}`,
        noun: "object",
      })) {
        const infos = batch.flatMap((stored) => objectOf(stored) ?? []);
        await (flags.json ? this.output.jsonLines(infos) : this.output.eachLine(infos.map(objectLine)));
      }
    });
  }
}
