import { stat } from "node:fs/promises";
import { posix } from "node:path";
import { bucketArg, ObjectCommand } from "../../lib/cli/buckets/command.js";
import { jsonFlag, onByDefault, optionalArg, parsedFlag, textFlag, toggle } from "../../lib/cli/flags.js";
import { interruptibly } from "../../lib/cli/interrupt.js";
import { bytesOf } from "../../lib/cli/messaging/bodies.js";
import { headerFlag } from "../../lib/cli/messaging/sending.js";
import { confirm } from "../../lib/cli/prompts.js";
import { headerMap } from "../../lib/client/message.js";
import { headerMaker } from "../../lib/messaging/composer.js";
import { Template } from "../../lib/messaging/template.js";
import { showObject } from "../../lib/output/buckets/objects.js";
import { usageError } from "../../lib/values/errors.js";
import { formatSize, parseSize } from "../../lib/values/size.js";

export default class ObjectPut extends ObjectCommand {
  static override summary = "Store a file, or stdin";
  static override description = `An object of that name stays whole until the new one is. An upload that fails leaves nothing behind.`;
  static override examples = [
    { description: "A file", command: "nats object put FILES report.pdf" },
    { description: "A pipe", command: "pg_dump shop | nats object put FILES --name shop.sql --force" },
  ];
  static override args = { ...bucketArg, file: optionalArg("The file; stdin unless given") };
  static override flags = {
    name: textFlag("The object's name; the file's path unless given", "NAME"),
    description: textFlag("What the object is", "TEXT"),
    header: headerFlag,
    "chunk-size": parsedFlag("Size of each message; 128KB unless given", "SIZE", (text) =>
      Number(parseSize(text)),
    ),
    progress: onByDefault("Show progress on a terminal"),
    force: toggle("Replace an object without asking", "f"),
    json: jsonFlag,
  };

  async run(): Promise<void> {
    const { args, flags } = await this.input(ObjectPut);
    const { file = "-" } = args;
    const { description, "chunk-size": chunkSize } = flags;
    const given = flags.name ?? (file === "-" ? "" : file);
    if (!given) throw usageError("an object from stdin needs a --name");
    // As natscli does, so that both call it the same.
    const name = posix.normalize(given).replace(/(?<=.)\/$/, "");
    const fields = headerMaker(flags.header ?? [], (text) => new Template(text))({ count: 0 });
    const total = file === "-" ? 0 : ((await stat(file).catch(() => undefined))?.size ?? 0);

    const store = await this.store(args.bucket);
    const { maxPayload } = store.bucket.api.connection;
    if (chunkSize !== undefined && (chunkSize < 1 || chunkSize > maxPayload))
      throw usageError(
        `--chunk-size must be from 1 B to the server's maximum payload of ${formatSize(maxPayload)}`,
      );
    const earlier = await store.find(name);
    if (earlier && !earlier.deleted) await confirm(`replace object ${store.titleOf(name)}`, flags.force);

    const bar = flags.progress ? this.output.progress : undefined;
    async function* content(signal: AbortSignal): AsyncGenerator<Buffer> {
      let done = 0;
      for await (const piece of bytesOf(file, signal)) {
        bar?.update(formatSize((done += piece.length)), done, total);
        yield piece;
      }
    }
    const headers = fields.length > 0 ? headerMap(fields) : undefined;
    const info = await interruptibly((signal) =>
      store.put(name, content(signal), { description, headers, chunkSize }),
    );
    await showObject(this.output, info, flags.json);
  }
}
