// The model at any step of the hierarchy, added up from the result's triclusters. Parts are numbered as
// `tricluster coarsen` numbers them. A "leaf" is a part of the result itself, at step 0.

const SOURCE = 0;
const DESTINATION = 1;
const TIME = 2;
const SIDES = [SOURCE, DESTINATION];
const SIDE_NAMES = ["source", "destination"];
const NAMED_MEMBERS = 4;

function vertexName(vertices, vertex) {
  return visible(vertices.name?.[vertex] ?? vertices.id[vertex]);
}

/** The parts of one axis after `step` merges. Each is a run of leaves, which on a cycle may wrap. */
function partsAt(data, axis, step) {
  const leaves = data.shape[axis];
  const { merges } = data;
  const runs = new Map(Array.from({ length: leaves }, (_, leaf) => [leaf, { node: leaf, first: leaf, last: leaf }]));
  for (let merge = 0; merge < step; merge++) {
    if (merges.axis[merge] !== axis) continue;
    const [left, right, node] = [merges.left[merge], merges.right[merge], merges.merged[merge]];
    runs.set(node, { node, first: runs.get(left).first, last: runs.get(right).last });
    runs.delete(left);
    runs.delete(right);
  }
  const parts = [...runs.values()].sort((one, other) => one.first - other.first);
  const ofLeaf = new Int32Array(leaves);
  parts.forEach(({ first, last }, part) => {
    for (let leaf = first; leaf !== last; leaf = (leaf + 1) % leaves) ofLeaf[leaf] = part;
    ofLeaf[last] = part;
  });
  return { parts, ofLeaf, edges: new Float64Array(parts.length) };
}

class Model {
  constructor(data, step) {
    this.data = data;
    this.step = step;
    this.axes = [SOURCE, DESTINATION, TIME].map((axis) => partsAt(data, axis, step));
    this.shape = this.axes.map(({ parts }) => parts.length);
    this.informativity = data.steps.informativity[step];
    this.criterion = data.steps.criterion[step];
    this.names = [[], []];
    this.addUpTriclusters();
    // Vertices come most typical first, so each list of members is in that order too.
    this.members = SIDES.map((side) => {
      const members = this.axes[side].parts.map(() => []);
      data.vertices[side].cluster.forEach((leaf, vertex) => members[this.axes[side].ofLeaf[leaf]].push(vertex));
      return members;
    });
  }

  /** Fills the totals of parts and pairs, and for each interval a map from pair to edges. */
  addUpTriclusters() {
    const [sources, destinations, intervals] = this.axes;
    const { cells } = this.data;
    this.pairEdges = new Float64Array(this.shape[SOURCE] * this.shape[DESTINATION]);
    this.intervalEdges = intervals.parts.map(() => new Map());
    cells.edges.forEach((edges, cell) => {
      const source = sources.ofLeaf[cells.source[cell]];
      const destination = destinations.ofLeaf[cells.destination[cell]];
      const interval = intervals.ofLeaf[cells.interval[cell]];
      const pair = source * this.shape[DESTINATION] + destination;
      sources.edges[source] += edges;
      destinations.edges[destination] += edges;
      intervals.edges[interval] += edges;
      this.pairEdges[pair] += edges;
      const inInterval = this.intervalEdges[interval];
      inInterval.set(pair, (inInterval.get(pair) ?? 0) + edges);
    });
  }

  /**
   * Observed and expected edges, and the term p·log(observed / expected) of a mutual information: between sources
   * and destinations if `interval` is null, otherwise between pairs of clusters and time.
   */
  traffic(source, destination, interval) {
    const total = this.data.edges;
    const pair = source * this.shape[DESTINATION] + destination;
    const [edges, expected] =
      interval === null
        ? [this.pairEdges[pair], (this.axes[SOURCE].edges[source] * this.axes[DESTINATION].edges[destination]) / total]
        : [
            this.intervalEdges[interval].get(pair) ?? 0,
            (this.pairEdges[pair] * this.axes[TIME].edges[interval]) / total,
          ];
    const information = edges > 0 ? (edges / total) * Math.log(edges / expected) : 0;
    return { source, destination, interval, edges, expected, information };
  }

