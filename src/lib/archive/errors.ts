import { NatsopsError } from "../values/errors.js";
import { count } from "../values/words.js";
import type { Artifact } from "./manifest.js";
import { describeQuery, type TagQuery } from "./tags.js";

/** The archive, or one entry of it, cannot be read. */
export class ArchiveError extends NatsopsError {
  constructor(archive: string, reason: string, cause?: unknown) {
    super("usage", `cannot read archive ${archive}: ${reason}`, { cause });
  }
}

export class NoMatchError extends NatsopsError {
  constructor(query: TagQuery, hint?: string) {
    super("not-found", `no artifact matches ${describeQuery(query)}`, { hint });
  }
}

export class MultipleMatchesError extends NatsopsError {
  constructor(
    query: TagQuery,
    readonly matches: readonly Artifact[],
  ) {
    super(
      "usage",
      `${count(matches.length, "artifact")} match ${describeQuery(query)}, where one was expected`,
    );
  }
}
