import type { Gap } from "../../../archive/records.js";
import { count } from "../../../values/words.js";
import { type Source, SOURCES } from "../schema/tables.js";
import type { Site } from "./site.js";

/** Every server has these, whatever its version and role. */
const UNIVERSAL: Source[] = ["variables", "health", "connections", "routes", "gateways", "leafs"];

function gap(site: Partial<Site>, artifact_types: readonly string[], reason: string): Gap {
  const { server = null, cluster = null } = site;
  return { server, cluster, artifact_types: [...artifact_types], accounts: [], reason };
}

/** What a capture lacks. Ours say so themselves; for natscli's it is worked out from what the servers say. */
export class CaptureCensus {
  hasGateways = false;
  private readonly named = new Map<string, Gap>();
  private readonly metaPeers = new Map<string, Gap>();
  private readonly metaSizes = new Map<string | undefined, number>();
  private readonly cutShort: Gap[] = [];

  constructor(
    private readonly sites: readonly Site[],
    private readonly recorded: readonly Gap[] | undefined,
    private readonly isFinished: boolean,
  ) {}

  addRoutePeer({ server, cluster }: Site, name: string): void {
    this.named.set(
      name,
      gap({ server: name, cluster }, [], `it is not in the archive, though ${server} has a route to it`),
    );
  }

  addMetaPeer({ server }: Site, name: string, isOffline: boolean): void {
    const reason = `it is not in the archive, though ${server} lists it in the JetStream meta group`;
    (isOffline ? this.named : this.metaPeers).set(name, gap({ server: name }, [], reason));
  }

  addReplicaPeer({ cluster }: Site, name: string, asset: string): void {
    if (!this.named.has(name))
      this.named.set(
        name,
        gap({ server: name, cluster }, [], `it is not in the archive, though it has a replica of ${asset}`),
      );
  }

  /** Without a leader nobody lists the peers, but each knows how many there are. */
  addMetaSize({ domain }: Site, size: number): void {
    this.metaSizes.set(domain, Math.max(size, this.metaSizes.get(domain) ?? 0));
  }

  addCutShort(site: Site, source: Source, reason: string): void {
    if (!this.recorded) this.cutShort.push(gap(site, SOURCES[source], reason));
  }

  /** The servers that did not answer at all. */
  absent(): Gap[] {
    if (this.recorded) return this.recorded.filter(({ artifact_types }) => artifact_types.length === 0);
    // Behind a gateway may be a cluster that was left out on purpose, which natscli does not record.
    const members = this.sites.filter(({ isInMetaGroup }) => isInMetaGroup);
    const isWhole = !this.hasGateways || new Set(members.map(({ cluster }) => cluster)).size > 1;
    const known = new Map([...(isWhole ? this.metaPeers : []), ...this.named]);
    for (const { server } of this.sites) known.delete(server);
    const unnamed =
      [...this.metaSizes.values()].reduce((sum, size) => sum + size, 0) - members.length - known.size;
    const rest =
      isWhole && unnamed > 0
        ? [gap({}, [], `the JetStream meta group has ${count(unnamed, "more peer")} than the archive`)]
        : [];
    return [...known.values(), ...rest];
  }

  /** What is missing of the servers that answered. */
  partial(): Gap[] {
    const gaps = [
      ...(this.recorded ?? []).filter(({ artifact_types }) => artifact_types.length > 0),
      ...this.cutShort,
    ];
    const wanted = UNIVERSAL.filter((source) => this.sites.some(({ missing }) => !missing.has(source)));
    for (const site of this.sites) {
      const types = wanted.filter((source) => site.missing.has(source)).flatMap((source) => SOURCES[source]);
      if (types.length > 0 && !gaps.some(({ server }) => server === site.server))
        gaps.push(gap(site, types, "the other servers have them"));
    }
    return this.isFinished
      ? gaps
      : [...gaps, gap({}, ["audit_gather_metadata"], "the capture did not finish")];
  }
}
