import { firstExpiry, type TlsReport, type TlsServerReport } from "../../tls/report.js";
import type { Output } from "../output.js";
import { chainLines, type ChainView } from "./chains.js";

const SHORT_FINGERPRINT = 16;

function summaryRow(server: TlsServerReport): string[] {
  const { url, name, problems, warnings, chains, ocsp } = server;
  const codes = [...new Set(problems.map(({ code }) => code))];
  const isOdd = warnings.some(({ code }) => code === "odd_certificate");
  const fingerprint = chains[0]?.certificates[0]?.sha256_fingerprint.slice(0, SHORT_FINGERPRINT) ?? "";
  return [
    url,
    name ?? "",
    codes.join(", ") || "OK",
    firstExpiry(server) ?? "",
    fingerprint + (isOdd ? " (differs)" : ""),
    chains.length > 0 ? ocsp.status : "",
  ];
}

/** With `summary`, a row for each server; their chains then come only with the details. */
export async function showTlsReport(
  output: Output,
  { servers }: TlsReport,
  view: ChainView & { summary: boolean },
): Promise<void> {
  if (view.summary)
    await output.table({
      head: ["Address", "Server", "Verdict", "Expires", "Certificate", "OCSP"],
      rows: servers.map(summaryRow),
    });
  if (view.summary && !view.details) return;
  for (const [index, server] of servers.entries()) {
    if (servers.length > 1) await output.lines(...(index > 0 ? [""] : []), `# server: ${server.url}`);
    await output.lines(...chainLines(server, view));
  }
}
