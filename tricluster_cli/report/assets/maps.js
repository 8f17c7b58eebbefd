// The paper's two maps: the clusters, and where one source cluster's edges go. Plain longitude and latitude.

// Beyond this, SVG markers make the slider crawl, and WebGL is not everywhere.
const MOST_MARKERS = 2500;
const MOST_LANDMARKS = 10;
const CLUSTER_COLOURS = [
  "#4269d0",
  "#e69f00",
  "#e0533d",
  "#2a9d8f",
  "#a463f2",
  "#3ca951",
  "#ff8ab7",
  "#9c6b4e",
  "#56b4e9",
  "#6b7280",
  "#b5bd00",
];
// With 11 colours, 5 symbols give 55 different markers.
const CLUSTER_SYMBOLS = ["circle", "square", "diamond", "triangle-up", "triangle-down"];

/** What is the same at every step: which vertices are drawn, how large, and the opening frame. Null without places. */
function buildAtlas({ vertices }) {
  const located = vertices.map((table) =>
    indices(table.id.length).filter((v) => (table.latitude?.[v] ?? null) !== null),
  );
  if (!located.some((list) => list.length)) return null;
  const drawn = SIDES.map((side) => {
    const { edges } = vertices[side];
    return located[side].toSorted((one, other) => edges[other] - edges[one]).slice(0, MOST_MARKERS);
  });
  const all = (column) => SIDES.flatMap((side) => drawn[side].map((vertex) => vertices[side][column][vertex]));
  const west = westernEdge(all("longitude"));
  const eastward = (longitude) => (longitude < west ? longitude + 360 : longitude);
  const [x, y] = [bulkRange(all("longitude").map(eastward)), bulkRange(all("latitude"))];
  const place = (side, list) => ({
    x: list.map((vertex) => eastward(vertices[side].longitude[vertex])),
    y: list.map((vertex) => vertices[side].latitude[vertex]),
  });
  const notes = SIDES.map((side) => {
    const at = place(side, drawn[side]);
    const outside = at.x.filter((east, i) => east < x[0] || east > x[1] || at.y[i] < y[0] || at.y[i] > y[1]).length;
    const unplaced = vertices[side].id.length - located[side].length;
    return [
      located[side].length > MOST_MARKERS ? ` Only the ${whole(MOST_MARKERS)} busiest vertices are drawn.` : "",
      unplaced ? ` No coordinates for ${counted(unplaced, "vertex", "vertices")}.` : "",
      outside ? ` Double-click to take in ${whole(outside)} far away.` : "",
    ].join("");
  });
  const sizes = SIDES.map((side) => {
    const { edges } = vertices[side];
    const largest = clamp(300 / Math.sqrt(drawn[side].length), 8, 22);
    return (vertex) => largest * (0.5 + 0.5 * Math.sqrt(edges[vertex] / edges[drawn[side][0]]));
  });
  return { drawn, place, notes, sizes, x, y };
}

/** The longitude just east of the widest empty stretch, so that places on both sides of 180° stay together. */
function westernEdge(longitudes) {
  const sorted = longitudes.toSorted((one, other) => one - other);
  const gaps = sorted.map((longitude, index) => longitude - (index ? sorted[index - 1] : sorted.at(-1) - 360));
  return sorted[gaps.indexOf(Math.max(...gaps))];
}

/** The range of the values, less those so far out that the rest would shrink to a corner. */
function bulkRange(values) {
  const sorted = values.toSorted((one, other) => one - other);
  const tail = Math.floor(sorted.length / 8);
  const [low, high] = [sorted[tail], sorted.at(-1 - tail)];
  const near = sorted.filter((value) => value >= low - 0.7 * (high - low) && value <= high + 0.7 * (high - low));
  const padding = 0.06 * (near.at(-1) - near[0]) || 0.01;
  return [near[0] - padding, near.at(-1) + padding];
}

function mapLayout({ x, y }) {
  const axis = { gridcolor: GRID, zeroline: false, ticksuffix: "°", tickfont: { color: MUTED }, nticks: 7 };
  // A degree of longitude is shorter than one of latitude by the cosine of the latitude.
  const scaleratio = 1 / Math.max(0.05, Math.cos(((y[0] + y[1]) * Math.PI) / 360));
  return {
    margin: { l: 48, r: 4, t: 6, b: 24 },
    uirevision: "map",
    xaxis: { ...axis, range: [...x] },
    yaxis: { ...axis, range: [...y], scaleanchor: "x", scaleratio },
  };
}

function markers(atlas, side, list, marker) {
  const size = list.map(atlas.sizes[side]);
  const points = { mode: "markers", hoverinfo: "none", meta: side, customdata: list, ...atlas.place(side, list) };
  return { ...points, marker: { size, opacity: 1, ...marker } };
}

