import { Minimatch } from "minimatch";
import pLimit from "p-limit";
import type { Asset } from "../../jetstream/asset.js";
import { streamNames } from "../../jetstream/lists.js";
import { Stream } from "../../jetstream/stream.js";
import { NatsopsError, reasonOf, usageError } from "../../values/errors.js";
import { formatInt, type Int } from "../../values/integer.js";
import { abridge, count } from "../../values/words.js";
import { forceFlag, jsonFlag, textFlag, toggle } from "../flags.js";
import { confirm } from "../prompts.js";
import { JetStreamCommand } from "./command.js";

const SIDE_BY_SIDE = 8;

export const removingFlags = {
  match: textFlag("Act on all whose name matches, with *, ?, [a-z] and {a,b}", "GLOB"),
  "dry-run": toggle("Only show what would go"),
  force: forceFlag,
  json: jsonFlag,
};

interface RemovingFlags {
  match: string | undefined;
  "dry-run": boolean;
  force: boolean;
  json: boolean;
}

export interface Removal<A extends Asset> {
  verb: "delete" | "purge";
  /** Both give the number of messages concerned, where there is one. */
  foresee: (asset: A) => Promise<Int | undefined>;
  perform: (asset: A) => Promise<Int | undefined>;
}

/** The base of the commands that take `--match`. */
export abstract class RemovingCommand extends JetStreamCommand {
  protected matching(noun: string, names: readonly string[], pattern: string): string[] {
    const glob = new Minimatch(pattern, { dot: true, nocomment: true, nonegate: true, noext: true });
    const matches = names.filter((name) => glob.match(name));
    const listed = noun === "stream" ? matches.filter((name) => this.isListed(name)) : matches;
    if (listed.length < matches.length)
      this.output.warn(
        `left out ${count(matches.length - listed.length, "stream")} of buckets or MQTT; --all includes them`,
      );
    if (listed.length === 0) throw new NatsopsError("not-found", `no ${noun} matches ${pattern}`);
    return listed;
  }

  /** A list is never offered with `--force`: one wrong key would be final. */
  protected assertOneWay(noun: string, name: string | undefined, { match, force }: RemovingFlags): void {
    if (name !== undefined && match !== undefined)
      throw usageError(`give the name of a ${noun} or --match, not both`);
    if (name === undefined && match === undefined && force)
      throw usageError(`--force needs the name of a ${noun}, or --match`);
  }

  protected async streams(name: string | undefined, flags: RemovingFlags): Promise<Stream[]> {
    this.assertOneWay("stream", name, flags);
    if (flags.match === undefined) return [await this.stream(name)];
    const api = await this.jetStream();
    return this.matching("stream", await streamNames(api), flags.match).map((each) => new Stream(api, each));
  }

  /** One failure among several does not stop the rest. */
  protected async removeEach<A extends Asset>(
    assets: A[],
    flags: RemovingFlags,
    { verb, foresee, perform }: Removal<A>,
  ): Promise<void> {
    const [{ title, schema }] = assets as [A];
    const isDry = flags["dry-run"];
    const names = abridge(assets.map(({ name }) => name));
    if (!isDry)
      await confirm(
        `${verb} ${assets.length === 1 ? title : `${count(assets.length, schema.noun)} (${names})`}`,
        flags.force,
      );

    const outcomes = await pLimit(SIDE_BY_SIDE).map(assets, async (asset) => {
      try {
        return { asset, messages: await (isDry ? foresee : perform)(asset), error: null };
      } catch (error) {
        if (assets.length === 1) throw error;
        return { asset, messages: undefined, error: reasonOf(error) };
      }
    });
    const done = outcomes.filter(({ error }) => error === null);
    const deed = isDry ? `Would ${verb}` : `${verb.charAt(0).toUpperCase()}${verb.slice(1)}d`;
    await (flags.json
      ? this.output.json(
          outcomes.map(({ asset, messages = null, error }) => ({ name: asset.name, messages, error })),
        )
      : this.output.lines(
          ...done.map(
            ({ asset, messages }) =>
              `${deed} ${asset.title}${messages === undefined ? "" : `: ${count(messages, "message")}`}`,
          ),
        ));

    for (const { error } of outcomes) if (error !== null) this.output.warn(error);
    if (done.length < assets.length)
      throw new NatsopsError(
        done.length > 0 ? "partial" : "failed",
        `that failed for ${formatInt(assets.length - done.length)} of ${count(assets.length, schema.noun)}`,
      );
  }
}
