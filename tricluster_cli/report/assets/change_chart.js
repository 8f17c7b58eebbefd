// The changes on the time axis, each as high as it is strong, above the volume of edges.

const REMOVED_GREY = "#b6c0cb";
const NUMBERED_CHANGES = 5;
const CROWDED_CHANGES = 60;

/** Heights are square roots, or the strongest change would flatten the rest. */
function gainAxis(top) {
  const roundDown = (gain) => {
    const power = 10 ** Math.floor(Math.log10(gain));
    return power * [5, 2, 1].find((digit) => digit * power <= gain * (1 + 1e-9));
  };
  const gains = [0, roundDown(top / 5), roundDown(top)];
  return {
    tickvals: gains.map(Math.sqrt),
    ticktext: gains.map(rough),
    range: [0, 1.25 * Math.sqrt(top)],
    title: axisTitle("gain<br>in nats"),
    gridcolor: GRID,
    zerolinecolor: REMOVED_GREY,
    fixedrange: true,
  };
}

function explainChangeChart({ model, change }, timed) {
  const { tree, time } = model.data;
  const others = tree.changes.length - timed.length;
  const meaning =
    "Each stem is a change in who goes where: the higher, the stronger. The bars are the volume" +
    `${time.cycle ? `, every ${time.cycle} added up` : ""}, which alone makes no change.` +
    (others ? ` Not drawn: ${counted(others, "change")} on other columns.` : "");
  explain("change-chart-help", meaning, "Click a stem to choose it.");
  const sides = change?.fitted.axis === ON_TIME ? change.slices : [];
  showLegend("change-chart-legend", [
    legendKey("●", INK, "at this level"),
    timed.every((each) => model.keeps(each)) ? "" : legendKey("●", REMOVED_GREY, "only at finer levels"),
    ...sides.map(({ title }, side) =>
      legendKey("□", SIDE_TINTS[side], `${title.toLowerCase()} change ${change.fitted.rank}`),
    ),
  ]);
}

function drawChangeChart(view) {
  const { model } = view;
  const { tree, time } = model.data;
  const frame = new TimeFrame(model);
  const timed = tree.ranking.map((number) => tree.changes[number]).filter(({ axis }) => axis === ON_TIME);
  explainChangeChart(view, timed);
  const at = ({ boundary }) => frame.onAxis(time.start[boundary]);
  const height = ({ gain }) => Math.sqrt(Math.max(gain, 0));
  const stems = (changes, color, size) => [
    {
      mode: "lines",
      x: changes.flatMap((change) => [at(change), at(change), null]),
      y: changes.flatMap((change) => [0, height(change), null]),
      line: { color, width: size / 6 },
      hoverinfo: "skip",
    },
    {
      mode: "markers+text",
      x: changes.map(at),
      y: changes.map(height),
      customdata: changes.map(({ number }) => number),
      text: changes.map((change) => (numbered.includes(change) ? `${change.rank}` : "")),
      textposition: "top center",
      marker: { color, size },
      hoverinfo: "none",
    },
  ];
  const chosen = timed.filter((change) => change === view.change?.fitted);
  const others = timed.filter((change) => !chosen.includes(change));
  const [kept, removed] = [true, false].map((wanted) => others.filter((change) => model.keeps(change) === wanted));
  const numbered = [];
  for (const change of [...chosen, ...timed.slice(0, NUMBERED_CHANGES)]) {
    const isNear = (other) =>
      Math.abs(time.start[other.boundary] - time.start[change.boundary]) < (frame.range[1] - frame.range[0]) / 30 &&
      Math.abs(height(other) - height(change)) < height(timed[0]) / 8;
    if (!numbered.some(isNear)) numbered.push(change);
  }
  const size = kept.length > CROWDED_CHANGES ? 4.5 : 7;
  const changeAt = ({ data, customdata }) => (data.type === "bar" ? null : tree.changes[customdata]);
  draw(
    "change-chart",
    [
      ...frame.rateBars(view),
      ...stems(removed, REMOVED_GREY, 4),
      ...stems(kept, INK, size),
      ...stems(chosen, ACCENT, 12),
    ],
    {
      margin: { l: RATE_MARGIN, r: 36, t: 6, b: 40 },
      barmode: "overlay",
      uirevision: "time",
      xaxis: { ...frame.xaxis, anchor: "y2" },
      yaxis: { ...gainAxis(Math.max(timed[0].gain, 5)), domain: [0.37, 1] },
      ...frame.rateAxes([0, 0.3]),
      shapes: frame.marks(view, 1, true),
    },
    {
      describe: (point) => {
        const change = changeAt(point);
        return change ? [element("strong", {}, changeHeading(model, change)), change.claim] : frame.describeBar(point);
      },
      choose: (point) => (changeAt(point) ? toggleChange(view, changeAt(point)) : frame.chooseBar(view, point)),
    },
  );
}
