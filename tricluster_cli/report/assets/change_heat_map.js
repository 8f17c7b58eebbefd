// The chosen change's source groups against its destination groups, once for each of its sides.

const SHARE_PIXELS = 34;
const MOST_GROUPS = 12;

function explainChange({ model, change, select }) {
  const { rank, gain, number } = change.fitted;
  byId("heat-title").textContent = `Change ${rank}: ${change.subject}`;
  const pair = change.isUndirected ? "join two groups" : "go from one group to another";
  const isCut = change.sides.some(({ size }) => size > MOST_GROUPS);
  const meaning =
    `The change puts the clusters in groups. Each cell is the share of its side's edges that ${pair}: ` +
    "red if it is larger than on the other side, blue if smaller." +
    (isCut ? ` Only the ${MOST_GROUPS} that change most are drawn, but the totals are of all groups.` : "");
  explain("heat-help", meaning, "Click a cell or a label for the members.");

  const isFitted = SIDES.every((side) => model.shape[side] === model.data.shape[side]);
  const groups = distinctSides(change)
    .map(({ size, title }) => counted(size, title))
    .join(" and ");
  const level = isFitted
    ? `It has ${groups}, and gains ${nats(gain)}. Its number in the table of changes is ${number}.`
    : `At this level it has ${groups}. Clusters are merged here, so the shares can differ from those in its sentence.`;
  const button = (text, choice) => element("button", { onclick: () => select(choice) }, text);
  byId("change-level").replaceChildren(
    element("span", { className: "meaning" }, level),
    isFitted ? "" : button("Show it as fitted", { change: change.fitted }),
    button("Close", { change: null }),
  );
}

/** The rows or the columns: the groups that the sentence names, those that change most, the selected one, and totals. */
function drawnGroups(change, side, selected) {
  const named = change.fitted.about.flatMap((ends) => (change.isUndirected ? ends : [ends[side]]));
  const first = named.filter((leaf) => leaf !== null).map((leaf) => change.sides[side].ofLeaf[leaf]);
  const groups = [...new Set([...first, ...change.groupsByEvidence(side)])].slice(0, MOST_GROUPS);
  if (!groups.includes(selected)) groups.splice(-1, 1, selected);
  const hasTotal = change.sides.every(({ size }) => size > 1) && !(change.isUndirected && side === SOURCE);
  return [...groups.sort((one, other) => one - other), ...(hasTotal ? [ALL] : [])];
}

function groupTicks(partition, groups, selected, length) {
  const total = `any ${partition.memberNouns[0]}`;
  const ticktext = groups.map((group) => (group === ALL ? total : partTick(partition, group, selected, length)));
  return labelledTicks(indices(groups.length), ticktext);
}

function drawChangeHeatMap(view) {
  const { change } = view;
  explainChange(view);
  const selected = [view.source, view.destination];
  const [rows, columns] = SIDES.map((side) => drawnGroups(change, side, selected[side]));
  const cellsOf = (slice) =>
    rows.map((row) =>
      columns.flatMap((column) => (row === ALL && column === ALL ? [] : [change.traffic(row, column, slice)])),
    );
  const traffic = change.slices.map(cellsOf);
  const shades = shade(traffic.flat(), view.measure, "heat-legend");

  const width = byId("heat-map").clientWidth;
  const cellsHeight = clamp(44 * rows.length, 160, 380);
  const rowTicks = groupTicks(change.sides[SOURCE], rows, view.source, width > 700 ? 24 : 10);
  const columnTicks = groupTicks(change.sides[DESTINATION], columns, view.destination, 18);
  const left = 22 + tickRoom(rowTicks);
  const sideWidth = 0.48 * Math.max(width - left - 4, 100);
  const [top, bottom] = [60, columns.length === 1 ? 46 : 30 + 0.72 * tickRoom(columnTicks)];
  const height = top + cellsHeight + bottom;
  byId("heat-map").style.height = `${height}px`;

  const axes = ["x", "x2"];
  const traces = traffic.map((cells, at) => ({
    ...HEAT,
    z: shades.slice(at * rows.length, (at + 1) * rows.length),
    xaxis: axes[at],
    xgap: 1,
    ygap: 1,
    ...(sideWidth / columns.length >= SHARE_PIXELS && {
      text: cells.map((row) => row.map(({ edges, slice }) => share(edges, slice.edges, ROUGH_SHARE))),
      texttemplate: "%{text}",
      textfont: { size: 10.5 },
    }),
  }));
  const [right, low] = [columns.length - 0.5, rows.length - 0.5];
  const tickangle = columns.length === 1 ? 0 : -45;
  const xaxis = (domain) => ({ ...columnTicks, domain, range: [-0.5, right], tickangle, anchor: "y" });
  const heading = ({ title, label, edges }, at) => {
    const lines = [title, ...(title === label ? [] : [label]), counted(edges, "edge")];
    const [first, ...rest] = lines.map((line) => plotText(shorten(line, Math.floor(sideWidth / 6.6))));
    const text = [`<b>${first}</b>`, ...rest].join("<br>");
    return { ...CAPTION, text, font: { color: INK }, x: 0.24 + 0.52 * at, xanchor: "center", y: 1, yanchor: "bottom" };
  };
  const [row, column] = [rows.indexOf(view.source), columns.indexOf(view.destination)];
  const parting = (xref, x0, x1, y0, y1) => ({
    type: "line",
    xref,
    x0,
    x1,
    y0,
    y1,
    line: { color: "white", width: 5 },
  });
  const marks = (xref) => [
    ...(rows.includes(ALL) ? [parting(xref, -0.5, right, low - 1, low - 1)] : []),
    ...(columns.includes(ALL) ? [parting(xref, right - 1, right - 1, -0.5, low)] : []),
    outline(column - 0.5, column + 0.5, row - 0.5, row + 0.5, { color: INK, width: 2 }, { xref }),
  ];
  draw(
    "heat-map",
    traces,
    {
      height,
      margin: { l: left, r: 4, t: top, b: bottom },
      uirevision: `${change.model.step} ${change.fitted.number}`,
      xaxis: xaxis([0, 0.48]),
      xaxis2: { ...xaxis([0.52, 1]), matches: "x" },
      yaxis: { ...rowTicks, range: [low, -0.5] },
      shapes: axes.flatMap(marks),
      annotations: [...change.slices.map(heading), ...sideCaptions(change, [0.5, 0.5], [left, bottom])],
    },
    {
      describe: ({ curveNumber, x, y }) => describeTraffic(traffic[curveNumber][y][x]),
      choose: ({ curveNumber, x, y }) => view.select(traffic[curveNumber][y][x]),
    },
  );
}
