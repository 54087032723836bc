import { JetStream } from "../../jetstream/api.js";
import {
  Bucket,
  type BucketKind,
  bucketNames,
  checkBucket,
  listBuckets,
} from "../../jetstream/buckets/bucket.js";
import { KV_BUCKETS, OBJECT_BUCKETS } from "../../jetstream/buckets/kinds.js";
import { KeyValue } from "../../jetstream/buckets/kv.js";
import { ObjectStore } from "../../jetstream/buckets/objects.js";
import { flagsOf } from "../../jetstream/config/setting.js";
import { bucketAsJson, bucketsTable, showBucket } from "../../output/buckets/bucket.js";
import { readAll } from "../../values/bytes.js";
import { NatsopsError, usageError } from "../../values/errors.js";
import type { Int } from "../../values/integer.js";
import type { JsonObject } from "../../values/json.js";
import { NatsCommand } from "../command.js";
import { requiredArg } from "../flags.js";
import { assertComplete } from "../jetstream/command.js";
import { readTypedFlags } from "../jetstream/settings.js";
import { announceTyping, bodyFile, bytesOf, payloadLimit } from "../messaging/bodies.js";
import { canAsk, choose, confirm } from "../prompts.js";

export const bucketArg = { bucket: requiredArg("Name of the bucket") };
export const keyArgs = { ...bucketArg, key: requiredArg("The key") };

/** The base of the `kv` and `object` commands. */
abstract class BucketCommand extends NatsCommand {
  protected abstract readonly kind: BucketKind;

  /** Without a name, a terminal offers a list. */
  protected async bucket(name: string | undefined): Promise<Bucket> {
    if (name !== undefined) checkBucket(name);
    else if (!canAsk()) throw usageError("the argument BUCKET is needed");
    const api = new JetStream(await this.connect());
    const names = name === undefined ? await bucketNames(api, this.kind) : [name];
    if (names.length === 0) throw new NatsopsError("not-found", "there is no bucket to choose from");
    return new Bucket(api, this.kind, name ?? (await choose("Select a bucket", names, "BUCKET")));
  }

  protected async configure(mode: "create" | "edit", name: string, flags: { json: boolean }): Promise<void> {
    const given = readTypedFlags(flagsOf(this.kind.schema), flags);
    if (mode === "edit" && Object.keys(given).length === 0) throw usageError("nothing to change is given");
    await showBucket(this.output, this.kind, await (await this.bucket(name))[mode](given), flags.json);
  }

  protected async listBuckets({ names, json }: Record<"names" | "json", boolean>): Promise<void> {
    const api = new JetStream(await this.connect());
    if (names) return this.output.names(await bucketNames(api, this.kind), json);
    const listing = await listBuckets(api, this.kind);
    if (json) await this.output.json(listing.items.map((info) => bucketAsJson(this.kind, info)));
    else if (listing.items.length > 0) await this.output.table(bucketsTable(this.kind, listing.items));
    else this.output.notice("There are no buckets");
    assertComplete(this.output, listing, "stream");
  }

  protected async removeBucket(
    name: string,
    { force, json }: Record<"force" | "json", boolean>,
  ): Promise<void> {
    const bucket = await this.bucket(name);
    await bucket.info();
    await confirm(`delete bucket ${name} and all that it holds`, force);
    await bucket.stream.remove();
    await this.done(json, { bucket: name, deleted: true }, `Deleted bucket ${name}`);
  }

  /** Without JSON there is no result, and so the words go to stderr. */
  protected async done(json: boolean, result: JsonObject, words: string): Promise<void> {
    if (json) await this.output.json(result);
    else this.output.notice(words);
  }
}

export abstract class KvCommand extends BucketCommand {
  protected readonly kind = KV_BUCKETS;

  protected async store(name: string): Promise<KeyValue> {
    return KeyValue.open(await this.bucket(name));
  }

  /** As natscli does, it prints a value that was an argument. */
  protected async write(
    args: { bucket: string; key: string; value?: string },
    flags: { file?: string; json: boolean },
    write: (store: KeyValue, value: Buffer) => Promise<Int>,
  ): Promise<void> {
    const file = bodyFile(args.value, flags);
    const store = await this.store(args.bucket);
    const limit = payloadLimit(store.bucket.api.connection.maxPayload);
    announceTyping(this.output, file);
    const revision = await write(
      store,
      file === undefined ? Buffer.from(args.value ?? "") : await readAll(bytesOf(file), limit),
    );
    if (flags.json || args.value === undefined)
      await this.done(
        flags.json,
        { bucket: args.bucket, key: args.key, revision },
        `${store.titleOf(args.key)} is at revision ${revision}`,
      );
    else await this.output.write(`${args.value}\n`);
  }
}

export abstract class ObjectCommand extends BucketCommand {
  protected readonly kind = OBJECT_BUCKETS;

  protected async store(name: string): Promise<ObjectStore> {
    const bucket = await this.bucket(name);
    await bucket.info();
    return new ObjectStore(bucket);
  }
}
