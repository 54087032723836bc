// The parts of the monitoring replies that we act on. What some version lacks is optional.
import type { ClusterInfo, ConsumerInfo, Peer, StreamState } from "../jetstream/types.js";
import type { Int } from "../values/integer.js";
import type { JsonObject } from "../values/json.js";
import type { Client, Traffic } from "./clients.js";

export interface JetStreamUse {
  memory: Int;
  storage: Int;
  accounts: number;
  ha_assets: number;
  api: { level?: number; total: Int; errors: Int; inflight?: Int };
}

export interface MetaGroup {
  name?: string;
  leader?: string;
  /** The leader's id. */
  peer?: string;
  /** Only the leader knows them. */
  replicas?: (Peer & { peer?: string })[];
  cluster_size?: number;
  quorum_needed?: number;
  rescue?: boolean;
  /** API requests in the queue. */
  pending?: number;
  snapshot?: { last_time?: string; last_duration?: Int };
}

interface JetStreamState {
  config?: {
    max_memory: Int;
    max_storage: Int;
    store_dir?: string;
    domain?: string;
    sync_interval?: Int;
    sync_always?: boolean;
    unique_tag?: string;
    strict?: boolean;
  };
  stats?: JetStreamUse;
  meta?: MetaGroup;
  limits?: { max_ha_assets?: number; max_ack_pending?: number; max_request_batch?: number };
}

export type Flow = Record<"msgs" | "bytes", Int>;

/** The reply to `$SYS.REQ.SERVER.PING`. */
export interface ServerStats {
  start?: string;
  mem?: Int;
  cpu?: number;
  cores?: number;
  connections?: number;
  subscriptions?: number;
  sent?: Flow;
  received?: Flow;
  slow_consumers?: Int;
  slow_consumer_stats?: Record<string, Int>;
  active_servers?: number;
  routes?: { name?: string }[];
  gateways?: { name: string; inbound_connections?: number }[];
  jetstream?: JetStreamState;
}

interface Listener {
  name?: string;
  tls_cert_not_after?: string;
}

export interface Variables extends Traffic {
  server_id: string;
  server_name: string;
  version: string;
  git_commit?: string;
  go: string;
  host: string;
  port: number;
  tags?: string[];
  start: string;
  now: string;
  uptime: string;
  config_load_time: string;
  config_digest?: string;
  auth_required?: boolean;
  tls_required?: boolean;
  tls_cert_not_after?: string;
  connect_urls?: string[];
  ws_connect_urls?: string[];
  max_connections: number;
  max_subscriptions?: number;
  max_payload: number;
  max_pending: Int;
  write_deadline: Int;
  cores: number;
  gomaxprocs?: number;
  gomemlimit?: Int;
  cpu: number;
  mem: Int;
  connections: number;
  subscriptions: number;
  leafnodes: number;
  slow_consumers: Int;
  slow_consumer_stats?: Record<string, Int>;
  stalled_clients?: Int;
  system_account?: string;
  cluster?: Listener & { addr?: string; cluster_port?: number; urls?: string[] };
  gateway?: Listener & { host?: string; port?: number; gateways?: { name: string }[] };
  leaf?: Listener;
  mqtt?: Listener;
  websocket?: Listener;
  jetstream?: JetStreamState;
}

interface Link extends Traffic {
  ip: string;
  port: number;
  rtt?: string;
  subscriptions: number;
  compression?: string;
}

export interface Route extends Link {
  rid: number;
  remote_id: string;
  remote_name?: string;
  account?: string;
  uptime: string;
  pending_size: number;
}

export interface Leaf extends Link {
  name?: string;
  account: string;
  is_spoke?: boolean;
}

export interface Gateway {
  connection?: Client;
  accounts?: { name: string }[];
}

/** The status of a server that does not have the account, stream or consumer that was asked about. */
export const NOT_HELD = 404;

export interface Health {
  status: string;
  status_code?: number;
  error?: string;
  errors?: { type: string; account?: string; stream?: string; consumer?: string; error?: string }[];
}

export interface StreamDetail {
  name: string;
  config?: JsonObject;
  cluster?: ClusterInfo;
  state: StreamState;
  consumer_detail?: ConsumerInfo[];
  stream_raft_group?: string;
  consumer_raft_groups?: { name: string; raft_group?: string }[];
}

export interface AccountDetail extends JetStreamUse {
  /** Only a label in operator mode. */
  name: string;
  id: string;
  stream_detail?: StreamDetail[];
}

export interface JetStreamReport extends JetStreamUse {
  disabled?: boolean;
  streams: number;

  consumers: number;

  messages: Int;
  bytes: Int;
  meta_cluster?: MetaGroup;
  account_details?: AccountDetail[];
}

export interface AccountReport {
  account_name: string;
  name_tag?: string;
  issuer_key?: string;
  tags?: string[];
  update_time?: string;
  is_system?: boolean;
  expired: boolean;
  complete: boolean;
  jetstream_enabled: boolean;
  client_connections: number;
  leafnode_connections: number;
  subscriptions: number;
  mappings?: Record<string, { subject: string; weight: number; cluster?: string }[]>;
  exports?: { subject: string; type: string; token_req?: boolean; approved_accounts?: string[] }[];
  imports?: {
    subject?: string;
    local_subject?: string;
    to?: string;
    account?: string;
    type: string;
    invalid?: boolean;
  }[];
  revoked_user?: Record<string, string>;
}

export interface Queue {
  pending: number;
  in_progress?: number;
  size?: Int;
}

/** The `data` of each endpoint's reply. */
export interface Replies {
  VARZ: Variables;
  HEALTHZ: Health;
  ROUTEZ: { routes?: Route[] };
  GATEWAYZ: {
    outbound_gateways?: Record<string, Gateway> | null;
    inbound_gateways?: Record<string, Gateway[]> | null;
  };
  LEAFZ: { leafs?: Leaf[] | null };
  ACCOUNTZ: { accounts?: string[]; account_detail?: AccountReport };
  IPQUEUESZ: Record<string, Queue>;
  RAFTZ: Record<string, JsonObject>;
  PROFILEZ: { profile?: string; error?: string };
  CONNZ: { num_connections: number; total: number; connections?: Client[] };
  SUBSZ: { subscriptions_list?: { account?: string; subject: string }[] };
  JSZ: JetStreamReport;
}
