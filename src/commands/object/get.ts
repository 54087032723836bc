import { stat } from "node:fs/promises";
import { Flags } from "@oclif/core";
import { bucketArg, ObjectCommand } from "../../lib/cli/buckets/command.js";
import { targetOf } from "../../lib/cli/buckets/target.js";
import { jsonFlag, onByDefault, requiredArg, toggle } from "../../lib/cli/flags.js";
import { interruptibly } from "../../lib/cli/interrupt.js";
import { confirm } from "../../lib/cli/prompts.js";
import { AtomicFile } from "../../lib/values/atomic-file.js";
import { usageError } from "../../lib/values/errors.js";
import { formatSize } from "../../lib/values/size.js";

export default class ObjectGet extends ObjectCommand {
  static override summary = "Fetch an object into a file";
  static override description = `The file appears only once its digest matches. It is named as the last part of the object's name, unless -O names it.`;
  static override examples = [
    { description: "Into this folder", command: "nats object get FILES report.pdf" },
    { description: "Into a pipe", command: "nats object get FILES shop.sql -O - | psql shop" },
  ];
  static override args = { ...bucketArg, name: requiredArg("Name of the object") };
  static override flags = {
    output: Flags.string({
      char: "O",
      summary: "The file or folder to write to; - for stdout",
      helpValue: "PATH",
    }),
    progress: onByDefault("Show progress on a terminal"),
    force: toggle("Replace a file without asking", "f"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectGet);
    if (flags.output === "") throw usageError("--output needs a path");
    if (flags.output === "-" && flags.json) throw usageError("--json cannot go with -O -");
    const [store, info] = await (await this.store(args.bucket)).resolve(args.name);
    const path = flags.output === "-" ? undefined : await targetOf(args.name, flags.output);
    const replaced = path && (await stat(path).catch(() => undefined));
    if (replaced) await confirm(`replace ${path}`, flags.force);

    const file =
      path === undefined
        ? undefined
        : await AtomicFile.create(path, replaced ? replaced.mode & 0o777 : 0o666);
    const bar = flags.progress && file ? this.output.progress : undefined;
    try {
      await interruptibly(async (signal) => {
        let [done, writing] = [0, Promise.resolve()];
        for await (const chunks of this.output.whileRead(store.content(info, signal))) {
          for (const chunk of chunks)
            bar?.update(formatSize((done += chunk.length)), done, Number(info.size));
          // One batch is written while the next comes in.
          await writing;
          writing = file ? file.appendAll(chunks) : this.output.write(Buffer.concat(chunks));
          writing.catch(() => undefined);
        }
        await writing;
      });
      await file?.commit({ durable: false });
    } finally {
      await file?.discard();
    }
    if (flags.json) await this.output.json({ ...info, path });
    else if (path) await this.output.lines(`Wrote: ${formatSize(Number(info.size))} to ${path}`);
  }
}
