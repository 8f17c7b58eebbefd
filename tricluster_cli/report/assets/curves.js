// The two line charts: informativity along the hierarchy, and the search's gain against time.

function drawInformativity(view) {
  const { model } = view;
  const { steps, levels } = model.data;
  const last = levels.length - 1;
  const line = { mode: "lines", line: { color: ACCENT, width: 1.5 }, fill: "tozeroy", fillcolor: "#0f766e1f" };
  const dot = { mode: "markers", marker: { color: ACCENT, size: 8 }, cliponaxis: false, hoverinfo: "skip" };
  draw(
    "informativity-curve",
    [
      { ...line, x: indices(last + 1), y: levels.map((step) => steps.informativity[step]), hoverinfo: "none" },
      { ...dot, x: [levels.indexOf(model.step)], y: [model.informativity] },
    ],
    {
      // The side margins are half of the slider's thumb, which puts the dot right above it.
      margin: { l: 8, r: 8, t: 5, b: 4 },
      hovermode: "x",
      // plotly ignores the range of an axis that is not visible.
      xaxis: { ...PLAIN_AXIS, showticklabels: false, fixedrange: true, range: [last, 0] },
      yaxis: HIDDEN_AXIS,
    },
    {
      toolbar: false,
      describe: ({ x, y }) => [`${shapeInWords(model.data, steps.shape[levels[x]])} keeps ${percent(y)}`],
      choose: ({ x }) => view.select({ step: levels[x] }),
    },
  );
}

function drawTrace({ model }) {
  const { trace, nullCriterion } = model.data;
  const gains = (criteria) => criteria.map((criterion) => nullCriterion - criterion);
  const best = gains(trace.bestCriterion);
  const top = best.reduce((most, gain) => Math.max(most, gain), 1);
  const axis = (text) => ({ ...IN_FULL, title: axisTitle(text), gridcolor: GRID, zerolinecolor: GRID });
  draw(
    "trace",
    [
      { name: "each step", mode: "markers", y: gains(trace.criterion), marker: { color: "#97a4b3", size: 5 } },
      { name: "best so far", mode: "lines", y: best, line: { color: ACCENT, shape: "hv" } },
    ].map((series) => ({ ...series, x: trace.seconds, hoverinfo: "none" })),
    {
      margin: { l: 64, r: 8, t: 28, b: 40 },
      showlegend: true,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
      xaxis: { ...axis("seconds since the command started"), rangemode: "tozero" },
      yaxis: { ...axis("gain"), automargin: true, range: [-0.05 * top, 1.08 * top] },
    },
    {
      describe: ({ pointNumber: step }) => [
        `${trace.stage[step]}: ${trace.shape[step].join(" × ")}`,
        `Gain ${whole(nullCriterion - trace.criterion[step])} after ${rough(trace.seconds[step])} s`,
      ],
    },
  );
}