  /**
   * The largest excesses and lacks in the given intervals (null: overall), by Poisson deviance. Mutual information
   * would miss the plainest lack, since its term is 0 where there is no edge at all.
   */
  strongest(intervals, count) {
    const ranked = { excess: [], lack: [] };
    for (const interval of intervals) {
      for (let source = 0; source < this.shape[SOURCE]; source++) {
        for (let destination = 0; destination < this.shape[DESTINATION]; destination++) {
          const traffic = this.traffic(source, destination, interval);
          const strength = traffic.information * this.data.edges - (traffic.edges - traffic.expected);
          const list = traffic.edges > traffic.expected ? ranked.excess : ranked.lack;
          if (strength < 1 || strength <= list[count - 1]?.strength) continue;
          // One for each row of the table that the measure is about, or a single cluster could fill the list.
          const row = interval === null ? source : `${source} ${destination}`;
          const rival = list.find((other) => other.row === row);
          if (rival?.strength >= strength) continue;
          if (rival) list.splice(list.indexOf(rival), 1);
          list.push({ ...traffic, strength, row });
          list.sort((one, other) => other.strength - one.strength).splice(count);
        }
      }
    }
    return ranked;
  }

  clusterOf(side, vertex) {
    return this.axes[side].ofLeaf[this.data.vertices[side].cluster[vertex]];
  }

  /** A cluster's first few names, each with how many members bear it: a name may be a department or a borough. */
  leadingNames(side, cluster) {
    const vertices = this.data.vertices[side];
    const members = this.members[side][cluster];
    const names = new Map();
    for (const vertex of vertices.name ? members : members.slice(0, NAMED_MEMBERS)) {
      const name = vertices.name?.[vertex] ?? vertices.id[vertex];
      if (names.has(name) || names.size < NAMED_MEMBERS) names.set(name, (names.get(name) ?? 0) + 1);
    }
    return [...names].map(([name, count]) => ({ name: visible(name), count }));
  }

  /** "S3: Boston, Newark +12": the number, and as many typical members as fit in about `length` characters. */
  clusterLabel(side, cluster, length = 60) {
    const names = [...(this.names[side][cluster] ??= this.leadingNames(side, cluster))];
    const text = () =>
      names.map(({ name, count }) => shorten(name, length) + (count > 1 ? ` ×${count}` : "")).join(", ");
    while (names.length > 1 && text().length > length) names.pop();
    const others = names.reduce((left, { count }) => left - count, this.members[side][cluster].length);
    return `${clusterCode(side, cluster)}: ${text()}${others ? ` +${whole(others)}` : ""}`;
  }

  intervalLabel(interval) {
    const { time } = this.data;
    if (time.cycle && this.shape[TIME] === 1) return `the whole ${time.cycle}`;
    const { first, last } = this.axes[TIME].parts[interval];
    const [start, end] = [time.startText[first], time.endText[last]];
    return start === end ? start : `${start} to ${end}`;
  }

  /** The merges of an axis that are still to come, as the branches of a tree over parts at `positions`. */
  dendrogram(axis, positions) {
    const { merges, steps } = this.data;
    const nodes = new Map(this.axes[axis].parts.map(({ node }, part) => [node, { at: positions[part], height: 0 }]));
    const branches = { along: [], height: [] };
    let lost = 0;
    for (let merge = this.step; merge < merges.axis.length; merge++) {
      // Informativity can rise for a step, but a tree must not fold back on itself.
      lost = Math.max(lost, this.informativity - steps.informativity[merge + 1]);
      if (merges.axis[merge] !== axis) continue;
      const [left, right] = [nodes.get(merges.left[merge]), nodes.get(merges.right[merge])];
      const height = Math.sqrt(lost);
      nodes.set(merges.merged[merge], { at: (left.at + right.at) / 2, height });
      branches.along.push(left.at, left.at, right.at, right.at, null);
      branches.height.push(left.height, height, height, right.height, null);
    }
    return branches;
  }
}

const clusterCode = (side, cluster) => `${"SD"[side]}${cluster}`;
const indices = (length) => Array.from({ length }, (_, index) => index);
