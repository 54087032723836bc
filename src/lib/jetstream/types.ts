// The parts of the servers' replies that we act on. Whatever else they hold is passed along untouched.
import type { Int } from "../values/integer.js";
import type { JsonObject } from "../values/json.js";

export interface Peer {
  name: string;
  current: boolean;
  offline?: boolean;
  /** Nanoseconds since it was heard from; 0 for never. */
  active: Int;
  lag?: Int;
}

export interface ClusterInfo {
  name?: string;
  raft_group?: string;
  leader?: string;
  replicas?: Peer[];
  /** Present while it moves or scales. */
  desired?: JsonObject;
}

export interface AssetInfo {
  config: JsonObject & { metadata?: Record<string, string>; description?: string; num_replicas?: number };
  created: string;
  cluster?: ClusterInfo;
  /** The server's time of answering; since 2.10. */
  ts?: string;
}

export interface Source {
  name: string;
  filter_subject?: string;
  subject_transforms?: { src: string; dest: string }[];
  external?: { api: string };
}

export interface SourceInfo extends Source {
  lag: Int;
  active: Int;
  error?: { description: string };
}

export interface StreamState {
  messages: Int;
  bytes: Int;
  first_seq: Int;
  first_ts: string;
  last_seq: Int;
  last_ts: string;
  consumer_count: number;
  num_subjects?: number;
  num_deleted?: Int;
  deleted?: Int[];
  subjects?: Record<string, Int>;
  lost?: { msgs: Int[] | null; bytes: Int };
}

export interface StreamInfo extends AssetInfo {
  config: AssetInfo["config"] & {
    name: string;
    storage: string;
    subjects?: string[];
    placement?: { cluster?: string; tags?: string[] };
    mirror?: Source;
    sources?: Source[];
  };
  state: StreamState;
  mirror?: SourceInfo;
  sources?: SourceInfo[];
  alternates?: { name: string; cluster: string; domain?: string }[];
}

export interface Position {
  consumer_seq: Int;
  stream_seq: Int;
  last_active?: string;
}

export interface ConsumerInfo extends AssetInfo {
  stream_name: string;
  name: string;
  config: AssetInfo["config"] & {
    ack_policy: string;
    ack_wait?: Int;
    deliver_subject?: string;
    deliver_group?: string;
    max_ack_pending?: Int;
    max_waiting?: Int;
    priority_policy?: string;
    priority_groups?: string[];
    pause_until?: string;
  };
  delivered: Position;
  ack_floor: Position;
  num_ack_pending: Int;
  num_redelivered: Int;
  num_waiting: Int;
  num_pending: Int;
  push_bound?: boolean;
  paused?: boolean;
  priority_groups?: { group: string; pinned_client_id?: string; pinned_ts?: string }[];
}

/** `hdrs` and `data` are in base64. */
export interface StoredMessage {
  subject: string;
  seq: Int;
  hdrs?: string;
  data?: string;
  time: string;
}

export interface Usage {
  memory: Int;
  storage: Int;
  reserved_memory?: Int;
  reserved_storage?: Int;
  streams: number;
  consumers: number;
  limits: Partial<
    Record<
      | `max_${"memory" | "storage" | "streams" | "consumers" | "ack_pending"}`
      | `${"memory" | "storage"}_max_stream_bytes`,
      Int
    >
  > & {
    max_bytes_required?: boolean;
  };
}

export interface AccountInfo extends Usage {
  domain?: string;
  api: { level?: number; total: Int; errors: Int };
  tiers?: Record<string, Usage>;
}

/** What a list has, and what it could only name, with the reason. */
export interface Listing<T> {
  items: T[];
  unavailable: Map<string, string>;
}
