// Clusters stand in a ring, each with its servers in a ring of its own, and leaf nodes in rows below.
import type { Severity } from "../../../audit/checks/check.js";
import type { Edge, Node } from "../../../audit/overview.js";
import { count } from "../../../values/words.js";
import { type Markup, markup } from "./markup.js";

const [NODE, SPACING, MARGIN, LEAF_ROW, LEAST_WIDTH] = [15, 130, 62, 90, 720];
const [MOST_LEAFS, LONGEST_LABEL] = [48, 18];

interface Point {
  x: number;
  y: number;
}

interface Group extends Point {
  cluster: string | null;
  members: Node[];
  radius: number;
}

/** The radius at which `size` things in a ring are `distance` apart. */
function ringRadius(size: number, distance: number): number {
  return size > 1 ? distance / 2 / Math.sin(Math.PI / size) : 0;
}

/** Two stand side by side, and more start at the top. */
function onRing({ x, y }: Point, radius: number, index: number, size: number): Point {
  const angle = (2 * Math.PI * index) / size - (size === 2 ? Math.PI : Math.PI / 2);
  return { x: x + radius * Math.cos(angle), y: y + radius * Math.sin(angle) };
}

function groupsOf(nodes: readonly Node[]): Group[] {
  const byCluster = new Map<string | null, Node[]>();
  for (const node of nodes) byCluster.set(node.cluster, [...(byCluster.get(node.cluster) ?? []), node]);
  const groups = [...byCluster].map(([cluster, members]) => ({
    cluster,
    members,
    radius: ringRadius(members.length, SPACING) + MARGIN,
  }));
  const radius = ringRadius(groups.length, 2 * Math.max(0, ...groups.map((group) => group.radius)) + MARGIN);
  return groups.map((group, index) => ({
    ...group,
    ...onRing({ x: 0, y: 0 }, radius, index, groups.length),
  }));
}

function shortened(name: string): string {
  const letters = Array.from(name);
  return letters.length > LONGEST_LABEL
    ? `${letters.slice(0, 8).join("")}…${letters.slice(-9).join("")}`
    : name;
}

/** A leaf's link drops from its hub before it turns, and so does not run through the hub's neighbours. */
function line(kind: Edge["kind"], from: Point | undefined, to: Point | undefined): Markup | undefined {
  if (!from || !to) return undefined;
  const way = kind === "leaf" ? markup`C ${from.x} ${to.y} ${to.x} ${to.y - LEAF_ROW}` : "L";
  return markup`<path class="${kind}" d="M ${from.x} ${from.y} ${way} ${to.x} ${to.y}"/>`;
}

function drawNode(node: Pick<Node, "name"> & Partial<Node>, { x, y }: Point, state: string): Markup {
  const { name, version, connections, is_absent, is_meta_leader } = node;
  const about = is_absent
    ? "did not answer"
    : version
      ? `${version} · ${count(connections ?? 0, "client")}`
      : "not captured";
  return markup`<g class="node ${state}" transform="translate(${x} ${y})"><title>${name}: ${about}</title><circle r="${NODE}"/>
<text class="mark" dy="5">${is_absent ? "✕" : is_meta_leader && "★"}</text><text y="${NODE + 16}">${shortened(name)}</text><text class="quiet" y="${NODE + 29}">${about}</text></g>`;
}

/** `troubles` has the worst finding of each server. */
export function topology(
  nodes: readonly Node[],
  edges: readonly Edge[],
  troubles: ReadonlyMap<string, Severity>,
): Markup {
  // A leaf that stands alone calls itself a cluster of its own name.
  const groups = groupsOf(
    nodes.filter(({ is_leaf, cluster, name }) => !is_leaf || (cluster ?? name) !== name),
  );
  const places = new Map<string, Point>();
  for (const group of groups)
    group.members.forEach(({ name }, index, { length }) =>
      places.set(name, onRing({ x: group.x, y: group.y - 10 }, group.radius - MARGIN, index, length)),
    );

  const known = new Map(nodes.map((node) => [node.name, node]));
  const ends = edges.flatMap(({ kind, server, remote }) => (kind === "leaf" ? [server, remote] : []));
  const hubs = new Map(
    edges
      .filter(({ kind }) => kind === "leaf")
      .map(({ server, remote }) => [remote, places.get(server)?.x ?? 0]),
  );
  const loose = [...new Set([...known.keys(), ...ends])].filter((name) => !places.has(name));
  const leafs = loose.slice(0, MOST_LEAFS).sort((a, b) => (hubs.get(a) ?? 0) - (hubs.get(b) ?? 0));

  const half = Math.max(LEAST_WIDTH / 2, ...groups.map(({ x, radius }) => Math.abs(x) + radius + 10));
  const top = Math.min(0, ...groups.map(({ y, radius }) => y - radius)) - 30;
  const floor = Math.max(0, ...groups.map(({ y, radius }) => y + radius)) + 10;
  const perRow = Math.floor((2 * half) / SPACING);
  leafs.forEach((name, index) => {
    const row = Math.floor(index / perRow);
    const inRow = Math.min(perRow, leafs.length - row * perRow);
    places.set(name, { x: ((index % perRow) - (inRow - 1) / 2) * SPACING, y: floor + 35 + row * LEAF_ROW });
  });
  const height = floor + Math.ceil(leafs.length / perRow) * LEAF_ROW - top;

  const groupOf = (cluster: string | null | undefined): Group | undefined =>
    groups.find((group) => group.cluster === cluster);
  const gateways = edges
    .filter(({ kind }) => kind === "gateway")
    .map(({ server, remote }) => [known.get(server)?.cluster, remote].sort());
  const stateOf = (name: string): string =>
    known.get(name)?.is_absent ? "fail" : (troubles.get(name) ?? (known.has(name) ? "pass" : "skip"));
  return markup`<svg class="topology" viewBox="${-half} ${top} ${2 * half} ${height}" style="max-width:${2.4 * half}px" role="img" aria-label="Topology">
${[...new Map(gateways.map((pair) => [pair.join(), pair])).values()].map(([a, b]) => line("gateway", groupOf(a), groupOf(b)))}
${groups.map(({ cluster, x, y, radius }) => cluster !== null && markup`<circle class="cluster" cx="${x}" cy="${y}" r="${radius}"/><text class="title" x="${x}" y="${y - radius - 8}">${shortened(cluster)}</text>`)}
${edges.map(({ kind, server, remote }) => kind !== "gateway" && line(kind, places.get(server), places.get(remote)))}
${[...places].map(([name, place]) => drawNode(known.get(name) ?? { name }, place, stateOf(name)))}
</svg><p class="legend quiet"><span class="route">route</span><span class="gateway">gateway</span><span class="leaf">leaf</span>★ meta leader; the colour is a server's worst finding${loose.length > leafs.length && `; ${count(loose.length - leafs.length, "further leaf node")} left out`}</p>`;
}
