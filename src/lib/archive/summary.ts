import type { ArchiveReader } from "./reader.js";
import type { CaptureMetadata, Gap } from "./records.js";
import { UNCLUSTERED } from "./tags.js";

export interface ArchiveSummary {
  path: string;
  metadata: CaptureMetadata | null;
  counts: Record<"artifacts" | "clusters" | "servers" | "accounts" | "streams", number>;
  /** False for natscli's archives, which do not say what they lack. */
  gaps_recorded: boolean;
  gaps: Gap[];
  /** The values of each label. */
  tags: Record<string, string[]>;
  warnings: string[];
}

export async function summarize(reader: ArchiveReader): Promise<ArchiveSummary> {
  const [metadata, gaps] = [await reader.metadata(), await reader.gaps()];
  const sum = (names: string[], listOf: (name: string) => string[]): number =>
    names.reduce((total, name) => total + listOf(name).length, 0);
  return {
    path: reader.path,
    metadata: metadata ?? null,
    counts: {
      artifacts: reader.find().length,
      clusters: reader.clusters().filter((name) => name !== UNCLUSTERED).length,
      servers: sum(reader.clusters(), (cluster) => reader.servers({ cluster })),
      accounts: reader.accounts().length,
      streams: sum(reader.accounts(), (account) => reader.streams(account)),
    },
    gaps_recorded: gaps !== undefined,
    gaps: gaps ?? [],
    tags: Object.fromEntries(reader.labels().map((label) => [label, reader.values(label)])),
    warnings: [
      ...reader.warnings,
      ...(metadata ? [] : [`${reader.path} has no metadata: its capture did not finish`]),
    ],
  };
}
