// Where entries that are each valid do not fit together, or with what stays on the server.
import { type NatsopsError, usageError } from "../../values/errors.js";
import type { JsonObject } from "../../values/json.js";
import { count } from "../../values/words.js";
import { captures, limitsExceeded, sourcesOf, subjectsOf } from "./config.js";
import { SubjectIndex } from "./subject-index.js";
import { isChanging, locate, type Target } from "./target.js";

const UNDECLARED = "Declare it too, or delete it with --prune.";

function conflict(target: Target, key: string, problem: string, hint?: string): NatsopsError {
  return usageError(`${locate(target, key)}: ${problem}`, hint);
}

/** Streams may source each other only if filters keep a message from coming back. */
export function assertNoLoops(targets: readonly Target[], future: ReadonlyMap<string, JsonObject>): void {
  const feeding = (stream: JsonObject = {}): string[] =>
    sourcesOf(stream)
      .filter(
        ({ external, filter_subject: filter }) =>
          !external && (stream.mirror ?? (!filter || captures(stream, filter))),
      )
      .map(({ name }) => name);
  for (const target of targets) {
    const key = ["mirror", "sources"].find((each) => isChanging(target, each));
    if (!key) continue;
    const upstream = new Set(feeding(target.config));
    for (const name of upstream) for (const further of feeding(future.get(name))) upstream.add(further);
    if (upstream.has(target.entry.stream))
      throw conflict(target, key, `its own messages would come back to it through its ${key}`);
  }
}

/** `future` has the configuration of every stream that there will be. */
export function assertSubjectsAreFree(
  targets: readonly Target[],
  future: ReadonlyMap<string, JsonObject>,
): void {
  const index = SubjectIndex.of([...future].map(([name, config]) => [name, subjectsOf(config)]));
  for (const target of targets.filter((each) => isChanging(each, "subjects"))) {
    for (const subject of subjectsOf(target.config)) {
      const rival = index.overlapping(subject).find(({ stream }) => stream !== target.entry.stream);
      if (!rival) continue;
      const place = targets.find(({ entry }) => entry.stream === rival.stream)?.entry.placeOf("subjects");
      const problem = `the subject ${subject} overlaps ${rival.subject} of stream ${rival.stream}`;
      throw conflict(
        target,
        "subjects",
        `${problem}, ${place ? `at ${place}` : "which is not in the files"}`,
        place ? undefined : UNDECLARED,
      );
    }
  }
}

/** `future` has the configuration of every consumer that the stream will have, of which `declared` are in the files. */
export function assertConsumersFit(
  stream: Target,
  declared: readonly Target[],
  future: ReadonlyMap<string, JsonObject>,
): void {
  const most = Number(stream.config.max_consumers);
  if (future.size > most && declared.some(({ surroundings }) => !surroundings.current))
    throw conflict(
      stream,
      "max_consumers",
      `max_consumers is ${most}, but it would have ${count(future.size, "consumer")}`,
    );

  for (const [name, config] of future) {
    for (const key of limitsExceeded(config, stream.config)) {
      const consumer = declared.find(({ entry }) => entry.name === name);
      const limit = `consumer_limits.${key}`;
      if (!isChanging(stream, limit) && !consumer?.changes.length) continue;
      throw consumer
        ? conflict(consumer, key, `${key} is above the stream's ${limit}`)
        : conflict(
            stream,
            limit,
            `${limit} is below that of consumer ${name}, which is not in the files`,
            UNDECLARED,
          );
    }
  }
}
