import type { Check } from "./check.js";
import { ACCOUNT_CHECKS } from "./suites/account.js";
import { CAPTURE_CHECKS } from "./suites/capture.js";
import { BALANCE_CHECKS, CLUSTER_CHECKS } from "./suites/cluster.js";
import { CONSUMER_CHECKS } from "./suites/consumer.js";
import { HISTORY_CHECKS } from "./suites/history.js";
import { LINK_CHECKS } from "./suites/links.js";
import { RAFT_CHECKS } from "./suites/raft.js";
import { SERVER_CHECKS } from "./suites/server.js";
import { STREAM_CHECKS } from "./suites/stream.js";

/** Numbers below 100 are natscli's checks, and keep its names and meanings. A code is never given to another check. */
export const BUILT_IN_CHECKS: readonly Check[] = [
  ...[ACCOUNT_CHECKS, BALANCE_CHECKS, CAPTURE_CHECKS, CLUSTER_CHECKS, CONSUMER_CHECKS],
  ...[HISTORY_CHECKS, LINK_CHECKS, RAFT_CHECKS, SERVER_CHECKS, STREAM_CHECKS],
]
  .flat()
  .sort((a, b) => (a.code < b.code ? -1 : 1));
