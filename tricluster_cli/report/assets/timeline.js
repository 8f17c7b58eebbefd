// The intervals on a real time axis: their dendrogram, the rate of edges, and one cluster's traffic in each.

const RATE_UNITS = [
  ["second", 1e3],
  ["minute", 6e4],
  ["hour", 36e5],
  ["day", 864e5],
];
const TICK_FORMATS = { day: "%H:%M", week: "%a %H:%M", year: "%-d %b" };

/** Each interval reaches to the start of the next. One that wraps round a cycle's end is cut in two pieces. */
function timePieces(model) {
  const { time } = model.data;
  const starts = model.axes[TIME].parts.map(({ first }) => time.start[first]);
  if (time.cycle && starts.length === 1) return [{ interval: 0, from: time.from, to: time.to }];
  const pieces = starts.map((from, interval) => ({ interval, from, to: starts[interval + 1] ?? time.to }));
  if (time.cycle && starts[0] > time.from)
    pieces.unshift({ interval: starts.length - 1, from: time.from, to: starts[0] });
  return pieces;
}

/** A few stray dates, years off, would squeeze every other interval into a line: the chart opens without them. */
function openingTimeRange({ cycle, start, from, to }) {
  if (cycle || start.length < 4) return [from, to];
  const [inner, last] = [start[1], start.at(-1)];
  const span = last - inner;
  return [inner - from > 3 * span ? inner - span / 10 : from, to - last > 3 * span ? last + span / 10 : to];
}

function rateUnit({ calendar }, [from, to]) {
  if (!calendar) return ["unit of time", 1];
  return RATE_UNITS.findLast(([, length]) => 20 * length <= to - from) ?? RATE_UNITS[0];
}

function explainTimeline(view, side) {
  const { model } = view;
  const fixed = side === DESTINATION ? model.clusterLabel(SOURCE, view.source) : model.clusterLabel(DESTINATION, 0);
  const rows =
    side === DESTINATION ? `from ${fixed} to each destination cluster` : `from each source cluster to ${fixed}`;
  const { cycle } = model.data.time;
  byId("time-help").textContent =
    model.shape[TIME] > 1
      ? `Above, all edges${cycle ? `, every ${cycle} added up` : ""}. Below, those ${rows}: red when the pair is ` +
        "busier than usual. Click to choose an interval."
      : "This level of detail has a single interval. Move the slider to the right for more.";
}

