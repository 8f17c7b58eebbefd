// The red and blue scale, and legends.

const LACK_TO_EXCESS = ["#2166ac", "#67a9cf", "#d1e5f0", "#fafafa", "#fddbc7", "#ef8a62", "#b2182b"];
const SHADES = LACK_TO_EXCESS.map((colour, index) => [index / (LACK_TO_EXCESS.length - 1), colour]);
const HEAT = {
  type: "heatmap",
  zmin: -1,
  zmax: 1,
  colorscale: SHADES,
  showscale: false,
  hoverinfo: "none",
  hoverongaps: false,
};
const DEEPEST_RATIO = 8;
const LEAST_DEEPEST_EVIDENCE = 20;

/** The added edge keeps a cell with next to no traffic pale. */
function ratioScale() {
  const depth = ({ edges, expected }) => Math.log((edges + 1) / (expected + 1)) / Math.log(DEEPEST_RATIO);
  return {
    shadeOf: (traffic) => clamp(depth(traffic), -1, 1),
    ends: [`1/${DEEPEST_RATIO} of expected`, `${DEEPEST_RATIO} times expected`],
  };
}

/** A lack's term is always small beside the largest excess, so blue has its own end, and both a square root. */
function informationScale(cells) {
  const excess = cells.reduce((most, { information }) => Math.max(most, information), 0);
  const lack = cells.reduce((most, { information }) => Math.max(most, -information), excess / 4);
  const hasEmpty = cells.some(({ edges, expected, trivial }) => edges === 0 && expected >= 1 && !trivial);
  return {
    shadeOf: ({ information: term }) => (term > 0 ? Math.sqrt(term / excess) : -Math.sqrt(-term / lack)),
    ends: lack > 1e-12 ? [nats(-lack), `+${nats(excess)}`] : null,
    note: hasEmpty ? "· no edge counts as 0 (white)" : "",
  };
}

/** A pair that falls silent is deep blue. A chart that has only what chance would give stays pale. */
function evidenceScale(cells) {
  const most = cells.reduce((top, { evidence }) => Math.max(top, Math.abs(evidence)), LEAST_DEEPEST_EVIDENCE);
  return {
    shadeOf: ({ evidence }) => Math.sign(evidence) * Math.sqrt(Math.abs(evidence) / most),
    ends: cells.length ? ["", ""] : null,
    note: `· deepest at ${nats(most)} of evidence`,
  };
}

const SCALES = { evidence: evidenceScale, information: informationScale, ratio: ratioScale };

/** Turns rows of traffic into shades from -1 (lack) to 1 (excess), and writes the legend that explains them. */
function shade(rows, measure, legendId) {
  const cells = rows.flat();
  const slice = cells[0]?.slice;
  const { shadeOf, ends, note = "" } = SCALES[measure](cells);
  const ramp = element("span", { className: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${LACK_TO_EXCESS})`;
  const word = (className, ofShare) => element("strong", { className }, slice ? ofShare : className);
  const [lack, excess] = [word("lack", "smaller share"), word("excess", "larger share")];
  showLegend(legendId, ends ? [lack, ends[0], ramp, ends[1], excess, note] : []);
  return rows.map((row) => row.map((traffic) => (ends && !traffic.trivial ? shadeOf(traffic) : 0)));
}

function legendKey(glyph, colour, text) {
  const mark = element("span", {}, `${glyph} `);
  mark.style.color = colour;
  return element("span", {}, mark, text);
}

function showLegend(id, items) {
  const nodes = items.filter(Boolean).map((item) => (typeof item === "string" ? element("span", {}, item) : item));
  byId(id).replaceChildren(...nodes);
}
