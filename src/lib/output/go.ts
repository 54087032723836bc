// Values as Go prints them, for text that must be natscli's to the byte.

const ESCAPES: Record<string, string> = {
  "\x07": "a",
  "\b": "b",
  "\f": "f",
  "\n": "n",
  "\r": "r",
  "\t": "t",
  "\v": "v",
  '"': '"',
  "\\": "\\",
};

/** `%q`. */
export function goQuote(text: string): string {
  const escaped = text.replace(/["\\]|[^\p{L}\p{M}\p{N}\p{P}\p{S} ]/gu, (char) => {
    const code = char.codePointAt(0) ?? 0;
    const [prefix, digits] = code < 0x80 ? ["x", 2] : code < 0x10000 ? ["u", 4] : ["U", 8];
    return `\\${ESCAPES[char] ?? prefix + code.toString(16).padStart(digits, "0")}`;
  });
  return `"${escaped}"`;
}

/** A time in UTC, from RFC 3339; null is Go's zero time. */
export function goTime(time: string | null): string {
  return (time ?? "0001-01-01T00:00:00Z")
    .replace("T", " ")
    .replace(/(?:(\.\d*[1-9])0*|\.0+)?Z$/, "$1 +0000 UTC");
}
