import { createHash } from "node:crypto";
import type { DuckDBAppender, DuckDBConnection } from "@duckdb/node-api";
import type { JsonObject } from "../../../values/json.js";
import { type Cell, cellReader, type Columns, type Entity, type PlainTable } from "../schema/column.js";
import { columnList, quoted } from "../schema/ddl.js";
import { OPTS_PK, partsOf, PK } from "../schema/relations.js";
import { ENTITIES, ENTITY, PLAIN_TABLES } from "../schema/tables.js";

type Readers = ((record: JsonObject) => Cell)[];

/** 53 bits, so that every JSON parser keeps it. Among ten million entities, a clash has a chance of 1 in 200. */
function keyOf(cells: readonly Cell[]): number {
  return Number(createHash("sha1").update(cells.join("\0")).digest().readBigUInt64BE() >> 11n);
}

function readersOf(columns: Columns): Readers {
  return Object.entries(columns).map(cellReader);
}

function cellsOf(readers: Readers, record: JsonObject): Cell[] {
  return readers.map((read) => read(record));
}

function appendRow(appender: DuckDBAppender, cells: readonly Cell[]): void {
  for (const cell of cells) {
    if (cell === null) appender.appendNull();
    else if (typeof cell === "string") appender.appendVarchar(cell);
    else if (typeof cell === "number") appender.appendDouble(cell);
    else if (typeof cell === "boolean") appender.appendBoolean(cell);
    else appender.appendHugeInt(cell);
  }
  appender.endRow();
}

/** A temporary table that takes one epoch's rows in bulk. Lists and JSON wait in it as text. */
class Heap {
  private constructor(
    private readonly name: string,
    readonly appender: DuckDBAppender,
  ) {}

  static async open(connection: DuckDBConnection, name: string, columns: Columns): Promise<Heap> {
    const list = columnList(columns).replace(/ (VARCHAR\[]|JSON)/g, " VARCHAR");
    await connection.run(`CREATE TEMP TABLE staged_${name} (${list})`);
    return new Heap(`staged_${name}`, await connection.createAppender(`staged_${name}`, "main", "temp"));
  }

  /** With `key`, only the rows that the table does not have yet. */
  copySql({ name, columns }: PlainTable, epoch: string, key?: string): string {
    const values = Object.entries(columns).map(([column, { type }]) =>
      column === "epoch" ? quoted(epoch) : `"${column}"${type === "VARCHAR[]" ? "::JSON" : ""}::${type}`,
    );
    const isNew = key ? `ANTI JOIN hx.${name} USING (${key})` : "";
    return `INSERT INTO hx.${name} SELECT ${values.join()} FROM ${this.name} ${isNew};`;
  }

  get dropSql(): string {
    return `DROP TABLE ${this.name};`;
  }
}

/** Takes the rows of one epoch, and then moves them into schema `hx`. The caller holds the transaction. */
export class Stage {
  private readonly entities = new Map<
    Entity,
    { heap: Heap; seen: Set<number> } & Record<"ident" | "opts" | "stats", Readers>
  >();
  private readonly tables = new Map<PlainTable, { heap: Heap; readers: Readers }>();

  private constructor(private readonly connection: DuckDBConnection) {}

  /** Calls `fill` with a stage for these tables, or for all, and stores its rows under `epoch`. */
  static async load<T>(
    connection: DuckDBConnection,
    epoch: string,
    fill: (stage: Stage) => Promise<T> | T,
    only?: PlainTable[],
  ): Promise<T> {
    const stage = new Stage(connection);
    let result: T;
    try {
      await stage.open(only ? [] : ENTITIES, only ?? PLAIN_TABLES);
      result = await fill(stage);
    } finally {
      for (const { heap } of [...stage.entities.values(), ...stage.tables.values()])
        heap.appender.closeSync();
    }
    await connection.run([...stage.moves(epoch)].join("\n"));
    return result;
  }

  /** Returns its pk. Of two records with the same identity, the first counts. */
  add(entity: Entity, label: string, record: JsonObject): number {
    const { heap, seen, ident, opts, stats } = known(this.entities, entity);
    const [identity, options] = [cellsOf(ident, record), cellsOf(opts, record)];
    const pk = keyOf([entity.name, ...identity]);
    if (seen.has(pk)) return pk;
    seen.add(pk);
    const optsPk = options.length > 0 ? keyOf([pk, ...options]) : null;
    appendRow(heap.appender, [pk, optsPk, label, ...identity, ...options, ...cellsOf(stats, record)]);
    return pk;
  }

  /** The pk that `add` gives, or would give. */
  pkOf(entity: Entity, record: JsonObject): number {
    return keyOf([entity.name, ...cellsOf(known(this.entities, entity).ident, record)]);
  }

  addRow(table: PlainTable, record: JsonObject): void {
    const { heap, readers } = known(this.tables, table);
    appendRow(heap.appender, cellsOf(readers, record));
  }

  private async open(entities: readonly Entity[], tables: readonly PlainTable[]): Promise<void> {
    for (const entity of entities) {
      const { name, ident, opts, stats } = entity;
      const columns = { pk: PK, opts_pk: OPTS_PK, entity: ENTITY, ...ident, ...opts, ...stats };
      this.entities.set(entity, {
        heap: await Heap.open(this.connection, name, columns),
        seen: new Set(),
        ident: readersOf(ident),
        opts: readersOf(opts),
        stats: readersOf(stats),
      });
    }
    for (const table of tables) {
      const heap = await Heap.open(this.connection, table.name, table.columns);
      this.tables.set(table, { heap, readers: readersOf(table.columns) });
    }
  }

  private *moves(epoch: string): Generator<string> {
    for (const [entity, { heap, seen }] of this.entities) {
      const { ident, opts, stats } = partsOf(entity);
      if (seen.size > 0) {
        if (entity.repeated)
          yield `DELETE FROM hx.${ident.name} WHERE pk IN (${[...seen].join()}) AND ${quoted(epoch)} > hx.latest_epoch();`;
        yield heap.copySql(ident, epoch, "pk");
        if (opts) yield heap.copySql(opts, epoch, "opts_pk");
        yield heap.copySql(stats, epoch);
      }
      yield heap.dropSql;
    }
    for (const [table, { heap }] of this.tables) yield heap.copySql(table, epoch) + heap.dropSql;
  }
}

function known<K extends { name: string }, V>(map: Map<K, V>, key: K): V {
  const value = map.get(key);
  if (!value) throw new Error(`${key.name} is not staged`);
  return value;
}
