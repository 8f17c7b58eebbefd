// The result's cells, and their sums between any parts of the sources and of the destinations.

const SOURCE = 0;
const DESTINATION = 1;
const TIME = 2;
const SIDES = [SOURCE, DESTINATION];
const SIDE_NAMES = ["source", "destination"];

/** The non-empty cells of the result itself, those of each interval or context together. */
class Cells {
  constructor({ sizes, gaps, edges }, destinations) {
    this.edges = edges;
    this.starts = [0];
    for (const size of sizes) this.starts.push(this.starts.at(-1) + size);
    this.source = new Int32Array(edges.length);
    this.destination = new Int32Array(edges.length);
    let pair = 0;
    gaps.forEach((gap, cell) => {
      pair += gap;
      this.source[cell] = Math.floor(pair / destinations);
      this.destination[cell] = pair % destinations;
    });
  }

  /** Calls `visit(source, destination, edges)` for each cell of these intervals or contexts. */
  each(parts, visit) {
    for (const part of parts) {
      for (let cell = this.starts[part]; cell < this.starts[part + 1]; cell++)
        visit(this.source[cell], this.destination[cell], this.edges[cell]);
    }
  }
}

/** Edges between the parts of two partitions. A "slice" is some of them: an interval, a context, a side of a change. */
class Table {
  constructor(sides) {
    this.sides = sides;
    this.columns = sides[DESTINATION].size;
  }

  /** A slice's edges, and a map from each pair to its own. */
  count(cells, parts) {
    const [rowOf, columnOf] = this.sides.map(({ ofLeaf }) => ofLeaf);
    const pairs = new Map();
    let total = 0;
    cells.each(parts, (source, destination, edges) => {
      const pair = rowOf[source] * this.columns + columnOf[destination];
      pairs.set(pair, (pairs.get(pair) ?? 0) + edges);
      total += edges;
    });
    return { pairs, edges: total };
  }

  /** Takes slices that hold each of the table's edges once. */
  addUp(slices) {
    this.pairEdges = new Float64Array(this.sides[SOURCE].size * this.columns);
    for (const { pairs } of slices) pairs.forEach((edges, pair) => (this.pairEdges[pair] += edges));
    this.edges = sum(slices.map(({ edges }) => edges));
  }

  endsOf(pair) {
    return [Math.floor(pair / this.columns), pair % this.columns];
  }

  isTrivial() {
    return false;
  }

  /**
   * Observed and expected edges, and the term p·log(observed / expected) of a mutual information: between sources
   * and destinations if `slice` is null, otherwise between pairs and slices.
   */
  traffic(source, destination, slice) {
    const pair = source * this.columns + destination;
    const edges = slice ? (slice.pairs.get(pair) ?? 0) : this.pairEdges[pair];
    const product = slice
      ? this.pairEdges[pair] * slice.edges
      : this.sides[SOURCE].edges[source] * this.sides[DESTINATION].edges[destination];
    const expected = product / this.edges;
    const information = edges > 0 ? (edges / this.edges) * Math.log(edges / expected) : 0;
    const trivial = edges === 0 && this.isTrivial(source, destination);
    return { table: this, source, destination, slice, edges, expected, information, trivial };
  }
}

/** Half the Poisson deviance. Unlike a term of mutual information, it sees the plainest lack: no edge at all. */
const deviance = (edges, expected) => (edges > 0 ? edges * Math.log(edges / expected) : 0) - (edges - expected);

/** A result does not hold the log's loops, but shows those of a vertex that is alone in its cluster on both sides. */
function showsLoops({ vertices, cells, shape }) {
  const [from, to] = SIDES.map((side) => new Partition(vertices[side], side, indices(shape[side])).onlyId);
  return cells.source.some((source, cell) => from[source] !== null && from[source] === to[cells.destination[cell]]);
}
