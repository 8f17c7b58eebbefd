// The model at any step of the hierarchy, added up from the result's triclusters. Parts are numbered as
// `tricluster coarsen` numbers them. A "leaf" is a part of the result itself, at step 0.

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
  return { parts, ofLeaf };
}

/** Its slices are its intervals and, with further axes, its contexts. */
class Model extends Table {
  constructor(data, step) {
    const axes = [SOURCE, DESTINATION, TIME].map((axis) => partsAt(data, axis, step));
    const sides = SIDES.map((side) => new Partition(data, side, axes[side].ofLeaf));
    super(sides, data.onePartition);
    Object.assign(this, { data, step, axes });
    this.shape = axes.map(({ parts }) => parts.length);
    this.informativity = data.steps.informativity[step];
    this.criterion = data.steps.criterion[step];

    const leaves = axes[TIME].parts.map(() => []);
    axes[TIME].ofLeaf.forEach((interval, leaf) => leaves[interval].push(leaf));
    this.intervals = axes[TIME].parts.map(({ first }, number) => {
      const counts = this.count(data.cells, leaves[number]);
      return { kind: "interval", number, leaf: first, label: this.intervalLabel(number), ...counts };
    });
    this.addUp(this.intervals);
    for (const [source, destination, loops] of data.loops) {
      const pair = this.pairOfLeaves(source, destination);
      this.loops.set(pair, (this.loops.get(pair) ?? 0) + loops / this.repeats(pair));
    }
    this.changes = (data.tree?.changes ?? []).filter((change) => this.keeps(change));
    this.contexts = data.tree?.cells ? this.leavesOfTree() : [];
  }

  keeps(change) {
    return this.step < change.removedAt;
  }

  /** The sides of changes that no change divides any more, in the tree's order. */
  leavesOfTree() {
    const divided = new Set(this.changes.map(({ slot }) => slot));
    return this.changes
      .flatMap((change) => [0, 1].map((side) => ({ change, side, slot: 2 * change.number + side })))
      .filter(({ slot }) => !divided.has(slot))
      .sort((one, other) => one.change.leaves[one.side] - other.change.leaves[other.side])
      .map(({ change, side, slot }, number) => {
        const counts = this.count(this.data.tree.cells, contextsOn(this.data, change, side));
        return {
          kind: "context",
          number,
          slot,
          leaf: change.leaves[side],
          label: visible(change.rules[side]),
          ...counts,
        };
      });
  }

  /** The interval or the context that holds a leaf, unless it is the only one. */
  sliceWith(kind, leaf) {
    if (kind === "context") return this.contexts.findLast((context) => context.leaf <= leaf) ?? null;
    return this.shape[TIME] > 1 ? this.intervals[this.axes[TIME].ofLeaf[leaf]] : null;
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
