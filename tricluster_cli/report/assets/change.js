// One change at one step of the hierarchy: its groups there, and the edges of their blocks on each side.
// A "slot" is a side of a change: 2 × its number + the side.

const ON_TIME = 0;
const ROOT = -1;
const ALL = undefined; // in place of one end's group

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

/** A change may group the two ends of undirected edges differently. Clusters stay together if they do at both. */
function groupsOfSides(model, fitted) {
  const [from, to] = SIDES.map((side) => groupsAt(model, fitted, side));
  if (!model.isUndirected) return [from, to];
  const both = from.map((group, leaf) => group * to.length + to[leaf]);
  return [both, both];
}

/** Numbered from the group that loses most share to the one that gains most. `edges` is by side, then by leaf. */
function groupPartition(data, side, groups, edges) {
  const vertices = data.vertices[side];
  const totals = new Map(groups.map((group) => [group, [0, 0]]));
  groups.forEach((group, leaf) => edges.forEach((ofLeaf, at) => (totals.get(group)[at] += ofLeaf[leaf])));
  const sides = edges.map(sum);
  const rise = (group) => totals.get(group)[1] / sides[1] - totals.get(group)[0] / sides[0];
  const order = [...totals.keys()].sort((one, other) => rise(one) - rise(other));
  const ofLeaf = groups.map((group) => order.indexOf(group));
  const partition = new Partition(data, side, ofLeaf, "group");

  // A group is named after its busiest members, less so those of a cluster that is idle in this stretch.
  const overall = new Float64Array(groups.length);
  vertices.cluster.forEach((leaf, vertex) => (overall[leaf] += vertices.edges[vertex]));
  const weights = vertices.cluster.map(
    (leaf, vertex) => (vertices.edges[vertex] * (edges[0][leaf] + edges[1][leaf])) / overall[leaf],
  );
  for (const members of partition.members) members.sort((one, other) => weights[other] - weights[one]);
  return partition;
}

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
    const sides = groupsOfSides(model, fitted).map((groups, side) =>
      groupPartition(data, side, groups, leafEdges[side]),
    );
    super(sides, data.onePartition);
    Object.assign(this, { model, fitted });
    this.slices = contexts.map((own, number) => {
      const label = visible(fitted.sides[number]);
      const title = fitted.axis === ON_TIME ? ["Before", "After"][number] : label;
      return { kind: "side", number, slot: 2 * fitted.number + number, label, title, ...this.count(cells, own) };
    });
    this.addUp(this.slices);
  }

  /** "after the change than before it" */
  against({ number }) {
    if (this.fitted.axis === ON_TIME)
      return ["before the change than after it", "after the change than before it"][number];
    return `for ${this.slices[number].label} than for ${this.slices[1 - number].label}`;
  }

  clustersIn(side, group) {
    const clusters = this.model.sides[side];
    return indices(clusters.size).filter((cluster) => this.sides[side].ofLeaf[clusters.leafOf(cluster)] === group);
  }

  /** "before and after 07:39, within Sunday" */
  get subject() {
    const { axis, within, boundary } = this.fitted;
    const [first, second] = this.slices;
    const time = this.model.data.time.startText[boundary];
    const sides = axis === ON_TIME ? `before and after ${time}` : `${first.label} against ${second.label}`;
    return within ? `${sides} (${visible(within)})` : sides;
  }

  /** A side with most of the edges is always close to what is expected, so the evidence is that of both. */
  traffic(source, destination, slice) {
    const sides = this.slices.map((each) => this.trafficOn(source, destination, each));
    const own = sides[slice.number];
    return { ...own, evidence: Math.sign(own.evidence) * sum(sides.map(({ evidence }) => Math.abs(evidence))) };
  }

  /** Of a block, or of a group's whole row or column. */
  trafficOn(source, destination, slice) {
    if (source !== ALL && destination !== ALL) return super.traffic(source, destination, slice);
    const others = indices(this.sides[source === ALL ? SOURCE : DESTINATION].size);
    const blocks = others.map((other) => super.traffic(source ?? other, destination ?? other, slice));
    const [edges, expected] = ["edges", "expected"].map((count) => sum(blocks.map((block) => block[count])));
    return contrast({ table: this, source, destination, slice }, edges, expected, 1 / this.edges);
  }

  /** "Before: 3% of the edges (30 of 1,000)", for each side. */
  sharesInWords({ source, destination }) {
    return this.slices.map((slice) => {
      const { edges } = this.traffic(source, destination, slice);
      return `${slice.title}: ${share(edges, slice.edges)} of the edges (${whole(edges)} of ${whole(slice.edges)})`;
    });
  }

  /** The blocks, from the one whose share differs most between the sides. */
  get blocks() {
    const evidence = (ends) => Math.abs(this.traffic(...ends, this.slices[0]).evidence);
    this.ranked ??= indices(this.pairEdges.length)
      .map((pair) => ({ ends: this.endsOf(pair), evidence: evidence(this.endsOf(pair)) }))
      .sort((one, other) => other.evidence - one.evidence);
    return this.ranked;
  }

  /** In the row or the column that is given, if any is. */
  strongestBlock(wanted) {
    return this.blocks.find(({ ends }) => ends.every((group, side) => (wanted[side] ?? group) === group)).ends;
  }

  groupsByEvidence(side) {
    const totals = new Float64Array(this.sides[side].size);
    for (const { ends, evidence } of this.blocks) totals[ends[side]] += evidence;
    return indices(totals.length).sort((one, other) => totals[other] - totals[one]);
  }
}
