// What the maps share: plain longitude and latitude, the frame, the markers and the landmarks.

// Beyond this, SVG markers make the slider crawl, and WebGL is not everywhere.
const MOST_MARKERS = 2500;
const MOST_LANDMARKS = 10;
const HALO = ["1px 1px", "-1px -1px", "1px -1px", "-1px 1px"].map((offset) => `${offset} 1px white`).join(", ");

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
    const unplaced = vertices[side].id.length - located[side].length;
    return [
      located[side].length > MOST_MARKERS ? ` Only the ${whole(MOST_MARKERS)} busiest vertices are drawn.` : "",
      unplaced ? ` No coordinates for ${counted(unplaced, "vertex", "vertices")}.` : "",
    ].join("");
  });
  const tips = SIDES.map((side) => {
    const at = place(side, drawn[side]);
    const outside = at.x.filter((east, i) => east < x[0] || east > x[1] || at.y[i] < y[0] || at.y[i] > y[1]).length;
    return outside ? ` Double-click to take in ${whole(outside)} far away.` : "";
  });
  const sizes = SIDES.map((side) => {
    const { edges } = vertices[side];
    const largest = clamp(300 / Math.sqrt(drawn[side].length), 8, 22);
    return (vertex) => largest * (0.5 + 0.5 * Math.sqrt(edges[vertex] / edges[drawn[side][0]]));
  });
  return { drawn, place, notes, tips, sizes, x, y };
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
  const axis = { ...IN_FULL, gridcolor: GRID, zeroline: false, ticksuffix: "°", tickfont: { color: MUTED }, nticks: 7 };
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
  const text = plotText(vertexName(vertices, found[side], 40));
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
  const name = (index) => plotText(vertexName(model.data.vertices[side], atlas.drawn[side][index], 22));
  return {
    mode: "text",
    x: chosen.map((index) => x[index]),
    y: chosen.map((index) => y[index]),
    text: chosen.map((index) => (atlas.drawn[side][index] === found[side] ? "" : `${name(index)}<br> `)),
    textposition: chosen.map((index) => `top ${x[index] > atlas.x[1] - width / 8 ? "left" : "center"}`),
    textfont: { size: 10.5, color: INK, shadow: HALO },
    cliponaxis: false,
    hoverinfo: "skip",
  };
}
