// Source clusters against destination clusters, with a dendrogram along each.

const TREE_PIXELS = 56;

function explainHeatMap({ model, slice }) {
  byId("heat-title").textContent =
    `${model.isUndirected ? "Who meets whom" : "Who goes where"}${slice ? `, ${slice.label}` : ""}`;
  let meaning = "Red pairs have more edges than the sizes of the two clusters would give, blue pairs fewer.";
  if (slice) {
    meaning =
      `This ${slice.kind} has ${volume(model, slice)}. Red pairs have a larger share of them than of all edges, ` +
      "blue pairs a smaller one.";
  } else if (Math.min(model.shape[SOURCE], model.shape[DESTINATION]) === 1) {
    meaning = "With a single cluster on one side, every pair has just the edges expected.";
    if (model.shape[TIME] > 1) meaning += " Choose an interval to see how they differ in time.";
  }
  if (model.isUndirected) meaning += " Edges have no direction, so the two halves mirror each other.";
  meaning += ` The trees join alike clusters first.${unsureNote(model)}`;
  explain("heat-help", meaning, "Click a cell or a label for the members.");
}

function drawHeatMap(view) {
  if (view.change) return drawChangeHeatMap(view);
  const { model, source, destination, slice } = view;
  const [rows, columns] = model.shape;
  explainHeatMap(view);
  const traffic = indices(rows).map((row) => indices(columns).map((column) => model.traffic(row, column, slice)));

  const width = byId("heat-map").clientWidth;
  const cellsHeight = clamp(36 * rows, 120, 440);
  const rowTicks = partTicks(model.sides[SOURCE], source, cellsHeight, width > 700 ? 30 : 12);
  const left = 22 + tickRoom(rowTicks);
  const plotWidth = Math.max(width - left - 4, 2 * TREE_PIXELS);
  const columnTicks = partTicks(model.sides[DESTINATION], destination, 0.72 * (plotWidth - TREE_PIXELS), 22);
  const bottom = 30 + 0.72 * tickRoom(columnTicks);
  const [xSplit, ySplit] = [1 - TREE_PIXELS / plotWidth, cellsHeight / (cellsHeight + TREE_PIXELS)];
  const height = cellsHeight + TREE_PIXELS + bottom + 6;
  byId("heat-map").style.height = `${height}px`;

  const [sourceTree, destinationTree] = SIDES.map((side) => model.dendrogram(side, indices(model.shape[side])));
  const gap = Math.max(rows, columns) <= 50 ? 1 : 0;
  const faint = { color: "#1d253055", width: 1 };
  draw(
    "heat-map",
    [
      { ...HEAT, z: shade(traffic, view.measure, "heat-legend"), xgap: gap, ygap: gap },
      { ...TREE, x: sourceTree.height, y: sourceTree.along, xaxis: "x2" },
      { ...TREE, x: destinationTree.along, y: destinationTree.height, yaxis: "y2" },
    ],
    {
      height,
      margin: { l: left, r: 4, t: 6, b: bottom },
      uirevision: model.step,
      xaxis: { ...columnTicks, domain: [0, xSplit], range: [-0.5, columns - 0.5], tickangle: -45 },
      yaxis: { ...rowTicks, domain: [0, ySplit], range: [rows - 0.5, -0.5] },
      xaxis2: { ...HIDDEN_AXIS, domain: [xSplit, 1], rangemode: "nonnegative" },
      yaxis2: { ...HIDDEN_AXIS, domain: [ySplit, 1], rangemode: "nonnegative" },
      shapes: [
        outline(-0.5, columns - 0.5, source - 0.5, source + 0.5, faint),
        outline(destination - 0.5, destination + 0.5, -0.5, rows - 0.5, faint),
        outline(destination - 0.5, destination + 0.5, source - 0.5, source + 0.5, { color: INK, width: 2 }),
      ],
      annotations: sideCaptions(model, [ySplit / 2, xSplit / 2], [left, bottom]),
    },
    {
      describe: ({ x, y }) => describeTraffic(traffic[y][x]),
      choose: ({ x, y }) => view.select({ source: y, destination: x }),
    },
  );
}

/** plotly has no event for a click on a tick, but each of ours starts with its part's code. */
function clickedLabel({ target }) {
  const tick = target.closest(".xtick, .ytick, .x2tick");
  const code = tick?.textContent.match(/^[A-Z]+(\d+)\??:/);
  return code ? { [tick.matches(".ytick") ? "source" : "destination"]: Number(code[1]) } : null;
}
