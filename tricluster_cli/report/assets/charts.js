// What all charts share: the look, labels, tooltips and clicks.

const INK = "#1d2530";
const MUTED = "#5b6675";
const GRID = "#e8ecf0";
const ACCENT = "#0f766e";
const TREE = { mode: "lines", line: { color: "#8793a1", width: 1 }, hoverinfo: "skip" };
const PLAIN_AXIS = { showgrid: false, zeroline: false, ticks: "" };
const HIDDEN_AXIS = { visible: false, fixedrange: true };
const CAPTION = { showarrow: false, xref: "paper", yref: "paper", font: { color: MUTED } };
// Left to itself, plotly writes 1.2B and 400µ.
const IN_FULL = { exponentformat: "none", separatethousands: true };
const axisTitle = (text) => ({ text, font: { size: 11.5, color: MUTED } });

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
      modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "resetScale2d", SAVE_PICTURE]],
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

/** The lines that set a pair's edges against what they are compared with. */
function trafficInWords(traffic) {
  const { table, source, destination, slice, edges } = traffic;
  if (slice?.kind === "side") return table.sharesInWords(traffic);
  if (traffic.trivial) return ["One vertex to itself: no edge."];
  const className = edges > traffic.expected ? "excess" : edges < traffic.expected ? "lack" : "";
  const lines = [element("strong", { className }, comparison(traffic))];
  if (!slice) return lines;
  const overall = share(table.traffic(source, destination, null).edges, table.edges);
  const here = `${share(edges, slice.edges)} of this ${slice.kind}'s ${counted(slice.edges, "edge")}`;
  return [...lines, `${here}, against ${overall} of all edges`];
}

function describeTraffic(traffic) {
  const { table, slice } = traffic;
  const words = table.isUndirected ? ["Between", "and"] : ["From", "to"];
  const ends = [traffic.source, traffic.destination].map(
    (part, side) => `${words[side]} ${part === ALL ? "anywhere" : table.sides[side].label(part)}`,
  );
  if (slice?.kind === "side") return [...ends, ...trafficInWords(traffic)];
  const information = `Evidence ${nats(Math.abs(traffic.evidence))}, mutual information ${nats(traffic.information)}`;
  return [...ends, ...(slice ? [slice.label] : []), ...trafficInWords(traffic), information];
}

const pairInWords = ({ isUndirected }, ends) => ends.join(isUndirected ? " ↔ " : " → ");

/** The captions of a heat map's rows and columns, at their `middle` and across their `margin`. */
function sideCaptions({ sides, isUndirected }, middle, margin) {
  const [rows, columns] = SIDES.map((side) => `${isUndirected ? "" : ["FROM ", "TO "][side]}${sides[side].title}`);
  return [
    { ...CAPTION, text: rows, textangle: -90, x: 0, xshift: -margin[SOURCE], y: middle[SOURCE], yanchor: "middle" },
    { ...CAPTION, text: columns, x: middle[DESTINATION], xanchor: "center", y: 0, yshift: -margin[DESTINATION] },
  ];
}

function partTick(partition, part, selected, length) {
  const label = plotText(partition.label(part, length));
  return part === selected ? `<b>${label}</b>` : label;
}

const labelledTicks = (tickvals, ticktext) => ({
  ...PLAIN_AXIS,
  tickmode: "array",
  tickvals,
  ticktext,
  ticklabelstandoff: 4,
});

/** Ticks for as many parts as fit in `pixels`. The selected one always has its label, in bold. */
function partTicks(partition, selected, pixels, length) {
  const stride = Math.ceil((13 * partition.size) / pixels);
  const isShown = (part) => part === selected || (part % stride === 0 && Math.abs(part - selected) >= stride);
  const tickvals = indices(partition.size).filter(isShown);
  return labelledTicks(
    tickvals,
    tickvals.map((part) => partTick(partition, part, selected, length)),
  );
}

/** The room that the longest of some ticks needs. A fixed margin spares plotly a second pass over the chart. */
function tickRoom({ ticktext }) {
  const pen = (tickRoom.pen ??= document.createElement("canvas").getContext("2d"));
  pen.font = `bold 11.5px ${getComputedStyle(document.body).fontFamily}`;
  return 6 + Math.max(...ticktext.map((label) => pen.measureText(label.replace(/<\/?b>/g, "")).width));
}

const outline = (x0, x1, y0, y1, line, rest = {}) => ({ type: "rect", x0, x1, y0, y1, line, ...rest });
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
