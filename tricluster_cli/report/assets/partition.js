// The vertices of one side in parts, with their labels. The parts are clusters, or the groups of a change.

const NAMED_MEMBERS = 4;

/** The names that several vertices bear, such as a department or a borough. */
function sharedNames({ id, name }) {
  const [seen, shared] = [new Set(), new Set()];
  name?.forEach((text, vertex) => (seen.has(text ?? id[vertex]) ? shared : seen).add(text ?? id[vertex]));
  return shared;
}

/** Its name, or else its id. A name that others bear too is followed by the id. */
function vertexName(vertices, vertex, length = Infinity) {
  const [name, id] = [vertices.name?.[vertex] ?? null, vertices.id[vertex]];
  const text = shorten(visible(name ?? id), length);
  return name !== null && vertices.sharedNames.has(name) ? `${text} (${shorten(visible(id), length)})` : text;
}

class Partition {
  /** `ofLeaf` gives the part of each of the result's own clusters. Vertices come most typical first, and stay so. */
  constructor(data, side, ofLeaf, noun = "cluster") {
    const vertices = data.vertices[side];
    Object.assign(this, { vertices, side, ofLeaf, noun, names: [], unsureBelow: data.unsureBelow });
    this.letters = data.onePartition ? noun[0].toUpperCase() : "SD"[side] + (noun === "group" ? "G" : "");
    this.title = data.onePartition ? noun : `${SIDE_NAMES[side]} ${noun}`;
    this.memberNouns = data.onePartition ? ["vertex", "vertices"] : [SIDE_NAMES[side]];
    this.edgeNoun = data.onePartition ? "edge end" : "edge";
    this.size = ofLeaf.reduce((most, part) => Math.max(most, part), 0) + 1;
    this.members = indices(this.size).map(() => []);
    vertices.cluster.forEach((leaf, vertex) => this.members[ofLeaf[leaf]].push(vertex));
    const total = (value) => this.members.map((members) => sum(members.map(value)));
    this.edges = total((vertex) => vertices.edges[vertex]);
    // Stability is about the fitted clusters: searches that dispute two of them may well agree on their union.
    this.isFitted = this.members.map((members) =>
      members.every((each) => vertices.cluster[each] === vertices.cluster[members[0]]),
    );
    if (vertices.stability)
      this.stability = total((vertex) => vertices.stability[vertex]).map(
        (all, part) => all / this.members[part].length,
      );
  }

  ofVertex(vertex) {
    return this.ofLeaf[this.vertices.cluster[vertex]];
  }

  leafOf(part) {
    return this.vertices.cluster[this.members[part][0]];
  }

  isUnsure(part) {
    return this.isFitted[part] && this.stability?.[part] < this.unsureBelow;
  }

  isUnsureOf(vertex) {
    return this.isFitted[this.ofVertex(vertex)] && this.vertices.stability?.[vertex] < this.unsureBelow;
  }

  code(part) {
    return `${this.letters}${part}`;
  }

  codeOfVertex(vertex) {
    return this.code(this.ofVertex(vertex));
  }

  /** A part's first few names, each with the first member that bears it and how many do. */
  leadingNames(part) {
    const { vertices } = this;
    const members = this.members[part];
    const names = new Map();
    for (const vertex of vertices.sharedNames.size ? members : members.slice(0, NAMED_MEMBERS)) {
      const name = vertices.name?.[vertex] ?? vertices.id[vertex];
      if (names.has(name)) names.get(name).count++;
      else if (names.size < NAMED_MEMBERS) names.set(name, { name, vertex, count: 1 });
    }
    return [...names.values()];
  }

  /** "S3: Boston, Newark +12": the code, and as many leading members as fit in about `length` characters. */
  label(part, length = 60) {
    const size = this.members[part].length;
    if (this.size === 1 && size > 1) return `${this.code(part)}: all ${counted(size, ...this.memberNouns)}`;
    const names = (this.names[part] ??= this.leadingNames(part));
    const texts = names.map(({ name, vertex, count }) =>
      count > 1 ? `${shorten(visible(name), length)} ×${whole(count)}` : vertexName(this.vertices, vertex, length),
    );
    const text = () => texts.join(texts.some((each) => each.includes(",")) ? "; " : ", ");
    while (texts.length > 1 && text().length > length) texts.pop();
    const others = size - sum(names.slice(0, texts.length).map(({ count }) => count));
    return `${this.code(part)}${this.isUnsure(part) ? "?" : ""}: ${text()}${others ? ` +${whole(others)}` : ""}`;
  }
}
