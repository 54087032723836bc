// A user's program, which is compiled strictly against the installed package and then run.
import { ArchiveReader, gather, type GatherResult, inspectTls, NatsopsError, startSandbox } from "natsops";

const sandbox = await startSandbox({ tls: true });
try {
  const connection = { server: sandbox.systemUrl, tlsCa: sandbox.caFile, timeout: 60_000 };
  const output = "library.zip";
  const { gaps }: GatherResult = await gather({ connection, output, include: { serverProfiles: false } });
  const { ok } = await inspectTls({ connection });
  const archive = await ArchiveReader.open(output);
  console.log(JSON.stringify({ gaps, ok, servers: archive.servers() }));
  archive.close();
} finally {
  await sandbox.stop();
}

// @ts-expect-error The types are real ones, and not `any`.
export const refused = new NatsopsError("no such kind", "");
