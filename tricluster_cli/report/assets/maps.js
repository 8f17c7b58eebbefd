// The paper's two maps: the clusters, and where one source cluster's edges go. At a change, the same of its groups.

const MOST_IN_LEGEND = 20;
const MOST_STARS = 20;
const UNSURE_OPACITY = 0.35;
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
const CLUSTER_SYMBOLS = { circle: "●", square: "■", diamond: "◆", "triangle-up": "▲", "triangle-down": "▼" };

/** `describePart(side, part)` gives the lines under a vertex's name. */
function mapHandlers({ table, select }, describePart) {
  return {
    describe: ({ data: { meta: side }, customdata: vertex }) => {
      const partition = table.sides[side];
      const name = element("strong", {}, vertexName(partition.vertices, vertex));
      const unsure = partition.isUnsureOf(vertex) ? [unsureTag(partition.vertices.stability[vertex])] : [];
      return [name, ...unsure, ...describePart(side, partition.ofVertex(vertex))];
    },
    choose: ({ data: { meta: side }, customdata }) =>
      select({ [SIDE_NAMES[side]]: table.sides[side].ofVertex(customdata) }),
  };
}

const shadedMarkers = (color) => ({ color, colorscale: SHADES, cmin: -1, cmax: 1 });
const clusterColour = (cluster) => CLUSTER_COLOURS[cluster % CLUSTER_COLOURS.length];
const clusterSymbol = (cluster) => Object.keys(CLUSTER_SYMBOLS)[cluster % Object.keys(CLUSTER_SYMBOLS).length];

/** The markers of the busiest clusters that are on the map. */
function showClusterLegend(partition, drawn) {
  const clusters = [...new Set(drawn)].sort((one, other) => partition.edges[other] - partition.edges[one]);
  const listed = clusters.slice(0, MOST_IN_LEGEND).sort((one, other) => one - other);
  const keys = listed.map((cluster) =>
    legendKey(CLUSTER_SYMBOLS[clusterSymbol(cluster)], clusterColour(cluster), partition.label(cluster, 14)),
  );
  const others = clusters.length - listed.length;
  showLegend("cluster-legend", [...keys, others ? `and ${counted(others, "quieter cluster")}` : ""]);
}

/** The clusters of one side or, at a change, its groups, coloured by how their share of the edges differs. */
function drawClusterMap(view, atlas) {
  const { table, change, slice, mapSide: side } = view;
  const partition = table.sides[side];
  const selected = view[SIDE_NAMES[side]];
  const parts = atlas.drawn[side].map((vertex) => partition.ofVertex(vertex));
  const outlined = `${partition.code(selected)} is outlined. A larger marker has more edges in the whole log.`;
  let marker, meaning;
  if (change) {
    const totals = indices(partition.size).map((group) =>
      change.traffic(...(side === SOURCE ? [group, ALL] : [ALL, group]), slice),
    );
    const [shades] = shade([totals], view.measure, "cluster-legend");
    marker = shadedMarkers(parts.map((group) => shades[group]));
    meaning =
      `Change ${change.fitted.rank}: ${change.subject}. ` +
      `Each vertex has its group's colour: red for a larger share of the edges ${change.against(slice)}.`;
  } else {
    showClusterLegend(partition, parts);
    marker = { color: parts.map(clusterColour), symbol: parts.map(clusterSymbol) };
    meaning = "One kind of marker for each cluster.";
    if (atlas.drawn[side].some((vertex) => partition.isUnsureOf(vertex))) {
      marker.opacity = atlas.drawn[side].map((vertex) => (partition.isUnsureOf(vertex) ? UNSURE_OPACITY : 1));
      meaning += " A faint one is unsure.";
    }
  }
  byId("cluster-map-subject").textContent = change ? "groups are," : "clusters are";
  explain("cluster-map-help", `${meaning} ${outlined}${atlas.notes[side]}`, `Click to select.${atlas.tips[side]}`);
  const trace = markers(atlas, side, atlas.drawn[side], {
    ...marker,
    line: {
      color: parts.map((part) => (part === selected ? INK : change ? "#8793a1" : "white")),
      width: parts.map((part) => (part === selected ? 1.3 : 0.5)),
    },
  });
  const layout = { ...mapLayout(atlas), annotations: foundLabel(view, atlas, side) };
  const describePart = (_, part) => [
    `in ${partition.label(part)}`,
    ...(change ? change.sharesInWords({ [SIDE_NAMES[side]]: part }) : []),
  ];
  draw("cluster-map", [trace, landmarks(view, atlas, side)], layout, mapHandlers(view, describePart));
}

function drawFlowMap(view, atlas) {
  const { table, change, source, slice } = view;
  const [sources, targets] = table.sides;
  byId("flow-map-title").textContent =
    `Where edges go from ${sources.label(source, 30)}${slice ? `, ${slice.label}` : ""}`;
  let red = "its cluster gets more from them than expected, blue if fewer";
  if (change) red = `edges from them to its group have a larger share ${change.against(slice)}`;
  else if (slice) red = `edges from them to its cluster have a larger share in this ${slice.kind} than overall`;
  const members = sources.members[source].filter((vertex) => (sources.vertices.latitude?.[vertex] ?? null) !== null);
  const hasStars = members.length <= MOST_STARS;
  const meaning =
    `${hasStars ? "Stars" : "Black dots"} are its members. ` +
    `A ${targets.memberNouns[0]} is red if ${red}.${atlas.notes[DESTINATION]}`;
  explain("flow-map-help", meaning, atlas.tips[DESTINATION]);
  const row = indices(targets.size).map((destination) => table.traffic(source, destination, slice));
  const [shades] = shade([row], view.measure, "flow-legend");
  const destinations = markers(atlas, DESTINATION, atlas.drawn[DESTINATION], {
    ...shadedMarkers(atlas.drawn[DESTINATION].map((vertex) => shades[targets.ofVertex(vertex)])),
    line: { color: "#8793a1", width: 0.5 },
  });
  // Open stars or small dots, because a member is often a destination too and its colour must show.
  const own = markers(atlas, SOURCE, members.slice(0, MOST_MARKERS), {
    color: INK,
    line: { width: hasStars ? 1.2 : 0 },
  });
  Object.assign(
    own.marker,
    hasStars ? { symbol: "star-open", size: own.marker.size.map((size) => 1.4 * size) } : { size: 3 },
  );
  const layout = { ...mapLayout(atlas), annotations: foundLabel(view, atlas, DESTINATION) };
  const traces = [destinations, { ...own, hoverinfo: "skip" }, landmarks(view, atlas, DESTINATION)];
  draw(
    "flow-map",
    traces,
    layout,
    mapHandlers(view, (_, part) => describeTraffic(row[part])),
  );
}
