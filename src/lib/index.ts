// The public library. Whatever is exported here is promised to keep working; see docs/library.md.
export { ArchiveError, MultipleMatchesError, NoMatchError } from "./archive/errors.js";
export type { Artifact } from "./archive/manifest.js";
export { ArchiveReader } from "./archive/reader.js";
export type { CaptureMetadata, Gap } from "./archive/records.js";
export type { TagQuery, Tags } from "./archive/tags.js";
export { ArchiveWriter } from "./archive/writer.js";
export { gather, type GatherOptions, type GatherResult } from "./audit/gather.js";
export type { ConnectOptions } from "./client/options.js";
export { type Sandbox, type SandboxOptions, type SandboxServer, startSandbox } from "./sandbox/sandbox.js";
export { inspectTls, type TlsOptions } from "./tls/inspect.js";
export type { TlsReport, TlsServerReport } from "./tls/report.js";
export { type ErrorKind, NatsopsError } from "./values/errors.js";
