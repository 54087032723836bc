import { JetStream } from "../../jetstream/api.js";
import { type Plan, planAccount } from "../../jetstream/desired/plan.js";
import { type Entry, readEntries, type Text } from "../../jetstream/desired/reader.js";
import { usageError } from "../../values/errors.js";
import { once } from "../../values/once.js";
import { MIB } from "../../values/size.js";
import { readText, readTextFile } from "../../values/text-file.js";
import { NatsCommand } from "../command.js";
import { jsonFlag, requiredArg, toggle } from "../flags.js";
import { announceTyping } from "../messaging/bodies.js";
import { openStdin } from "../stdin.js";

const FILE_LIMIT = { maxBytes: 8 * MIB };

export const filesArg = { file: requiredArg("YAML or JSON files, as nats export writes them; - for stdin") };

export const planningFlags = {
  prune: toggle("Delete the streams, buckets and durable consumers that the files lack"),
  json: jsonFlag,
};

/** The base of `plan` and `apply`. */
export abstract class PlanningCommand extends NatsCommand {
  static override strict = false;

  protected readonly jetStream = once(async () => new JetStream(await this.connect()));

  protected async readFiles(paths: readonly string[]): Promise<Entry[]> {
    const twice = paths.find((path, index) => paths.indexOf(path) < index);
    if (twice !== undefined) throw usageError(`the file ${twice} is given twice`);
    const texts: Text[] = [];
    for (const path of paths) {
      announceTyping(this.output, path);
      texts.push(
        path === "-"
          ? { source: "stdin", text: await readText(openStdin, "the file on", "stdin", FILE_LIMIT) }
          : { source: path, text: await readTextFile(path, "file", FILE_LIMIT) },
      );
    }
    return readEntries(texts, process.env);
  }

  protected async plan(entries: readonly Entry[], prune: boolean): Promise<Plan> {
    const api = await this.jetStream();
    return planAccount(api, entries, { prune, inboxPrefix: api.connection.options.inboxPrefix });
  }

  protected warnAbout({ warnings, gaps }: Plan): void {
    for (const warning of [...warnings, ...gaps]) this.output.warn(warning);
  }
}
