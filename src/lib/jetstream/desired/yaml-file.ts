import * as yaml from "yaml";
import { type NatsopsError, usageError } from "../../values/errors.js";
import { formatInt } from "../../values/integer.js";
import { MAX_JSON_DEPTH } from "../../values/json.js";

/** Aliases can make a small file stand for more than would fit in memory. */
const MAX_VALUES = 1_000_000;
const MAX_CHARACTERS = 64_000_000;

export type Node = yaml.Scalar | yaml.YAMLMap | yaml.YAMLSeq;

export interface Field {
  key: Node;
  value: Node;
}

export function isNull(node: Node): boolean {
  return yaml.isScalar(node) && node.value === null;
}

/** As it was typed, so that a stream named 007 is not named 7. */
export function textOf(scalar: yaml.Scalar): string {
  return typeof scalar.value === "string" ? scalar.value : (scalar.source ?? "");
}

/** YAML or JSON as a tree in which every node knows its place, and aliases and merges are followed. */
export class YamlFile {
  /** One for each document that is not empty. */
  readonly roots: Node[] = [];
  private readonly lines = new yaml.LineCounter();
  private readonly targets = new Map<yaml.Alias, Node>();
  private readonly visited = { values: 0, characters: 0 };

  constructor(
    private readonly source: string,
    text: string,
  ) {
    // The library's check of keys, and its look-up of anchors, take quadratic time.
    const composer = new yaml.Composer({ intAsBigInt: true, uniqueKeys: false });
    for (const document of composer.compose(this.tokens(text), true, text.length)) {
      const [fault] = [...document.errors, ...document.warnings];
      if (fault) throw this.syntaxError(fault, text);
      this.linkAliases(document);
      const root = this.resolve(document.contents);
      if (!isNull(root)) this.roots.push(root);
    }
  }

  /** `orders.yaml:12:5`. */
  placeOf(node: Pick<Node, "range">): string {
    return this.placeAt(node.range?.[0] ?? 0);
  }

  /** Undefined if it is no list. */
  itemsOf(node: Node): Node[] | undefined {
    return yaml.isSeq(node) ? node.items.map((item) => this.resolve(item)) : undefined;
  }

  /** Undefined if it is no object. Its own keys beat those that `<<` merges in, and of these the first wins. */
  fieldsOf(node: Node): Map<string, Field> | undefined {
    if (!yaml.isMap(node)) return undefined;
    const fields = new Map<string, Field>();
    const seen = new Set<Node>();
    const waiting: Node[] = [node];
    for (let next; (next = waiting.pop());) {
      if (seen.has(next)) continue;
      seen.add(next);
      if (!yaml.isMap(next)) throw this.error(next, "<< merges only objects");
      const { own, merged } = this.partsOf(next);
      for (const [name, field] of own) if (!fields.has(name)) fields.set(name, field);
      for (const other of merged.reverse()) waiting.push(other);
    }
    return fields;
  }

  error(node: Pick<Node, "range">, message: string, hint?: string): NatsopsError {
    return usageError(`${this.placeOf(node)}: ${message}`, hint);
  }

  private partsOf(map: yaml.YAMLMap): { own: Map<string, Field>; merged: Node[] } {
    const own = new Map<string, Field>();
    const merged: Node[][] = [];
    for (const pair of map.items) {
      const key = this.resolve(pair.key, map);
      const value = this.resolve(pair.value, key);
      if (!yaml.isScalar(key)) throw this.error(key, "a key must be text");
      const name = textOf(key);
      if (name === "<<" && key.type === "PLAIN") merged.push(this.itemsOf(value) ?? [value]);
      else if (own.has(name)) throw this.error(key, `the key "${name}" is there twice`);
      else own.set(name, { key, value });
    }
    return { own, merged: merged.flat() };
  }

  private placeAt(offset: number): string {
    const { line, col } = this.lines.linePos(offset);
    return `${this.source}:${line}:${col}`;
  }

  private *tokens(text: string): Generator<yaml.CST.Token> {
    const parser = new yaml.Parser(this.lines.addNewLine);
    this.lines.addNewLine(0);
    for (const lexeme of new yaml.Lexer().lex(text)) {
      yield* parser.next(lexeme);
      if (parser.stack.length > MAX_JSON_DEPTH)
        throw usageError(`${this.placeAt(parser.offset)}: nested deeper than ${MAX_JSON_DEPTH} levels`);
    }
    yield* parser.end();
  }

  private syntaxError({ pos: [offset], message }: yaml.YAMLError, text: string): NatsopsError {
    const isAtVariable = text.slice(Math.max(0, offset - 1), offset + 1) === "${";
    return usageError(
      `${this.placeAt(offset)}: invalid YAML: ${message}`,
      isAtVariable ? "Inside [ ] and { }, put a value with a variable in quotes." : undefined,
    );
  }

  private linkAliases(document: yaml.Document): void {
    const anchors = new Map<string, Node>();
    yaml.visit(document, {
      Value: (_key, node) => {
        if (node.anchor) anchors.set(node.anchor, node);
      },
      Alias: (_key, alias) => {
        const target = anchors.get(alias.source);
        if (!target)
          throw this.error(
            alias,
            `no anchor comes before *${alias.source}`,
            "If it is a subject, put it in quotes.",
          );
        this.targets.set(alias, target);
      },
    });
  }

  /** A key or a value that is left out altogether is a null at the place of its `neighbour`. */
  private resolve(item: unknown, neighbour?: Node): Node {
    const node =
      (yaml.isAlias(item) ? this.targets.get(item) : yaml.isNode(item) ? (item as Node) : undefined) ??
      Object.assign(new yaml.Scalar(null), { range: neighbour?.range });
    if (yaml.isScalar(node)) this.visited.characters += textOf(node).length;
    if (++this.visited.values > MAX_VALUES || this.visited.characters > MAX_CHARACTERS)
      throw this.error(
        node,
        `the file expands to more than ${formatInt(MAX_VALUES)} values or ${formatInt(MAX_CHARACTERS)} characters`,
      );
    return node;
  }
}
