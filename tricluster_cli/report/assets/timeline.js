// The intervals on a real time axis: their dendrogram, the rate of edges, and one cluster's traffic in each.

function explainTimeline({ model, clusters }, side) {
  if (model.shape[TIME] === 1)
    return explain(
      "time-help",
      "This level of detail has a single interval.",
      "Move the slider to the right for more.",
    );
  const [from, to] = model.isUndirected ? ["between", "and"] : ["from", "to"];
  const rows =
    side === DESTINATION
      ? `${from} ${model.sides[SOURCE].label(clusters[SOURCE])} ${to} each ${model.sides[DESTINATION].title}`
      : `from each source cluster to ${model.sides[DESTINATION].label(0)}`;
  const { cycle } = model.data.time;
  const meaning =
    `Above, the volume of all edges${cycle ? `, every ${cycle} added up` : ""}. Below, the edges ${rows}: ` +
    "red where they have a larger share of the interval's edges than of all edges, blue where smaller.";
  explain("time-help", meaning, "Click to choose an interval.");
}

function drawTimeline(view) {
  const { model, clusters } = view;
  const frame = new TimeFrame(model);
  const { columns, onAxis } = frame;
  const longest = frame.piecesOf.map((own) =>
    own.reduce((one, other) => (other.to - other.from > one.to - one.from ? other : one)),
  );
  const tree = model.dendrogram(TIME, longest.map(frame.middle));

  const side = model.shape[DESTINATION] === 1 && model.shape[SOURCE] > 1 ? SOURCE : DESTINATION;
  const pairOf = (row) => (side === DESTINATION ? [clusters[SOURCE], row] : [row, 0]);
  const divided = model.shape[TIME] > 1;
  const rows = divided ? model.shape[side] : 0;
  const traffic = indices(rows).map((row) =>
    model.intervals.map((interval) => model.traffic(...pairOf(row), interval)),
  );
  explainTimeline(view, side);

  const [treeHeight, rateHeight, rowsHeight] = divided ? [44, 90, clamp(20 * rows, 60, 300)] : [0, 90, 0];
  const plotHeight = treeHeight + rateHeight + rowsHeight;
  const wide = byId("timeline").clientWidth > 700;
  const rowTicks = partTicks(model.sides[side], clusters[side], rowsHeight || 1, wide ? 30 : 12);
  byId("timeline").style.height = `${plotHeight + 46}px`;
  const z = shade(traffic, view.measure, "time-legend").map((row) =>
    columns.map(({ interval }) => row[interval] ?? null),
  );
  const borders = [columns[0].from, ...columns.map(({ to }) => to)].map(onAxis);
  const rateDomain = [(rowsHeight && rowsHeight + 8) / plotHeight, 1 - treeHeight / plotHeight];

  const traces = frame.rateBars(view);
  if (divided) {
    traces.push({ ...HEAT, x: borders, y0: 0, dy: 1, z, ygap: rows <= 50 ? 1 : 0 });
    traces.push({ ...TREE, x: tree.along.map(onAxis), y: tree.height, yaxis: "y3" });
  }
  const cellAt = ({ data, pointNumber: at }) =>
    data.type === "heatmap" ? traffic[at[0]][columns[at[1]].interval] : null;
  draw(
    "timeline",
    traces,
    {
      height: plotHeight + 46,
      margin: { l: Math.max(RATE_MARGIN, divided ? 22 + tickRoom(rowTicks) : 0), r: 36, t: 6, b: 40 },
      barmode: "overlay",
      uirevision: "time",
      xaxis: { ...frame.xaxis, anchor: divided ? "y" : "y2" },
      yaxis: { ...rowTicks, domain: [0, rowsHeight / plotHeight || 0.01], range: [rows - 0.5, -0.5], fixedrange: true },
      yaxis3: { ...HIDDEN_AXIS, domain: [Math.min(rateDomain[1], 0.99), 1], rangemode: "nonnegative" },
      ...frame.rateAxes(rateDomain),
      shapes: frame.marks(view, rateDomain[1]),
    },
    {
      describe: (point) => (cellAt(point) ? describeTraffic(cellAt(point)) : frame.describeBar(point)),
      choose: (point) => (cellAt(point) ? view.select(cellAt(point)) : frame.chooseBar(view, point)),
    },
  );
}
