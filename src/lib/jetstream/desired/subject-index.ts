export interface Claim {
  subject: string;
  stream: string;
}

/** The subjects of many streams, as a tree of their tokens: comparing each with each would take too long. */
export class SubjectIndex {
  private readonly claims: Claim[] = [];
  private readonly branches = new Map<string, SubjectIndex>();

  static of(
    streams: Iterable<readonly [name: string, subjects: readonly string[] | undefined]>,
  ): SubjectIndex {
    const root = new SubjectIndex();
    for (const [stream, subjects = []] of streams)
      for (const subject of subjects)
        subject
          .split(".")
          .reduce((node, token) => node.branch(token), root)
          .claims.push({ subject, stream });
    return root;
  }

  /** The claims that some message on `subject` would fall under. */
  overlapping(subject: string): Claim[] {
    let nodes: SubjectIndex[] = [this];
    const found: Claim[][] = [];
    for (const token of subject.split(".")) {
      if (token === ">") {
        while (nodes.length > 0) {
          nodes = nodes.flatMap(({ branches }) => [...branches.values()]);
          found.push(nodes.flatMap(({ claims }) => claims));
        }
      }
      found.push(nodes.flatMap(({ branches }) => branches.get(">")?.claims ?? []));
      nodes = nodes.flatMap(({ branches }) => {
        const tokens = token === "*" ? [...branches.keys()].filter((each) => each !== ">") : [token, "*"];
        return tokens.flatMap((each) => branches.get(each) ?? []);
      });
    }
    return [...found.flat(), ...nodes.flatMap(({ claims }) => claims)];
  }

  private branch(token: string): SubjectIndex {
    const branch = this.branches.get(token) ?? new SubjectIndex();
    this.branches.set(token, branch);
    return branch;
  }
}
