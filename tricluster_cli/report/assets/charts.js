// What all charts share: the look, the red and blue scale, tooltips and clicks.

const INK = "#1d2530";
const MUTED = "#5b6675";
const GRID = "#e8ecf0";
const ACCENT = "#0f766e";
const LACK_TO_EXCESS = ["#2166ac", "#67a9cf", "#d1e5f0", "#fafafa", "#fddbc7", "#ef8a62", "#b2182b"];
const SHADES = LACK_TO_EXCESS.map((colour, index) => [index / (LACK_TO_EXCESS.length - 1), colour]);
const HEAT = { type: "heatmap", zmin: -1, zmax: 1, colorscale: SHADES, showscale: false, hoverinfo: "none" };
const TREE = { mode: "lines", line: { color: "#8793a1", width: 1 }, hoverinfo: "skip" };
const PLAIN_AXIS = { showgrid: false, zeroline: false, ticks: "" };
const HIDDEN_AXIS = { visible: false, fixedrange: true };
const DEEPEST_RATIO = 8;

/**
 * Draws or redraws a chart. `describe(point)` gives the lines of a tooltip and `choose(point)` takes a click.
 * Tooltips are ours, so that no text is built for the cells that nobody points at.
 */
function draw(id, traces, layout, { describe, choose, toolbar = true } = {}) {
  const chart = byId(id);
  const isNew = !chart.handlers;
  chart.handlers = { describe, choose };
  const font = { family: getComputedStyle(document.body).fontFamily, size: 11.5, color: INK };
  Plotly.react(
    chart,
    traces,
    { font, showlegend: false, hovermode: "closest", plot_bgcolor: "white", paper_bgcolor: "white", ...layout },
    {
      responsive: true,
      typesetMath: false,
      displaylogo: false,
      showTips: false,
      displayModeBar: toolbar && "hover",
      modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "resetScale2d", "toImage"]],
    },
  );
  if (isNew) {
    chart.on("plotly_hover", ({ points, event }) => showTooltip(chart.handlers.describe?.(points[0]), event));
    chart.on("plotly_unhover", () => showTooltip(null));
    chart.on("plotly_click", ({ points }) => chart.handlers.choose?.(points[0]));
  }
}

function showTooltip(lines, pointer) {
  const tooltip = byId("tooltip");
  tooltip.hidden = !lines;
  if (!lines) return;
  tooltip.replaceChildren(...lines.map((line) => element("div", {}, line)));
  const beside = (at, size, room) => `${Math.max(0, at + 16 + size < room ? at + 16 : at - 12 - size)}px`;
  tooltip.style.left = "0";
  const { offsetWidth, offsetHeight } = tooltip;
  tooltip.style.left = beside(pointer.clientX, offsetWidth, document.documentElement.clientWidth);
  tooltip.style.top = beside(pointer.clientY, offsetHeight, innerHeight);
}

/** Turns rows of traffic into shades from -1 (lack) to 1 (excess), and writes the legend that explains them. */
function shade(rows, measure, legendId) {
  let shadeOf, ends;
  let note = "";
  if (measure === "ratio") {
    // The added edge keeps a cell with next to no traffic pale.
    const depth = ({ edges, expected }) => Math.log((edges + 1) / (expected + 1)) / Math.log(DEEPEST_RATIO);
    shadeOf = (traffic) => Math.max(-1, Math.min(1, depth(traffic)));
    ends = [`1/${DEEPEST_RATIO} of expected`, `${DEEPEST_RATIO} times expected`];
  } else {
    // A lack's term is always small beside the largest excess, so blue has its own end, and both a square root.
    const terms = rows.flat().map(({ information }) => information);
    const excess = terms.reduce((most, term) => Math.max(most, term), 0);
    const lack = terms.reduce((most, term) => Math.max(most, -term), excess / 4);
    shadeOf = ({ information: term }) => (term > 0 ? Math.sqrt(term / excess) : -Math.sqrt(-term / lack));
    ends = lack > 1e-12 ? [`−${rough(lack)} nats`, `+${rough(excess)} nats`] : null;
    if (rows.flat().some(({ edges, expected }) => edges === 0 && expected >= 1)) note = "· no edge counts as 0 (white)";
  }
  const ramp = element("span", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${LACK_TO_EXCESS})`;
  const word = (name) => element("strong", { className: name }, name);
  byId(legendId).replaceChildren(...(ends ? [word("lack"), ends[0], ramp, ends[1], word("excess"), note] : []));
  return rows.map((row) => row.map(ends ? shadeOf : () => 0));
}

function describeTraffic(model, traffic) {
  return [
    `From ${model.clusterLabel(SOURCE, traffic.source)}`,
    `to ${model.clusterLabel(DESTINATION, traffic.destination)}`,
    ...(traffic.interval === null ? [] : [model.intervalLabel(traffic.interval)]),
    element("strong", {}, comparison(traffic)),
    `Mutual information: ${rough(traffic.information)} nats`,
  ];
}

/** Ticks for as many clusters as fit in `pixels`. The selected one always has its label, in bold. */
function clusterTicks(model, side, selected, pixels, length) {
  const stride = Math.ceil((13 * model.shape[side]) / pixels);
  const isShown = (cluster) =>
    cluster === selected || (cluster % stride === 0 && Math.abs(cluster - selected) >= stride);
  const tickvals = indices(model.shape[side]).filter(isShown);
  const ticktext = tickvals.map((cluster) => {
    const label = plotText(model.clusterLabel(side, cluster, length));
    return cluster === selected ? `<b>${label}</b>` : label;
  });
  return { ...PLAIN_AXIS, tickmode: "array", tickvals, ticktext, ticklabelstandoff: 4 };
}

/** The room that the longest of some ticks needs. A fixed margin spares plotly a second pass over the chart. */
function tickRoom({ ticktext }) {
  const pen = (tickRoom.pen ??= document.createElement("canvas").getContext("2d"));
  pen.font = `bold 11.5px ${getComputedStyle(document.body).fontFamily}`;
  return 6 + Math.max(...ticktext.map((label) => pen.measureText(label.replace(/<\/?b>/g, "")).width));
}

const outline = (x0, x1, y0, y1, line, rest = {}) => ({ type: "rect", x0, x1, y0, y1, line, ...rest });
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
