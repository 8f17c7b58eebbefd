// One change at one step of the hierarchy: its groups there, the edges of their blocks, and its gain.
// A "slot" is a side of a change: 2 × its number + the side.

const ON_TIME = 0;
const ROOT = -1;

/** The result's own contexts on one side of a change. */
const contextsOn = ({ tree }, { leaves }, side) => tree.contextOfLeaf.slice(leaves[side], leaves[side + 1]);

/** A slot's first interval and the one after its last, counted from where the tree opens a cycle. */
function stretchOf(data, slot) {
  const count = data.shape[TIME];
  if (slot === ROOT) return [0, count];
  const change = data.tree.changes[slot >> 1];
  const stretch = stretchOf(data, change.slot);
  if (change.axis === ON_TIME) stretch[1 - (slot & 1)] = (change.boundary - data.tree.opening + count) % count;
  return stretch;
}

/** The group of each leaf. A merged cluster takes the group of one of its halves, and the hierarchy says which. */
function groupsAt({ data, step, axes }, fitted, side) {
  const { merges, tree } = data;
  const groups = [...fitted.groups[side]];
  for (let merge = 0; merge < step; merge++) {
    if (merges.axis[merge] !== side) continue;
    const half = tree.rightGroups[merge].includes(fitted.number) ? merges.right : merges.left;
    groups[merges.merged[merge]] = groups[half[merge]];
  }
  return Array.from(axes[side].ofLeaf, (cluster) => groups[axes[side].parts[cluster].node]);
}

/** Numbered from the group that loses most share to the one that gains most. `edges` is by side, then by leaf. */
function groupPartition(vertices, side, groups, edges) {
  const totals = new Map(groups.map((group) => [group, [0, 0]]));
  groups.forEach((group, leaf) => edges.forEach((ofLeaf, at) => (totals.get(group)[at] += ofLeaf[leaf])));
  const sides = edges.map(sum);
  const rise = (group) => totals.get(group)[1] / sides[1] - totals.get(group)[0] / sides[0];
  const order = [...totals.keys()].sort((one, other) => rise(one) - rise(other));
  const ofLeaf = groups.map((group) => order.indexOf(group));
  const partition = new Partition(vertices, side, ofLeaf, "group");

  // A group is named after its busiest members, less so those of a cluster that is idle in this stretch.
  const overall = new Float64Array(groups.length);
  vertices.cluster.forEach((leaf, vertex) => (overall[leaf] += vertices.edges[vertex]));
  const weights = vertices.cluster.map(
    (leaf, vertex) => (vertices.edges[vertex] * (edges[0][leaf] + edges[1][leaf])) / overall[leaf],
  );
  for (const members of partition.members) members.sort((one, other) => weights[other] - weights[one]);
  return partition;
}

function logFactorial(n) {
  if (n < 20) return sum(indices(n).map((index) => Math.log(index + 1)));
  return n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n) - 1 / (360 * n ** 3);
}

const logChoose = (n, k) => logFactorial(n) - logFactorial(k) - logFactorial(n - k);

/** Its two slices are its sides. `fitted` is the change as the result itself has it. */
class Change extends Table {
  constructor(model, fitted) {
    const { data } = model;
    const cells = data.tree.cells ?? data.cells;
    const contexts = [0, 1].map((at) => contextsOn(data, fitted, at));
    const leafEdges = SIDES.map((side) => contexts.map(() => new Float64Array(data.shape[side])));
    contexts.forEach((own, at) =>
      cells.each(own, (source, destination, edges) => {
        leafEdges[SOURCE][at][source] += edges;
        leafEdges[DESTINATION][at][destination] += edges;
      }),
    );
    super(SIDES.map((side) => groupPartition(data.vertices[side], side, groupsAt(model, fitted, side), leafEdges[side])));
    Object.assign(this, { model, fitted, leafEdges });
    this.slices = contexts.map((own, number) => {
      const label = visible(fitted.sides[number]);
      const title = fitted.axis === ON_TIME ? ["Before", "After"][number] : label;
      return { kind: "side", number, slot: 2 * fitted.number + number, label, title, ...this.count(cells, own) };
    });
    this.addUp(this.slices);
  }

  /** "after the change than before it" */
  against({ number }) {
    if (this.fitted.axis === ON_TIME) return ["before the change than after it", "after the change than before it"][number];
    return `for ${this.slices[number].label} than for ${this.slices[1 - number].label}`;
  }

  clustersIn(side, group) {
    const clusters = this.model.sides[side];
    return indices(clusters.size).filter((cluster) => this.sides[side].ofLeaf[clusters.leafOf(cluster)] === group);
  }

  /** All the edges from a source group, or to a destination group. */
  groupTraffic(side, group, slice) {
    const { ofLeaf } = this.sides[side];
    const totals = this.leafEdges[side].map((edges) => sum(edges.filter((_, leaf) => ofLeaf[leaf] === group)));
    return { slice, edges: totals[slice.number], expected: (sum(totals) * slice.edges) / this.edges };
  }

  /** The block whose share differs most between the sides, in the row or the column that is given, if any is. */
  strongestBlock(wanted) {
    let best = { evidence: -1 };
    this.pairEdges.forEach((_, pair) => {
      const ends = this.endsOf(pair);
      if (ends.some((group, side) => (wanted[side] ?? group) !== group)) return;
      const traffic = this.slices.map((slice) => this.traffic(...ends, slice));
      const evidence = sum(traffic.map(({ edges, expected }) => deviance(edges, expected)));
      if (evidence > best.evidence) best = { evidence, ends };
    });
    return best.ends;
  }

  /** Minus the change's term of the criterion. */
  get gain() {
    const grouping = (side) => {
      const [clusters, groups] = [this.model.shape[side], this.sides[side].size];
      const sizes = indices(groups).map((group) => this.clustersIn(side, group).length);
      const orders = logFactorial(clusters) - sum(sizes.map(logFactorial)) - logFactorial(groups);
      return Math.log(clusters) + logChoose(clusters - 1, groups - 1) + orders;
    };
    const [first] = this.slices;
    const blocks = this.pairEdges.map((edges, pair) => Math.log(edges + 1) + logChoose(edges, first.pairs.get(pair) ?? 0));
    const cost = this.fitted.naming + 2 * Math.LN2 + sum(SIDES.map(grouping)) + sum(blocks);
    return logChoose(this.edges, first.edges) - cost;
  }
}
