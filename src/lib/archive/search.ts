import { usageError } from "../values/errors.js";
import { abridge, closest, matchesWildcard } from "../values/words.js";
import { NoMatchError } from "./errors.js";
import type { Artifact } from "./manifest.js";
import type { ArchiveReader } from "./reader.js";

/** For each label, the alternatives that its value may match. `*` stands for any run of characters. */
export type TagPatterns = ReadonlyMap<string, readonly string[]>;

/** Reads terms of the form `label:value`. `type` is short for `artifact_type`. */
export function parseTagPatterns(terms: readonly string[]): TagPatterns {
  const patterns = new Map<string, string[]>();
  for (const term of terms) {
    const [, typed, value] = /^([^:]+):(.+)$/s.exec(term) ?? [];
    if (!typed || !value)
      throw usageError(`"${term}" is not a tag`, "Write it as label:value, such as server:n1.");
    const label = typed === "type" ? "artifact_type" : typed;
    patterns.set(label, [...(patterns.get(label) ?? []), value]);
  }
  return patterns;
}

/** Finds artifacts by patterns. If there are none, the failure's hint shows the values that do exist. */
export function search(
  reader: ArchiveReader,
  patterns: TagPatterns,
): { matches: Artifact[]; failure?: NoMatchError } {
  const terms = [...patterns].map(([label, alternatives]): [string, string[]] => [
    label,
    reader.values(label).filter((value) => alternatives.some((pattern) => matchesWildcard(pattern, value))),
  ]);
  const matches = reader.find(Object.fromEntries(terms));
  if (matches.length > 0) return { matches };

  const unmatched = terms.filter(([, values]) => values.length === 0);
  const hints =
    unmatched.length > 0
      ? unmatched.map(([label]) => existingValues(reader, label))
      : terms.flatMap(([label]) => {
          const values = reader.values(label, Object.fromEntries(terms.filter(([other]) => other !== label)));
          return values.length > 0 ? [`With the other tags, ${label} can be: ${abridge(values, 40)}.`] : [];
        });
  const hint = (hints.length > 0 ? hints : terms.map(([label]) => existingValues(reader, label))).join(" ");
  return { matches, failure: new NoMatchError(Object.fromEntries(patterns), hint) };
}

function existingValues(reader: ArchiveReader, label: string): string {
  const values = reader.values(label);
  if (values.length > 0) return `Values of ${label}: ${abridge(values, 40)}.`;
  const likely = closest(label, reader.labels());
  return `No artifact has the label ${label}${likely ? `; did you mean ${likely}?` : "."} Labels: ${reader.labels().join(", ")}.`;
}
