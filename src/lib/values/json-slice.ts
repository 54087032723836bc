import { parseJson } from "./json.js";

const [QUOTE, BACKSLASH, COMMA, COLON] = Buffer.from('"\\,:');
const [OPEN_OBJECT, CLOSE_OBJECT, OPEN_ARRAY, CLOSE_ARRAY] = Buffer.from("{}[]");
const SPACE = 0x20;

/**
 * A JSON value that stays in the bytes it came in. Parts are cut out and put together without building
 * objects, so a reply of many megabytes costs little heap and no number in it is ever rewritten.
 */
export class JsonSlice {
  #members: Map<string, JsonSlice> | undefined;

  constructor(readonly bytes: Buffer) {}

  static of(value: string | number | object): JsonSlice {
    return new JsonSlice(Buffer.from(JSON.stringify(value)));
  }

  static array(items: readonly JsonSlice[]): JsonSlice {
    return enclose(
      "[",
      items.map((item) => [item.bytes]),
      "]",
    );
  }

  /** The member of an object; undefined if there is none, or if this is no object. */
  get(key: string): JsonSlice | undefined {
    return this.members().get(key);
  }

  /** The members of an object; none if this is no object. */
  entries(): Iterable<[string, JsonSlice]> {
    return this.members();
  }

  /** The elements of an array; none if this is no array. */
  items(): JsonSlice[] {
    return this.bytes[0] === OPEN_ARRAY ? this.children() : [];
  }

  value(): unknown {
    return parseJson(this.bytes.toString());
  }

  /** A copy of an object with some members replaced, added or, where the change is undefined, left out. */
  with(changes: Record<string, JsonSlice | undefined>): JsonSlice {
    const members = new Map([...this.members(), ...Object.entries(changes)]);
    const parts = [...members].flatMap(([key, member]) =>
      member ? [[Buffer.from(`${JSON.stringify(key)}:`), member.bytes]] : [],
    );
    return enclose("{", parts, "}");
  }

  private members(): Map<string, JsonSlice> {
    if (this.#members) return this.#members;
    const members = new Map<string, JsonSlice>();
    const children = this.bytes[0] === OPEN_OBJECT ? this.children() : [];
    for (let index = 0; index < children.length; index += 2) {
      const [key, member] = [children[index], children[index + 1]];
      if (!key || !member) throw new SyntaxError("a JSON key has no value");
      members.set(String(JSON.parse(key.bytes.toString())), member);
    }
    return (this.#members = members);
  }

  /** Whatever stands between the commas and colons of the outermost level. */
  private children(): JsonSlice[] {
    const { bytes } = this;
    const children: JsonSlice[] = [];
    let depth = 0;
    let start = 1;
    const cutAt = (end: number): void => {
      const child = trim(bytes, start, end);
      if (child.length > 0) children.push(new JsonSlice(child));
      start = end + 1;
    };

    for (let position = 0; position < bytes.length; position++) {
      const byte = bytes[position];
      if (byte === QUOTE) {
        do position += bytes[position] === BACKSLASH ? 2 : 1;
        while (position < bytes.length && bytes[position] !== QUOTE);
      } else if (byte === OPEN_OBJECT || byte === OPEN_ARRAY) {
        depth++;
      } else if (depth === 1 && (byte === COMMA || byte === COLON)) {
        cutAt(position);
      } else if ((byte === CLOSE_OBJECT || byte === CLOSE_ARRAY) && --depth === 0) {
        cutAt(position);
        return children;
      }
    }
    throw new SyntaxError("the JSON is cut short");
  }
}

function trim(bytes: Buffer, start: number, end: number): Buffer {
  while (start < end && bytes.readUInt8(start) <= SPACE) start++;
  while (end > start && bytes.readUInt8(end - 1) <= SPACE) end--;
  return bytes.subarray(start, end);
}

function enclose(open: string, parts: Buffer[][], close: string): JsonSlice {
  const comma = Buffer.from(",");
  const body = parts.flatMap((part, index) => (index === 0 ? part : [comma, ...part]));
  return new JsonSlice(Buffer.concat([Buffer.from(open), ...body, Buffer.from(close)]));
}
