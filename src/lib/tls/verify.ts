import { checkName } from "../client/dial/trust.js";
import { distinct, type Problem, problem } from "./problems.js";
import type { Certificate } from "./x509/certificate.js";
import { OID } from "./x509/oids.js";
import { findPaths, type Path, type TrustStore } from "./x509/paths.js";
import { formProblems, pathProblems } from "./x509/rules.js";

const DEAD_ENDS = ["UNABLE_TO_GET_ISSUER_CERT_LOCALLY", "SELF_SIGNED_CERT_IN_CHAIN"];

export interface Trust {
  store: TrustStore;
  /** Whether the user chose the authorities, rather than the system. */
  isChosen: boolean;
}

export interface Presented {
  leaf: Certificate;
  /** What else the server sent. */
  others: Certificate[];
  /** The name or IP that it must be for. */
  name: string;
  /** What else speaks against every chain. */
  problems: Problem[];
  /** OpenSSL's own verdict in the handshake, if that was a refusal. */
  refusal: string | undefined;
}

export interface Verdict {
  /** All the verified chains, or else the one that comes closest. */
  chains: Certificate[][];
  /** Empty if the chains are verified. */
  problems: Problem[];
}

export function verifyChains(presented: Presented, trust: Trust, now: Date): Verdict {
  const { leaf, others, name, refusal } = presented;
  const wrongName = checkName(name, leaf.native);
  const common = [
    ...presented.problems,
    ...(wrongName ? [problem("wrong_name", wrongName.message)] : []),
    ...others.flatMap((other) => [...formProblems(other)]),
  ];
  const judged = findPaths(leaf, others, trust.store).map((path) => ({
    ...path,
    problems: distinct([
      ...common,
      ...pathProblems(path, now),
      ...(path.isAnchored ? [] : [deadEnd(path, trust)]),
    ]),
  }));

  const verified = judged
    .filter(({ problems }) => problems.length === 0)
    .map(({ certificates }) => certificates);
  // OpenSSL tries one path only, so its dead end says nothing against the others.
  const tookDeadEnd = DEAD_ENDS.includes(refusal ?? "") && judged.some(({ isAnchored }) => !isAnchored);
  if (verified.length > 0 && (refusal === undefined || tookDeadEnd))
    return { chains: verified, problems: [] };
  const [closest = { certificates: [leaf], problems: [] }] = judged.sort(
    (a, b) => Number(b.isAnchored) - Number(a.isAnchored) || a.problems.length - b.problems.length,
  );
  const problems =
    verified.length > 0
      ? [problem("refused_by_openssl", `OpenSSL refuses the chain: ${String(refusal)}`)]
      : closest.problems;
  return { chains: [closest.certificates], problems };
}

function deadEnd({ certificates }: Path, { store, isChosen }: Trust): Problem {
  const [top] = certificates.slice(-1) as [Certificate];
  const where = isChosen ? "in the CA file" : "in the system's store";
  if (store.named(top.rawIssuer).some((namesake) => !top.isIssuedBy(namesake)))
    return problem(
      "unknown_root",
      `"${top.issuer}" ${where} has the name of the issuer of ${top.label}, but another key`,
    );
  if (top.isSelfSigned)
    return problem("unknown_root", `${top.label} is self-signed, and is an unknown root: it is not ${where}`);

  // Nothing says whether an absent issuer is a root. One that issues to servers seldom is, if we know the root.
  const isIntermediate = certificates.length === 1 && (isChosen || top.accessUrls(OID.caIssuers).length > 0);
  const absent = `"${top.issuer}", the issuer of ${top.label}, was not sent and is not ${where}`;
  return isIntermediate
    ? problem("missing_intermediate", `missing intermediate or unknown root: ${absent}`)
    : problem("unknown_root", `unknown root: ${absent}`);
}
