/** A number comes with its words. */
type Cell = string | [number, string];

interface Row {
  cells: Cell[];
  /** What the filter looks in. */
  text: string;
}

/** Only this many rows are in the document, however many there are. */
const PAGE_SIZE = 25;
const COLLATOR = new Intl.Collator("en", { numeric: true });

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function textOf(cell: Cell): string {
  return typeof cell === "string" ? cell : cell[1];
}

function compare(a: Cell = "", b: Cell = ""): number {
  if (typeof a === "string" && typeof b === "string") return COLLATOR.compare(a, b);
  return (typeof a === "string" ? -Infinity : a[0]) - (typeof b === "string" ? -Infinity : b[0]);
}

/** A table that can be sorted, filtered and paged, from the JSON in `host`. */
export class Grid {
  private readonly rows: Row[];
  private readonly isNumeric: boolean[];
  private readonly headers: HTMLElement[];
  private matches: Row[];
  private first = 0;

  private readonly body = element("tbody");
  private readonly status = element("span", { className: "quiet", role: "status" });
  private readonly previous = element(
    "button",
    { onclick: () => this.show(this.first - PAGE_SIZE) },
    "Previous",
  );
  private readonly next = element("button", { onclick: () => this.show(this.first + PAGE_SIZE) }, "Next");
  private readonly input: HTMLInputElement = element("input", {
    type: "search",
    placeholder: "Filter",
    ariaLabel: "Filter",
    oninput: () => this.filter(this.input.value),
  });

  constructor(host: Element) {
    const { head, rows } = JSON.parse(host.querySelector("script")?.text ?? "") as {
      head: string[];
      rows: Cell[][];
    };
    this.rows = rows.map((cells) => ({ cells, text: cells.map(textOf).join(" ").toLowerCase() }));
    this.matches = this.rows;
    this.isNumeric = head.map((_, column) => rows.some((cells) => Array.isArray(cells[column])));
    this.headers = head.map((name, column) =>
      element(
        "th",
        { className: this.classOf(column) },
        element("button", { onclick: () => this.sort(column) }, name),
      ),
    );
    const table = element("table", {}, element("thead", {}, element("tr", {}, ...this.headers)), this.body);
    host.replaceChildren(
      element("div", { className: "controls" }, this.input, this.status, this.previous, this.next),
      element("div", { className: "scroller" }, table),
    );
    this.show(0);
  }

  /** Keeps the rows that have all the words. */
  filter(words: string): void {
    if (this.input.value !== words) this.input.value = words;
    const wanted = words.toLowerCase().split(/\s+/);
    this.matches = this.rows.filter(({ text }) => wanted.every((word) => text.includes(word)));
    this.show(0);
  }

  /** Numbers start with the largest. */
  private sort(column: number): void {
    const order = this.headers[column]?.ariaSort;
    const descends = order ? order === "ascending" : this.isNumeric[column];
    this.headers.forEach(
      (header, index) =>
        (header.ariaSort = index === column ? (descends ? "descending" : "ascending") : null),
    );
    this.rows.sort((a, b) => compare(a.cells[column], b.cells[column]) * (descends ? -1 : 1));
    this.filter(this.input.value);
  }

  private show(first: number): void {
    const { length } = this.matches;
    const last = Math.min(first + PAGE_SIZE, length);
    this.first = first;
    this.body.replaceChildren(
      ...this.matches
        .slice(first, last)
        .map(({ cells }) =>
          element(
            "tr",
            {},
            ...cells.map((cell, column) => element("td", { className: this.classOf(column) }, textOf(cell))),
          ),
        ),
    );
    const [from, to, total] = [first + 1, last, length].map((number) => number.toLocaleString("en"));
    this.status.textContent = length > 0 ? `${String(from)}–${String(to)} of ${String(total)}` : "No match";
    this.previous.disabled = first === 0;
    this.next.disabled = last === length;
    this.previous.hidden = this.next.hidden = this.rows.length <= PAGE_SIZE;
  }

  private classOf(column: number): string {
    return this.isNumeric[column] ? "figure" : "";
  }
}
