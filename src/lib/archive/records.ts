/** How and when a capture was made. natscli's archives have the first six keys. */
export interface CaptureMetadata {
  capture_timestamp: string;
  connected_server_name: string;
  connected_server_version: string;
  connect_url: string;
  user_name: string;
  /** The program that made it. */
  version: string;
  redacted?: boolean;
  /** The one cluster that it was limited to. */
  cluster?: string;
  /** What was left out on purpose, by the names of the flags: `server-profiles`, `consumers` and so on. */
  omitted?: string[];
}

/** Something that should be in a capture and is not. */
export interface Gap {
  /** Null if the server's name is not known, or if the gap is not one server's. */
  server: string | null;
  cluster: string | null;
  /** Which kinds of artifact are missing or incomplete; empty if all are. */
  artifact_types: string[];
  /** The accounts whose artifacts of those kinds are missing. */
  accounts: string[];
  reason: string;
}
