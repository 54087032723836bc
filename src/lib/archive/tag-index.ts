import type { Artifact } from "./manifest.js";
import type { TagQuery } from "./tags.js";

function byPath(a: Artifact, b: Artifact): number {
  return Number(a.path > b.path) - Number(a.path < b.path);
}

/** Finds artifacts by their tags, in time that follows the rarest label of the query. */
export class TagIndex {
  private readonly all: Artifact[];
  private readonly byLabel = new Map<string, Map<string, Artifact[]>>();

  constructor(artifacts: readonly Artifact[]) {
    this.all = artifacts.toSorted(byPath);
    for (const artifact of this.all) {
      for (const [label, value] of Object.entries(artifact.tags)) {
        const byValue = this.byLabel.get(label) ?? new Map<string, Artifact[]>();
        const tagged = byValue.get(value) ?? [];
        tagged.push(artifact);
        this.byLabel.set(label, byValue.set(value, tagged));
      }
    }
  }

  find(query: TagQuery): Artifact[] {
    const given = Object.entries(query).filter(([, wanted]) => wanted !== undefined);
    const terms = given.map(([label, wanted]) => {
      const values = new Set<string | undefined>([wanted].flat());
      const lists = [...values].map((value = "") => this.byLabel.get(label)?.get(value) ?? []);
      return { label, values, lists, size: lists.reduce((sum, { length }) => sum + length, 0) };
    });
    const [rarest, ...others] = terms.sort((a, b) => a.size - b.size);
    if (!rarest) return [...this.all];
    const matches = rarest.lists
      .flat()
      .filter(({ tags }) => others.every(({ label, values }) => values.has(tags[label])));
    return matches.sort(byPath);
  }

  labels(): string[] {
    return [...this.byLabel.keys()].sort();
  }

  values(label: string, query: TagQuery): string[] {
    const known = this.byLabel.get(label);
    if (!known) return [];
    const isEmpty = Object.keys(query).length === 0;
    return [
      ...(isEmpty ? known.keys() : new Set(this.find(query).flatMap(({ tags }) => tags[label] ?? []))),
    ].sort();
  }
}
