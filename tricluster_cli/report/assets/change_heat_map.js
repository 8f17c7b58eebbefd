// The chosen change's source groups against its destination groups, once for each of its sides.

const SHARE_PIXELS = [46, 15];

function explainChange({ model, change, select }) {
  const { rank, axis, within, boundary, gain } = change.fitted;
  const [first, second] = change.slices;
  const what = axis === ON_TIME ? `at ${model.data.time.startText[boundary]}` : `${first.label} against ${second.label}`;
  byId("heat-title").textContent = `Change ${rank}: ${what}${within ? `, within ${visible(within)}` : ""}`;
  const meaning =
    "The change puts the clusters in groups. Each cell is the share of its side's edges that go from one group to " +
    `another: red if it is larger than on the other side, blue if smaller.${unsureNote(change)}`;
  explain("heat-help", meaning, "Click a cell or a label for the members.");

  const isFitted = SIDES.every((side) => model.shape[side] === model.data.shape[side]);
  const groups = SIDES.map((side) => counted(change.sides[side].size, `${SIDE_NAMES[side]} group`)).join(" and ");
  const level = isFitted
    ? `It has ${groups}, and gains ${nats(gain)}.`
    : `At this level it has ${groups}, and gains ${nats(change.gain)} (${nats(gain)} as fitted). ` +
      "Clusters are merged here, so the shares can differ from those in its sentence.";
  const button = (text, choice) => element("button", { onclick: () => select(choice) }, text);
  byId("change-level").replaceChildren(
    element("span", { className: "meaning" }, level),
    isFitted ? "" : button("Show it as fitted", { step: 0, change: change.fitted }),
    button("Close", { slice: null }),
  );
}

function drawChangeHeatMap(view) {
  const { change, source, destination } = view;
  const [rows, columns] = change.sides.map(({ size }) => size);
  explainChange(view);
  const traffic = change.slices.map((slice) =>
    indices(rows).map((row) => indices(columns).map((column) => change.traffic(row, column, slice))),
  );
  const shades = shade(traffic.flat(), view.measure, "heat-legend");

  const width = byId("heat-map").clientWidth;
  const cellsHeight = clamp(36 * rows, 120, 400);
  const rowTicks = partTicks(change.sides[SOURCE], source, cellsHeight, width > 700 ? 24 : 10);
  const left = 22 + tickRoom(rowTicks);
  const sideWidth = 0.48 * Math.max(width - left - 4, 100);
  const columnTicks = partTicks(change.sides[DESTINATION], destination, 0.72 * sideWidth, 18);
  const [top, bottom] = [60, 30 + 0.72 * tickRoom(columnTicks)];
  const height = top + cellsHeight + bottom;
  byId("heat-map").style.height = `${height}px`;

  const gap = Math.max(rows, columns) <= 30 ? 1 : 0;
  const hasRoom = sideWidth / columns >= SHARE_PIXELS[0] && cellsHeight / rows >= SHARE_PIXELS[1];
  const axes = ["x", "x2"];
  const traces = change.slices.map((slice, at) => ({
    ...HEAT,
    z: shades.slice(at * rows, (at + 1) * rows),
    xaxis: axes[at],
    xgap: gap,
    ygap: gap,
    ...(hasRoom && {
      text: traffic[at].map((row) => row.map(({ edges }) => share(edges, slice.edges))),
      texttemplate: "%{text}",
      textfont: { size: 10.5 },
    }),
  }));
  const xaxis = (domain) => ({ ...columnTicks, domain, range: [-0.5, columns - 0.5], tickangle: -45, anchor: "y" });
  const caption = { showarrow: false, xref: "paper", yref: "paper", font: { color: MUTED } };
  const heading = ({ title, label, edges }, at) => {
    const lines = [title, ...(title === label ? [] : [label]), counted(edges, "edge")];
    const [first, ...rest] = lines.map((line) => plotText(shorten(line, Math.floor(sideWidth / 6.6))));
    const text = [`<b>${first}</b>`, ...rest].join("<br>");
    return { ...caption, text, font: { color: INK }, x: 0.24 + 0.52 * at, xanchor: "center", y: 1, yanchor: "bottom" };
  };
  const frame = (xref) =>
    outline(destination - 0.5, destination + 0.5, source - 0.5, source + 0.5, { color: INK, width: 2 }, { xref });
  draw(
    "heat-map",
    traces,
    {
      height,
      margin: { l: left, r: 4, t: top, b: bottom },
      uirevision: `${change.model.step} ${change.fitted.number}`,
      xaxis: xaxis([0, 0.48]),
      xaxis2: { ...xaxis([0.52, 1]), matches: "x" },
      yaxis: { ...rowTicks, range: [rows - 0.5, -0.5] },
      shapes: axes.map(frame),
      annotations: [
        ...change.slices.map(heading),
        { ...caption, text: "FROM source group", textangle: -90, x: 0, xshift: -left, y: 0.5, yanchor: "middle" },
        { ...caption, text: "TO destination group", x: 0.5, xanchor: "center", y: 0, yshift: -bottom },
      ],
    },
    {
      describe: ({ curveNumber, x, y }) => describeTraffic(traffic[curveNumber][y][x]),
      choose: ({ curveNumber, x, y }) => view.select(traffic[curveNumber][y][x]),
    },
  );
}
