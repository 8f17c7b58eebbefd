// What the charts over time share: the axis, each interval's rate of edges, and the marks of a stretch.

const RATE_UNITS = [
  ["second", 1e3],
  ["minute", 6e4],
  ["hour", 36e5],
  ["day", 864e5],
];
const RATE_MARGIN = 96;
const SIDE_TINTS = ["#d99a00", ACCENT];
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
  if (!calendar) {
    const length = 10 ** Math.floor(Math.log10((to - from) / 20));
    return [length === 1 ? "unit of time" : `${rough(length)} units`, length];
  }
  return RATE_UNITS.findLast(([, length]) => 20 * length <= to - from) ?? RATE_UNITS[0];
}

const volume = (model, slice) => `${counted(slice.edges, "edge")} (${share(slice.edges, model.edges)} of all)`;

class TimeFrame {
  constructor(model) {
    this.model = model;
    this.time = model.data.time;
    this.pieces = timePieces(model);
    this.range = openingTimeRange(this.time);
    this.piecesOf = model.intervals.map(() => []);
    for (const piece of this.pieces) this.piecesOf[piece.interval].push(piece);
    [this.unit, this.unitLength] = rateUnit(this.time, this.range);
  }

  /** As text, because plotly would read a number in the viewer's own time zone. */
  onAxis = (at) => (this.time.calendar && at !== null ? new Date(at).toISOString().slice(0, -1) : at);

  middle = ({ from, to }) => (from + to) / 2;

  /** From an interval's first time to its last, as `show` has it: the gap to the next may be a night, or years. */
  length(interval) {
    const { cycle, begins, ends, from, to } = this.time;
    const { first, last } = this.model.axes[TIME].parts[interval];
    const drawn = sum(this.piecesOf[interval].map((piece) => piece.to - piece.from));
    if (cycle && this.model.shape[TIME] === 1) return drawn;
    const wraps = cycle && ends[last] < begins[first];
    return ends[last] - begins[first] + (wraps ? to - from : 0) || drawn;
  }

  rate(interval) {
    return (this.unitLength * this.model.intervals[interval].edges) / (this.length(interval) || 1);
  }

  /** The part of a piece that its interval lasts. What comes before a cycle's end is its first part. */
  filled(piece) {
    const [early, late] = this.piecesOf[piece.interval];
    const spent = late && piece === early ? late.to - late.from : 0;
    return { from: piece.from, to: clamp(piece.from + this.length(piece.interval) - spent, piece.from, piece.to) };
  }

  /** The pieces, and a column without an interval for each long gap between two. */
  get columns() {
    const longGap = (this.range[1] - this.range[0]) / 50;
    return this.pieces.flatMap((piece) => {
      const to = Math.max(this.filled(piece).to, piece.from + longGap);
      return piece.to - to > longGap
        ? [
            { ...piece, to },
            { interval: null, from: to, to: piece.to },
          ]
        : [piece];
    });
  }

  get xaxis() {
    const { calendar, clock, unit } = this.time;
    return {
      ...PLAIN_AXIS,
      type: calendar ? "date" : "linear",
      range: this.range.map(this.onAxis),
      tickformat: TICK_FORMATS[clock],
      exponentformat: "none",
      ticks: "outside",
      tickangle: 0,
      nticks: calendar ? 0 : 6,
      title: { ...axisTitle(plotText(unit)), standoff: 2 },
    };
  }

  /** The bars of the rate go on the axis y2, and their targets for the mouse on y4. */
  rateAxes(domain) {
    const title = axisTitle(`edges per<br>${this.unit}`);
    return {
      yaxis2: { ...IN_FULL, domain, gridcolor: GRID, nticks: 3, fixedrange: true, title },
      yaxis4: { ...HIDDEN_AXIS, overlaying: "y2", range: [0, 1] },
    };
  }

  rateBars({ slice }) {
    const { pieces, model } = this;
    const bars = (spans) => ({
      type: "bar",
      x: spans.map(this.middle).map(this.onAxis),
      width: spans.map(({ from, to }) => to - from),
    });
    const color = pieces.map(({ interval }) =>
      model.intervals[interval] === slice ? ACCENT : interval % 2 ? "#97a4b3" : "#b6c0cb",
    );
    // The outline keeps an interval in sight that is narrower than a pixel.
    const marker = { color, line: { color, width: 0.6 } };
    const y = pieces.map(({ interval }) => this.rate(interval));
    return [
      { ...bars(pieces.map((piece) => this.filled(piece))), y, yaxis: "y2", marker, hoverinfo: "skip" },
      // Full-height and invisible, so that a quiet interval is as easy to click as a busy one.
      { ...bars(pieces), y: pieces.map(() => 1), yaxis: "y4", marker: { opacity: 0 }, hoverinfo: "none" },
    ];
  }

  describeBar({ pointNumber }) {
    const { number, label, edges } = this.model.intervals[this.pieces[pointNumber].interval];
    const rate = `${rough(this.rate(number))} per ${this.unit}`;
    return [`Interval ${number}: ${label}`, `${counted(edges, "edge")} (${share(edges, this.model.edges)}), ${rate}`];
  }

  chooseBar(view, { pointNumber }) {
    const slice = this.model.intervals[this.pieces[pointNumber].interval];
    view.select({ slice: slice === view.slice ? null : slice });
  }

  /** Where a slot of the tree lies on the axis: in two pieces if it wraps round a cycle's end. */
  piecesOfSlot(slot) {
    const { cycle, start, from, to } = this.time;
    const { opening } = this.model.data.tree;
    const [first, end] = stretchOf(this.model.data, slot).map((place) => start[(place + opening) % start.length]);
    if (first < end) return [{ from: first, to: end }];
    return [{ from: first, to }, ...(cycle && end > from ? [{ from, to: end }] : [])];
  }

  /** Frames the chosen interval or context, or the two sides of the chosen change. A tint would falsify a heat map. */
  marks({ change, slice }, top, isTinted = false) {
    const box = ({ from, to }, line, rest) =>
      outline(this.onAxis(from), this.onAxis(to), 0, top, line, { yref: "paper", ...rest });
    if (change?.fitted.axis === ON_TIME) {
      return change.slices.flatMap(({ slot }, side) => {
        const tint = SIDE_TINTS[side];
        const fill = isTinted ? { fillcolor: `${tint}18`, layer: "below" } : {};
        return this.piecesOfSlot(slot).map((piece) => box(piece, { color: tint, width: 1.5 }, fill));
      });
    }
    const isAllTime = ([first, end]) => end - first === this.time.start.length;
    if (!slice || (slice.kind !== "interval" && isAllTime(stretchOf(this.model.data, slice.slot)))) return [];
    const pieces = slice.kind === "interval" ? this.piecesOf[slice.number] : this.piecesOfSlot(slice.slot);
    return pieces.map((piece) => box(piece, { color: ACCENT, width: 2 }));
  }
}
