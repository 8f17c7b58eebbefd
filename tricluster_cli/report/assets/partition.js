// The vertices of one side in parts, with their labels. The parts are clusters, or the groups of a change.

const NAMED_MEMBERS = 4;
const UNSURE_BELOW = 0.5;

function vertexName(vertices, vertex) {
  return visible(vertices.name?.[vertex] ?? vertices.id[vertex]);
}

class Partition {
  /** `ofLeaf` gives the part of each of the result's own clusters. Vertices come most typical first, and stay so. */
  constructor(vertices, side, ofLeaf, noun = "cluster") {
    Object.assign(this, { vertices, side, ofLeaf, noun, names: [] });
    this.size = ofLeaf.reduce((most, part) => Math.max(most, part), 0) + 1;
    this.members = indices(this.size).map(() => []);
    vertices.cluster.forEach((leaf, vertex) => this.members[ofLeaf[leaf]].push(vertex));
    const total = (value) => this.members.map((members) => sum(members.map(value)));
    this.edges = total((vertex) => vertices.edges[vertex]);
    this.onlyId = this.members.map((members) => (members.length === 1 ? vertices.id[members[0]] : null));
    if (vertices.stability) {
      const weighted = total((vertex) => vertices.edges[vertex] * vertices.stability[vertex]);
      this.stability = weighted.map((each, part) => each / this.edges[part]);
    }
  }

  ofVertex(vertex) {
    return this.ofLeaf[this.vertices.cluster[vertex]];
  }

  leafOf(part) {
    return this.vertices.cluster[this.members[part][0]];
  }

  isUnsure(part) {
    return this.stability?.[part] < UNSURE_BELOW;
  }

  code(part) {
    return `${"SD"[this.side]}${this.noun === "group" ? "G" : ""}${part}`;
  }

  codeOfVertex(vertex) {
    return this.code(this.ofVertex(vertex));
  }

  /** A part's first few names, each with how many members bear it: a name may be a department or a borough. */
  leadingNames(part) {
    const { vertices } = this;
    const members = this.members[part];
    const names = new Map();
    for (const vertex of vertices.name ? members : members.slice(0, NAMED_MEMBERS)) {
      const name = vertices.name?.[vertex] ?? vertices.id[vertex];
      if (names.has(name) || names.size < NAMED_MEMBERS) names.set(name, (names.get(name) ?? 0) + 1);
    }
    return [...names].map(([name, count]) => ({ name: visible(name), count }));
  }

  /** "S3: Boston, Newark +12": the code, and as many leading members as fit in about `length` characters. */
  label(part, length = 60) {
    const names = [...(this.names[part] ??= this.leadingNames(part))];
    const text = () =>
      names.map(({ name, count }) => shorten(name, length) + (count > 1 ? ` ×${count}` : "")).join(", ");
    while (names.length > 1 && text().length > length) names.pop();
    const others = names.reduce((left, { count }) => left - count, this.members[part].length);
    return `${this.code(part)}${this.isUnsure(part) ? "?" : ""}: ${text()}${others ? ` +${whole(others)}` : ""}`;
  }
}
