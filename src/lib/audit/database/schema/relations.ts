// The tables and views that the entities become.
import { type Columns, type Entity, integer, type PlainTable } from "./column.js";
import { ENTITIES, ENTITY, EPOCH, PLAIN_TABLES } from "./tables.js";

export interface Relation extends PlainTable {
  /** What makes it a view. */
  query?: string;
}

export interface Parts {
  ident: PlainTable;
  /** Absent for an entity without options. */
  opts: PlainTable | undefined;
  stats: PlainTable;
  view: Relation;
}

export const PK = integer("Identifies it, alike in every epoch and database");
export const OPTS_PK = integer("Identifies one set of its options");

export function partsOf({ name, noun, ident, opts, stats, repeated = [] }: Entity): Parts {
  const hasOpts = Object.keys(opts).length > 0;
  const latest = Object.entries(opts).filter(([column]) => repeated.includes(column));
  const own = (alias: string, columns: Columns): string[] =>
    Object.keys(columns).map((each) => `${alias}."${each}"`);
  return {
    ident: {
      name: `${name}_ident`,
      comment: `The identity of each ${noun}`,
      columns: { pk: PK, entity: ENTITY, ...ident, ...Object.fromEntries(latest) },
    },
    opts: hasOpts
      ? {
          name: `${name}_opts`,
          comment: `The options of each ${noun}, with a new row when they change`,
          columns: { opts_pk: OPTS_PK, pk: PK, ...opts },
        }
      : undefined,
    stats: {
      name: `${name}_stats`,
      comment: `The state, at each epoch, of each ${noun}`,
      columns: { epoch: EPOCH, pk: PK, ...(hasOpts && { opts_pk: OPTS_PK }), ...stats },
    },
    view: {
      name: `${name}s`,
      comment: `One row for each epoch and each ${noun}`,
      columns: { epoch: EPOCH, pk: PK, entity: ENTITY, ...ident, ...opts, ...stats },
      query: `SELECT s.epoch, s.pk, i.entity, ${[...own("i", ident), ...own("o", opts), ...own("s", stats)].join()}
        FROM hx.${name}_stats s JOIN hx.${name}_ident i ON i.pk = s.pk
        ${hasOpts ? `JOIN hx.${name}_opts o ON o.opts_pk = s.opts_pk` : ""}`,
    },
  };
}

const PARTS = ENTITIES.map(partsOf);

/** What has an epoch, and so has its like in the schemas `latest` and `recent`. */
export const TIMED: readonly Relation[] = [...PARTS.map(({ view }) => view), ...PLAIN_TABLES];

/** All of schema `hx`, each after what it stands on. */
export const RELATIONS: readonly Relation[] = [
  ...PLAIN_TABLES,
  ...PARTS.flatMap(({ ident, opts, stats, view }) => [ident, opts ?? [], stats, view].flat()),
];

export const TABLES = RELATIONS.filter(({ query }) => query === undefined);
