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

/**
 * Edges between the parts of two partitions. A "slice" is some of them: an interval, a context, a side of a change.
 * With one partition the cells have each edge in both directions, and a table has it once.
 */
class Table {
  constructor(sides, isUndirected) {
    Object.assign(this, { sides, isUndirected, columns: sides[DESTINATION].size, loops: new Map() });
    this.directions = isUndirected ? 2 : 1;
  }

  pairOfLeaves(source, destination) {
    return this.sides[SOURCE].ofLeaf[source] * this.columns + this.sides[DESTINATION].ofLeaf[destination];
  }

  endsOf(pair) {
    return [Math.floor(pair / this.columns), pair % this.columns];
  }

  /** How often the cells of a pair count each of its edges. */
  repeats(pair) {
    return this.isUndirected && pair % (this.columns + 1) === 0 ? 2 : 1;
  }

  /** A slice's edges, and a map from each pair to its own. */
  count(cells, parts) {
    const pairs = new Map();
    let total = 0;
    cells.each(parts, (source, destination, edges) => {
      const pair = this.pairOfLeaves(source, destination);
      pairs.set(pair, (pairs.get(pair) ?? 0) + edges / this.repeats(pair));
      total += edges;
    });
    return { pairs, edges: total / this.directions };
  }

  /** Takes slices that hold each of the table's edges once. */
  addUp(slices) {
    this.pairEdges = new Float64Array(this.sides[SOURCE].size * this.columns);
    for (const { pairs } of slices) pairs.forEach((edges, pair) => (this.pairEdges[pair] += edges));
    this.edges = sum(slices.map(({ edges }) => edges));
  }

  /** A pair's edges against its parts' sizes if `slice` is null, otherwise against its share of all slices. */
  traffic(source, destination, slice) {
    const pair = source * this.columns + destination;
    const weight = this.repeats(pair) / this.directions / this.edges;
    const place = { table: this, source, destination, slice };
    if (slice) {
      const expected = (this.pairEdges[pair] * slice.edges) / this.edges;
      return contrast(place, slice.pairs.get(pair) ?? 0, expected, weight);
    }
    const product = this.sides[SOURCE].edges[source] * this.sides[DESTINATION].edges[destination];
    const expected = product / (this.edges * this.directions * this.repeats(pair));
    return contrast(place, this.pairEdges[pair], expected, weight, this.loops.get(pair));
  }
}

/** The partitions to speak of. */
const distinctSides = ({ sides, isUndirected }) => sides.slice(0, isUndirected ? 1 : 2);

/** Half the Poisson deviance. Unlike a term of mutual information, it sees the plainest lack: no edge at all. */
const deviance = (edges, expected) => (edges > 0 ? edges * Math.log(edges / expected) : 0) - (edges - expected);

/**
 * Adds the counts to `place`, with their term of a mutual information and their `evidence`, which is negative for a
 * lack. The expected `loops` are no lack: no flight goes from an airport to itself.
 */
function contrast(place, edges, expected, weight, loops = 0) {
  const usual = edges > expected ? expected : Math.max(edges, expected - loops);
  return Object.assign(place, {
    edges,
    expected,
    information: edges > 0 ? weight * edges * Math.log(edges / expected) : 0,
    evidence: Math.sign(edges - usual) * Math.max(0, deviance(edges, usual)),
    trivial: loops > 0 && usual <= 1e-9 * expected,
  });
}
