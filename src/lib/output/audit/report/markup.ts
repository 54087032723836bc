import { escapeLine } from "../../escape.js";
import { escapeHtml } from "../../html.js";

/** Text that is known to be markup. Any other text is escaped where it is put in. */
export class Markup {
  constructor(readonly text: string) {}
}

type Piece = Markup | string | number | false | null | undefined | readonly Piece[];

function render(piece: Piece): string {
  if (piece instanceof Markup) return piece.text;
  if (typeof piece === "string") return escapeHtml(escapeLine(piece));
  if (typeof piece === "number") return String(Math.round(piece * 10) / 10);
  return piece ? piece.map(render).join("") : "";
}

export function markup(parts: TemplateStringsArray, ...pieces: Piece[]): Markup {
  return new Markup(String.raw({ raw: parts }, ...pieces.map(render)));
}
