import type { ArchiveReader } from "../../../archive/reader.js";
import type { Gap } from "../../../archive/records.js";
import { EPOCHS, GAPS, MISSING, type Source, SOURCES } from "../schema/tables.js";
import { loadAccounts } from "./accounts.js";
import { CaptureCensus } from "./census.js";
import { loadConnections, loadGateways, loadLeafs, loadRoutes } from "./links.js";
import { loadRaft } from "./raft.js";
import { loadQueues, loadServer } from "./servers.js";
import { objectOf, Site, textOf } from "./site.js";
import type { Stage } from "./stage.js";
import { StreamLoader } from "./streams.js";

/** The kinds of artifact that are read here. A capture that is only to be indexed needs no others. */
export const INDEXED_TYPES: ReadonlySet<string> = new Set([
  ...Object.values(SOURCES).flat(),
  "accounts",
  "account_connections",
]);

/** When the capture was made. One that did not finish has no metadata, but its servers tell the time. */
export async function timeOf(reader: ArchiveReader): Promise<Date | undefined> {
  let time = Date.parse(textOf((await reader.metadata())?.capture_timestamp));
  for (const artifact of time > 0 ? [] : reader.find({ artifact_type: ["variables", "account_info"] })) {
    const { server, data, now } = objectOf(await reader.readJson(artifact));
    time = Date.parse(textOf(objectOf(server).time ?? objectOf(data).now ?? now));
    if (time > 0) break;
  }
  return time > 0 ? new Date(time) : undefined;
}

/** Stages one archive, a reply at a time, and returns its gaps. */
export async function loadArchive(
  reader: ArchiveReader,
  epoch: string,
  stage: Stage,
  archive?: string,
): Promise<Gap[]> {
  const [metadata, recorded] = [await reader.metadata(), await reader.gaps()];
  const sites = reader
    .clusters()
    .flatMap((cluster) => reader.servers({ cluster }).map((name) => new Site(reader, name, cluster)));
  const census = new CaptureCensus(sites, recorded, metadata !== undefined);
  const loading = { reader, epoch, sites, census, stage };

  // The servers first, as all else needs their pks.
  for (const load of [loadServer, loadQueues, loadConnections, loadRoutes, loadGateways, loadLeafs])
    for (const site of sites) await load(loading, site);
  await loadAccounts(loading);
  await loadRaft(loading);
  const omitted = metadata?.omitted;
  await new StreamLoader(loading).load(Array.isArray(omitted) ? omitted.includes("consumers") : undefined);

  const [absent, partial] = [census.absent(), census.partial()];
  for (const gap of [...absent, ...partial]) stage.addRow(GAPS, { ...gap, is_absent: absent.includes(gap) });
  for (const { server, missing } of sites) {
    const lost = partial.flatMap((gap) => (gap.server === server ? gap.artifact_types : []));
    for (const [source, types] of Object.entries(SOURCES))
      if (missing.has(source as Source) || types.some((type) => lost.includes(type)))
        stage.addRow(MISSING, { server, source });
  }
  stage.addRow(EPOCHS, { archive, metadata, records_gaps: recorded !== undefined });
  return [...absent, ...partial];
}
