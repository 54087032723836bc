// Controls can drive a terminal; the bidirectional marks and line separators can disguise what is shown.
const UNSAFE = /[\p{Cc}\u2028\u2029\u202A-\u202E\u2066-\u2069]/gu;
const UNSAFE_IN_JSON = /[\u007F-\u009F\u2028\u2029\u202A-\u202E\u2066-\u2069]/g;
const NAMED: Record<string, string> = { "\n": "\\n", "\r": "\\r", "\t": "\\t" };

function asCodePoint(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Makes text from strangers safe to show on one line. */
export function escapeLine(text: string): string {
  return text.replace(UNSAFE, (char) => NAMED[char] ?? asCodePoint(char));
}

/** The same for text of many lines, which keeps its line breaks and tabs. */
export function escapeText(text: string): string {
  return text.replace(UNSAFE, (char) =>
    char === "\n" || char === "\t" ? char : (NAMED[char] ?? asCodePoint(char)),
  );
}

/** Escapes what JSON allows raw but a terminal acts on. The value stays the same. */
export function escapeJson(json: string): string {
  return json.replace(UNSAFE_IN_JSON, asCodePoint);
}