function drawTimeline(view) {
  const { model } = view;
  const { time } = model.data;
  const pieces = timePieces(model);
  const range = openingTimeRange(time);
  // As text, because plotly would read a number in the viewer's own time zone.
  const onAxis = (at) => (time.calendar && at !== null ? new Date(at).toISOString().slice(0, -1) : at);
  const middle = ({ from, to }) => (from + to) / 2;

  const piecesOf = indices(model.shape[TIME]).map((interval) => pieces.filter((piece) => piece.interval === interval));
  const lengths = piecesOf.map((own) => own.reduce((sum, { from, to }) => sum + to - from, 0));
  const longest = piecesOf.map((own) =>
    own.reduce((one, other) => (other.to - other.from > one.to - one.from ? other : one)),
  );
  const [unit, unitLength] = rateUnit(time, range);
  const rates = pieces.map(
    ({ interval }) => (unitLength * model.axes[TIME].edges[interval]) / (lengths[interval] || 1),
  );
  const tree = model.dendrogram(TIME, longest.map(middle));

  const side = model.shape[DESTINATION] === 1 && model.shape[SOURCE] > 1 ? SOURCE : DESTINATION;
  const pairOf = (row) => (side === DESTINATION ? [view.source, row] : [row, 0]);
  const changes = model.shape[TIME] > 1;
  const rows = changes ? model.shape[side] : 0;
  const traffic = indices(rows).map((row) => pieces.map(({ interval }) => model.traffic(...pairOf(row), interval)));
  explainTimeline(view, side);

  const [treeHeight, rateHeight, rowsHeight] = changes ? [44, 90, clamp(20 * rows, 60, 300)] : [0, 90, 0];
  const plotHeight = treeHeight + rateHeight + rowsHeight;
  const selectedRow = side === DESTINATION ? view.destination : view.source;
  const wide = byId("timeline").clientWidth > 700;
  const rowTicks = clusterTicks(model, side, selectedRow, rowsHeight || 1, wide ? 30 : 12);
  byId("timeline").style.height = `${plotHeight + 46}px`;
  const bars = { type: "bar", x: pieces.map(middle).map(onAxis), width: pieces.map(({ from, to }) => to - from) };
  const z = shade(traffic, view.measure, "time-legend");
  const borders = [pieces[0].from, ...pieces.map(({ to }) => to)].map(onAxis);
  const colours = pieces.map(({ interval }) =>
    interval === view.interval ? ACCENT : interval % 2 ? "#97a4b3" : "#b6c0cb",
  );
  const rateDomain = [(rowsHeight && rowsHeight + 8) / plotHeight, 1 - treeHeight / plotHeight];

  const traces = [
    { ...bars, y: rates, yaxis: "y2", marker: { color: colours, line: { width: 0 } }, hoverinfo: "skip" },
    // Full-height and invisible, so that a quiet interval is as easy to click as a busy one.
    { ...bars, y: pieces.map(() => 1), yaxis: "y4", marker: { opacity: 0 }, hoverinfo: "none" },
  ];
  if (changes) {
    traces.push({ ...HEAT, x: borders, y0: 0, dy: 1, z, ygap: rows <= 50 ? 1 : 0 });
    traces.push({ ...TREE, x: tree.along.map(onAxis), y: tree.height, yaxis: "y3" });
  }
  const frame = ({ from, to }) =>
    outline(onAxis(from), onAxis(to), 0, rateDomain[1], { color: ACCENT, width: 2 }, { yref: "paper" });
  const cellAt = ({ data, pointNumber }) => (data.type === "heatmap" ? traffic[pointNumber[0]][pointNumber[1]] : null);
  draw(
    "timeline",
    traces,
    {
      height: plotHeight + 46,
      margin: { l: changes ? Math.max(70, 22 + tickRoom(rowTicks)) : 70, r: 24, t: 6, b: 40 },
      barmode: "overlay",
      uirevision: "time",
      xaxis: {
        ...PLAIN_AXIS,
        type: time.calendar ? "date" : "linear",
        range: range.map(onAxis),
        tickformat: TICK_FORMATS[time.clock],
        ticks: "outside",
        title: { text: time.calendar ? "" : plotText(time.unit), standoff: 2, font: { size: 11.5, color: MUTED } },
        anchor: changes ? "y" : "y2",
      },
      yaxis: { ...rowTicks, domain: [0, rowsHeight / plotHeight || 0.01], range: [rows - 0.5, -0.5], fixedrange: true },
      yaxis2: {
        domain: rateDomain,
        gridcolor: GRID,
        nticks: 3,
        fixedrange: true,
        title: { text: `edges per<br>${unit}`, font: { size: 11.5, color: MUTED } },
      },
      yaxis3: { ...HIDDEN_AXIS, domain: [Math.min(rateDomain[1], 0.99), 1], rangemode: "nonnegative" },
      yaxis4: { ...HIDDEN_AXIS, overlaying: "y2", range: [0, 1] },
      shapes: (piecesOf[view.interval] ?? []).map(frame),
    },
    {
      describe: (point) => {
        if (cellAt(point)) return describeTraffic(model, cellAt(point));
        const { interval } = pieces[point.pointNumber];
        const edges = model.axes[TIME].edges[interval];
        const share = percent(edges / model.data.edges);
        return [`Interval ${interval}: ${model.intervalLabel(interval)}`, `${counted(edges, "edge")} (${share})`];
      },
      choose: (point) => {
        const interval = pieces[point.pointNumber]?.interval;
        view.select(cellAt(point) ?? { interval: interval === view.interval ? null : interval });
      },
    },
  );
}
