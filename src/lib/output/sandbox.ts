import type { Sandbox } from "../sandbox/sandbox.js";
import type { Output } from "./output.js";

/** The logins are printed on purpose: they are made for this sandbox, and die with it. */
export async function showSandbox(output: Output, sandbox: Sandbox, json: boolean): Promise<void> {
  const { url, systemUrl, caFile, ocspUrl, servers, directory } = sandbox;
  const accounts = sandbox.accounts.map((name) => ({ name, url: servers[0]?.url(name) ?? "" }));
  if (json) {
    return output.jsonLine({
      url,
      system_url: systemUrl,
      ca_file: caFile ?? null,
      ocsp_url: ocspUrl ?? null,
      directory,
      accounts,
      servers: servers.map(({ name, cluster, isLeaf, pid, port, monitorUrl }) => ({
        name,
        cluster: cluster ?? null,
        leaf: isLeaf,
        pid,
        port,
        monitor_url: monitorUrl,
      })),
    });
  }

  await output.table({
    head: ["Server", "Cluster", "Port", "Monitoring", "PID"],
    rows: servers.map(({ name, cluster, isLeaf, port, monitorUrl, pid }) => [
      name,
      isLeaf ? "(leaf)" : (cluster ?? ""),
      String(port),
      monitorUrl,
      String(pid),
    ]),
  });
  if (accounts.length > 1)
    await output.table({
      head: ["Account", "URL"],
      rows: accounts.map((account) => [account.name, account.url]),
    });
  await output.lines(
    "",
    `export NATS_URL=${url}`,
    `export NATS_SYS_URL=${systemUrl}`,
    ...(caFile ? [`export NATS_CA='${caFile.replaceAll("'", "'\\''")}'`] : []),
    "",
    `Try: nats --no-context -s "$NATS_SYS_URL" audit gather`,
    `Logs and data are in ${directory}`,
  );
}
