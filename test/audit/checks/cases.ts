// Each check firing: its result in words, and the thresholds that bring it within reach of a small server.

/** Planted in one server with a leaf node. */
export const LONE = {
  ACCOUNTS_101: [/^WARN OPEN: may take all/],
  ACCOUNTS_102: [/^WARN APP: uses .* of its 1.0 MiB of memory \(9\d/],
  ACCOUNTS_103: [/^WARN LATE: the account came$/],
  CONNECTION_101: [/^WARN .*hub\/\d+: its round trip from 127.0.0.1 is/, "rtt=1ns"],
  CONNECTION_102: [/^WARN hub\/\d+: .* of at most 16 MiB waits for the client/, "pending=1"],
  CONNECTION_103: [/^WARN hub\/\d+: the client at 127.0.0.1 does not use TLS/],
  CONSUMER_103: [/^WARN APP\/JOBS\/held: has 5 of at most 5 messages unacknowledged$/],
  CONSUMER_104: [/^WARN APP\/JOBS\/retrying: has redelivered 1 messages$/, "messages=0"],
  CONSUMER_105: [
    /^WARN APP\/JOBS\/held: its ack floor, at sequence 0, is 5 deliveries behind$/,
    "deliveries=4",
  ],
  CONSUMER_107: [/^WARN APP\/JOBS\/typo: no subject of its stream matches JOB.new$/],
  CONSUMER_108: [/^WARN .*APP\/JOBS\/unread: 19 messages wait, and nobody is reading/, "messages=10"],
  CONSUMER_109: [/^WARN APP\/JOBS: 3 consumers came and 1 went$/, "consumers=0"],
  CONSUMER_110: [/^WARN APP\/JOBS: its consumers grew from 6 to 8$/, "added=1"],
  CONSUMER_111: [/^WARN .*APP\/JOBS\/unread: has 19 messages to do/],
  JETSTREAM_002: [/^WARN APP\/JOBS: holds 19 subjects$/, "subjects=10"],
  JETSTREAM_003: [/^WARN APP\/CACHE: has .* of at most 1,000,000 bytes \(9\d/],
  JETSTREAM_004: [/^FAIL APP\/JOBS: it has only 19 messages \(msgs-critical\)$/],
  JETSTREAM_005: [/^FAIL APP\/JOBS\/unread: it has 19 undelivered messages \(unprocessed-critical\)$/],
  LINK_102: [/^WARN .*hub → edge: the leaf's round trip is/, "leaf=1ns"],
  LINK_104: [/^WARN .*hub → edge: carries \d+ subscriptions of SYS/, "subscriptions=1"],
  SERVER_004: [/^WARN hub: has had 1 slow consumers$/],
  SERVER_005: [/^WARN hub: uses .* of its 1.0 MiB of memory/],
  SERVER_007: [/^WARN edge: admits clients without a login$/],
  SERVER_008: [/^FAIL hub: its client certificate ends at .*, in (3|2.9\d) days$/],
  SERVER_103: [/^WARN hub: 50\d of its 5\d\d API requests failed/],
  SERVER_104: [/^WARN hub: has \d of at most 20 connections$/, "connections=10"],
  SERVER_105: [/^WARN hub: has held up publishers \d+ times$/],
  SERVER_106: [/^WARN hub: its memory streams hold/],
  SERVER_107: [/^WARN hub: 977 KiB of its 1.0 MiB of memory is reserved$/],
  SERVER_108: [/^WARN hub: uses .* of the 60 MiB of disk that is reserved$/, "reserved=1MB"],
  SERVER_109: [/^WARN edge: restarted, last at/],
  SERVER_111: [/^WARN hub: reloaded its configuration at/],
  SERVER_112: [/^WARN hub: has had 1 more slow consumers$/],
  SERVER_113: [/^WARN hub: its subscriptions grew from \d+ to 2,\d+/],
  SERVER_114: [/^WARN hub: will have used its 1.0 MiB of memory in/],
  STREAM_103: [/^WARN APP\/COPY: copying from NOWHERE: /, "silence=1ms"],
  STREAM_104: [/^WARN OPEN\/GREEDY: holds 0 B, and can grow without end$/],
  STREAM_106: [/^WARN APP\/CACHE: keeps .* in memory$/, "bytes=100KB"],
  STREAM_107: [/^WARN APP\/JOBS: has 1 deleted messages between its 19 live ones$/, "deleted=0"],
  STREAM_108: [/^WARN APP\/JOBS: remembers ids for 2h$/],
  STREAM_109: [/^WARN OPEN\/GREEDY: stores replies, .* through \*\.\*$/],
  STREAM_110: [/^WARN APP\/JOBS: its description changed$/],
  STREAM_111: [/^WARN .*APP\/JOBS: holds .*, and has had no message for/, "idle=0"],
  STREAM_112: [/^WARN APP\/CACHE: will reach its 1,000,000 bytes in/],
};

/** Planted in a server that has an operator. */
export const OPERATED = { ACCOUNTS_001: [/^WARN A\w{55}: has 1 of at most 1 connections \(100%\)$/] };

const LOPSIDED = ["factor=1", "excess=1"];

/** Planted in a cluster of three, of which n3 is then stopped. */
export const DEGRADED = {
  BALANCE_101: [/^WARN n\d: has \d leaders, where/, "factor=1", "excess=0"],
  BALANCE_102: [/^WARN n1: has 4 replicas, where its cluster's mean is 3$/, ...LOPSIDED],
  BALANCE_103: [/^WARN n1: has .* of storage, where/, ...LOPSIDED],
  BALANCE_104: [/^WARN n1: has \d connections, where/, ...LOPSIDED],
  CAPTURE_101: [/^FAIL n3: it did not answer/],
  CLUSTER_003: [/^WARN n1: has 3 replicated assets; n2: has 3/, "assets=2"],
  CONSUMER_102: [/^WARN APP1\/SAFE\/worker: its replica on n3 is offline$/],
  META_001: [/^FAIL n3: is offline, according to n[12]/],
  META_104: [/^WARN meta group: its leader changed 1 times, to n[12]$/, "changes=0"],
  SERVER_110: [/^FAIL n3: was last seen at/],
  STREAM_102: [/^WARN APP1\/SAFE: its replica on n3 is offline$/],
  STREAM_105: [/^WARN APP1\/RISKY: is only on n1$/],
};

/** Then n3 is removed from the meta group. */
export const SHRUNK = {
  META_102: [/^WARN meta group: has 2 peers$/],
  META_105: [/^WARN meta group: went from 3 peers to 2$/],
};

/** Planted in two clusters of two, of which all but n1 are then killed. */
export const BROKEN = {
  CONSUMER_101: [/^FAIL APP1\/SAFE\/worker: has 1 of 2 replicas up/],
  LINK_105: [/^WARN n1: has had no gateway to c2 since/],
  META_002: [/^FAIL c1: has no agreed meta leader \(n1: none\)$/],
  META_101: [/^FAIL meta group: only 1 of its 4 peers are up$/],
  RAFT_101: [/^FAIL .*SYS\/_meta_: the group has no leader/],
  SERVER_001: [/^WARN n1: its health is (error|unavailable): .*JetStream/],
  STREAM_101: [/^FAIL APP1\/FAR: has 0 of 1 replicas up.*; APP1\/SAFE: has 1 of 2 replicas up/],
};

/** Written into a real capture: today's servers refuse these, or they pass in a moment, or need a large machine. */
export const EDITED = {
  CAPTURE_102: [/^WARN n3: lacks connections: the other servers have them$/],
  CLUSTER_001: [/^WARN n2: takes 10 GiB, where/],
  CLUSTER_002: [/^FAIL n1: has no configured outbound gateway for far.*; n3: has no/],
  CLUSTER_004: [/^FAIL my cluster: its name has whitespace$/],
  CONSUMER_106: [/^FAIL APP\/ORDERS@my domain\/worker: is at sequence 5,000, and its stream ends at 1,000$/],
  JETSTREAM_001: [/^FAIL APP\/ORDERS@my domain: n2 is at sequence 899 of 1,000$/],
  LEAF_001: [/^FAIL n1 → my leaf: the leaf is named "my leaf"$/],
  LINK_101: [/^WARN n1: has no route to n3$/],
  LINK_103: [/^WARN n2 → n\d: 8.0 MiB waits on the route$/],
  META_103: [/^WARN n1: has a meta backlog of 2,0\d\d$/],
  RAFT_102: [/^WARN SYS\/_meta_: n2 is catching up/],
  SERVER_002: [/^FAIL n2: runs 2.10.1, where others run/],
  SERVER_003: [/^FAIL n2: uses 95% of its 4 cores$/],
  SERVER_006: [/^WARN n1: its domain is "my domain"/],
  SERVER_101: [/^WARN n1\/System sendQ: has 600 items waiting and 401 in progress$/],
  SERVER_102: [/^WARN n1: has 2,000 API requests in hand$/],
};