/** Names the vertex that the search box found. */
function foundLabel({ model, found }, atlas, side) {
  const vertices = model.data.vertices[side];
  if ((vertices.latitude?.[found[side]] ?? null) === null) return [];
  const { x, y } = atlas.place(side, [found[side]]);
  const text = plotText(shorten(vertexName(vertices, found[side]), 40));
  return [{ x: x[0], y: y[0], text, bgcolor: "#fff1b8", arrowhead: 0, arrowwidth: 1, ax: 0, ay: -30 }];
}

/** Without a base map, the names of some busy vertices, well apart, tell the reader where things are. */
function landmarks({ model, found }, atlas, side) {
  const { x, y } = atlas.place(side, atlas.drawn[side]);
  const [width, height] = [atlas.x[1] - atlas.x[0], atlas.y[1] - atlas.y[0]];
  const chosen = [];
  for (let index = 0; index < x.length && chosen.length < MOST_LANDMARKS; index++) {
    const isNear = (other) => Math.abs(x[index] - x[other]) < width / 4 && Math.abs(y[index] - y[other]) < height / 8;
    if (!chosen.some(isNear)) chosen.push(index);
  }
  const name = (index) => plotText(shorten(vertexName(model.data.vertices[side], atlas.drawn[side][index]), 22));
  return {
    mode: "text",
    x: chosen.map((index) => x[index]),
    y: chosen.map((index) => y[index]),
    text: chosen.map((index) => (atlas.drawn[side][index] === found[side] ? "" : `${name(index)}<br> `)),
    textposition: "top center",
    textfont: { size: 10.5, color: INK },
    cliponaxis: false,
    hoverinfo: "skip",
  };
}

function mapHandlers(view) {
  const { model } = view;
  return {
    describe: ({ data: { meta: side }, customdata: vertex }) => {
      const cluster = model.clusterOf(side, vertex);
      const name = element("strong", {}, vertexName(model.data.vertices[side], vertex));
      if (side === SOURCE) return [name, `in ${model.clusterLabel(side, cluster)}`];
      return [name, ...describeTraffic(model, model.traffic(view.source, cluster, view.interval))];
    },
    choose: ({ data: { meta: side }, customdata }) =>
      view.select({ [SIDE_NAMES[side]]: model.clusterOf(side, customdata) }),
  };
}

function drawClusterMap(view, atlas) {
  const { model, mapSide: side } = view;
  const selected = view[SIDE_NAMES[side]];
  const clusters = atlas.drawn[side].map((vertex) => model.clusterOf(side, vertex));
  const help = `One marker for each cluster, with ${clusterCode(side, selected)} outlined. Larger is busier. Click to select.`;
  byId("cluster-map-help").textContent = help + atlas.notes[side];
  const trace = markers(atlas, side, atlas.drawn[side], {
    color: clusters.map((cluster) => CLUSTER_COLOURS[cluster % CLUSTER_COLOURS.length]),
    symbol: clusters.map((cluster) => CLUSTER_SYMBOLS[cluster % CLUSTER_SYMBOLS.length]),
    line: {
      color: clusters.map((cluster) => (cluster === selected ? INK : "white")),
      width: clusters.map((cluster) => (cluster === selected ? 1.3 : 0.5)),
    },
  });
  const layout = { ...mapLayout(atlas), annotations: foundLabel(view, atlas, side) };
  draw("cluster-map", [trace, landmarks(view, atlas, side)], layout, mapHandlers(view));
}

function drawFlowMap(view, atlas) {
  const { model, source, interval } = view;
  const when = interval === null ? "" : `, ${model.intervalLabel(interval)}`;
  byId("flow-map-title").textContent = `Where edges go from ${model.clusterLabel(SOURCE, source, 30)}${when}`;
  byId("flow-map-help").textContent =
    `Stars are its members. A destination is red if its cluster gets more from them than expected, blue if fewer.${atlas.notes[DESTINATION]}`;
  const row = indices(model.shape[DESTINATION]).map((destination) => model.traffic(source, destination, interval));
  const [shades] = shade([row], view.measure, "flow-legend");
  const destinations = markers(atlas, DESTINATION, atlas.drawn[DESTINATION], {
    color: atlas.drawn[DESTINATION].map((vertex) => shades[model.clusterOf(DESTINATION, vertex)]),
    colorscale: SHADES,
    cmin: -1,
    cmax: 1,
    line: { color: "#8793a1", width: 0.5 },
  });
  const { latitude } = model.data.vertices[SOURCE];
  const members = model.members[SOURCE][source].filter((vertex) => (latitude?.[vertex] ?? null) !== null);
  // Open stars, because a member is often a destination too and its colour must show through.
  const stars = markers(atlas, SOURCE, members.slice(0, MOST_MARKERS), {
    symbol: "star-open",
    color: INK,
    line: { width: members.length > 20 ? 0.6 : 1.2 },
  });
  const layout = { ...mapLayout(atlas), annotations: foundLabel(view, atlas, DESTINATION) };
  stars.marker.size = stars.marker.size.map((size) => 1.4 * size);
  const traces = [destinations, { ...stars, hoverinfo: "skip" }, landmarks(view, atlas, DESTINATION)];
  draw("flow-map", traces, layout, mapHandlers(view));
}
