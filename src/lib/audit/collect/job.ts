import { type Tags, UNCLUSTERED } from "../../archive/tags.js";
import type { Server } from "../../monitor/endpoints.js";
import type { Monitor } from "../../monitor/monitor.js";

/** What to capture. */
export interface Selection {
  serverEndpoints: boolean;
  serverProfiles: boolean;
  accountEndpoints: boolean;
  streams: boolean;
  consumers: boolean;
  /** Subscriptions in the lists of connections and links, and streams in each server's JetStream report. */
  details: boolean;
}

/** One server, and the means and wishes for capturing it. */
export interface Source {
  monitor: Monitor;
  server: Server;
  include: Selection;
  /** Of the endpoints that are included, only these types of artifact. */
  types?: ReadonlySet<string>;
}

/** An artifact on its way to an archive. */
export interface Capture {
  tags: Tags;
  bytes: Buffer;
  extension: "json" | "prof" | "log";
}

/** A run of requests to one server. If it fails, its artifact types are the gap, and the rest goes on. */
export interface Job {
  types: string[];
  account?: string;
  run: () => AsyncIterable<Capture>;
}

export function clusterOf(server: Server): string {
  return server.cluster || UNCLUSTERED;
}

export function captured(server: Server, type: string, bytes: Buffer, tags: Tags = {}): Capture {
  const extension = type === "profile" ? "prof" : "json";
  return {
    tags: { ...tags, server: server.name, cluster: clusterOf(server), artifact_type: type },
    bytes,
    extension,
  };
}
