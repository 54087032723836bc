import { ObjectCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, optionalArg, toggle } from "../../lib/cli/flags.js";
import { objectsTable } from "../../lib/output/buckets/objects.js";

export default class ObjectLs extends ObjectCommand {
  static override summary = "List the buckets, or the objects of one";
  static override otherNames = ["list"];
  static override examples = [{ description: "The objects", command: "nats object ls FILES" }];
  static override args = { bucket: optionalArg("Name of the bucket") };
  static override flags = { names: toggle("Only the names", "n"), json: jsonFlag };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectLs);
    if (args.bucket === undefined) return this.listBuckets(flags);
    const infos = await (await this.store(args.bucket)).list();
    if (flags.names)
      await this.output.names(
        infos.map(({ name }) => name),
        flags.json,
      );
    else if (flags.json) await this.output.jsonArray(infos);
    else if (infos.length > 0) await this.output.table(objectsTable(args.bucket, infos));
    else this.output.notice("There are no objects");
  }
}
