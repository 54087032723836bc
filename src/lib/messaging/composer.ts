import { checkField, type Outgoing } from "../client/message.js";
import { usageError } from "../values/errors.js";
import { pause } from "../values/pause.js";
import { MIB } from "../values/size.js";
import { checkLiteralSubject } from "../values/subjects.js";
import { type Filling, Template } from "./template.js";

const [BATCH_MESSAGES, BATCH_BYTES] = [1000, MIB];

/** Makes the headers of each message, from flags in the form `Name:value`. */
export function headerMaker(
  flags: readonly string[],
  compile: (text: string) => Pick<Template, "render">,
): (filling: Filling) => Outgoing["fields"] {
  const headers = flags.map((flag) => {
    const [, name, value = ""] = /^\s*([^:]*[^:\s])\s*:\s*(.*?)\s*$/s.exec(flag) ?? [];
    if (!name) throw usageError("a header must be written like Name:value");
    checkField([name, value]);
    return [name, compile(value)] as const;
  });
  return (filling) => headers.map(([name, value]) => [name, value.render(filling).toString()]);
}

export interface Recipe {
  subject?: string;
  headers: readonly string[];
  /** How often each body is sent. */
  count: number;
  /** Milliseconds from one message to the next, and the most that chance adds. */
  sleep?: number;
  jitter?: number;
  expands: { arguments: boolean; bodies: boolean };
  /** Hears once of each template action that is not known. */
  onUnknown: (action: string) => void;
}

/** A body; with a subject and headers, if it comes from a line of JSON. */
export type Piece = Pick<Outgoing, "data"> & Partial<Outgoing>;

/** Turns bodies into messages, at their pace. `Count` runs through all of them, from 1. */
export class Composer {
  private readonly subject: Pick<Template, "render">;
  private readonly headers: ReturnType<typeof headerMaker>;
  private readonly reported = new Set<string>();
  private count = 0;
  private dueAt = 0;

  constructor(private readonly recipe: Recipe) {
    const compile = (text: string): Pick<Template, "render"> =>
      this.compile(Buffer.from(text), recipe.expands.arguments);
    this.subject = compile(recipe.subject ?? "");
    this.headers = headerMaker(recipe.headers, compile);
    if (recipe.subject !== undefined) checkLiteralSubject(this.subject.render({ count: 1 }).toString());
  }

  /** A batch ends where the next message has to be waited for. With `isSingly`, each is made only when it is wanted. */
  async *batches(
    pieces: AsyncIterable<Piece[]> | Iterable<Piece[]>,
    signal: AbortSignal,
    isSingly: boolean,
  ): AsyncGenerator<Outgoing[]> {
    const { count, sleep = 0, jitter = 0, expands } = this.recipe;
    const isPaced = sleep + jitter > 0;
    for await (const group of pieces) {
      let [batch, bytes]: [Outgoing[], number] = [[], 0];
      for (const piece of group) {
        const body = this.compile(piece.data, expands.bodies);
        for (let made = 0; made < count; made++) {
          if (isPaced) await pause(this.dueAt - performance.now(), signal);
          if (signal.aborted) return;
          if (isPaced) this.dueAt = performance.now() + sleep + Math.random() * jitter;
          const message = this.compose(piece, body);
          bytes += message.data.length;
          if (batch.push(message) < BATCH_MESSAGES && bytes < BATCH_BYTES && !isPaced && !isSingly) continue;
          yield batch;
          [batch, bytes] = [[], 0];
        }
      }
      if (batch.length > 0) yield batch;
    }
  }

  private compose({ subject, fields = [] }: Piece, body: Pick<Template, "render">): Outgoing {
    const filling = { count: ++this.count };
    return {
      subject: subject ?? checkLiteralSubject(this.subject.render(filling).toString()),
      fields: [...fields, ...this.headers(filling)],
      data: body.render(filling),
    };
  }

  private compile(source: Buffer, expands: boolean): Pick<Template, "render"> {
    if (!expands) return { render: () => source };
    const template = new Template(source);
    for (const action of template.unknown)
      if (this.reported.size < this.reported.add(action).size) this.recipe.onUnknown(action);
    return template;
  }
}
