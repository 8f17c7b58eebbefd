// Unpacks the result, keeps what is selected, and redraws every view when that changes.

const CHARTS = {
  "informativity-curve": drawInformativity,
  "heat-map": drawHeatMap,
  timeline: drawTimeline,
  "cluster-map": drawClusterMap,
  "flow-map": drawFlowMap,
  trace: drawTrace,
};

async function unpack(base64) {
  const packed = atob(base64);
  const bytes = new Uint8Array(packed.length);
  for (let index = 0; index < packed.length; index++) bytes[index] = packed.charCodeAt(index);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

class Page {
  constructor(data) {
    this.data = data;
    this.atlas = buildAtlas(data);
    this.wantedStep = data.openingStep;
    this.model = new Model(data, this.wantedStep);
    const [strongest] = this.model.strongest([null], 1).excess;
    // A selected part is remembered by one of its leaves, so that it can be followed along the hierarchy.
    this.leaves = [0, 0, null];
    this.settings = { measure: "information", mapSide: SOURCE, found: [null, null] };
    if (strongest) this.remember(strongest);
  }

  /** Takes any of: step, source, destination, interval (numbered as on the page now), found, measure, mapSide. */
  remember({ step, source, destination, interval, found, measure, mapSide }) {
    [source, destination, interval].forEach((part, axis) => {
      const { parts, ofLeaf } = this.model.axes[axis];
      if (part === null) this.leaves[axis] = null;
      else if (part !== undefined && ofLeaf[this.leaves[axis]] !== part) this.leaves[axis] = parts[part].first;
    });
    found?.forEach((vertex, side) => {
      if (vertex !== null) this.leaves[side] = this.data.vertices[side].cluster[vertex];
    });
    for (const [name, value] of Object.entries({ found, measure, mapSide }))
      this.settings[name] = value ?? this.settings[name];
    this.wantedStep = step ?? this.wantedStep;
  }

  /** A dragged slider asks for more steps than can be drawn; only the latest is. */
  select(change) {
    this.remember(change);
    document.body.ariaBusy = "true";
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  get view() {
    const { model } = this;
    const [source, destination, interval] = this.leaves.map((leaf, axis) => model.axes[axis].ofLeaf[leaf] ?? null);
    const select = (change) => this.select(change);
    return { model, source, destination, interval: model.shape[TIME] > 1 ? interval : null, ...this.settings, select };
  }

  async draw() {
    if (this.wantedStep !== this.model.step) this.model = new Model(this.data, this.wantedStep);
    const { view, atlas } = this;
    showTooltip(null);
    showControls(view);
    showSelection(view);
    showFindings(view);
    showFacts(view);
    for (const side of SIDES) showMembers(view, side);

    // Charts in sight come first, and the page gets a turn between them: a newer selection cuts the rest short.
    const turn = (this.turn = Symbol());
    const offScreen = (id) => {
      const { top, bottom } = byId(id).getBoundingClientRect();
      return Math.max(0, top - innerHeight, -bottom);
    };
    for (const id of [...this.charts.keys()].sort((one, other) => offScreen(one) - offScreen(other))) {
      if (offScreen(id) > 0) await new Promise((resolve) => setTimeout(resolve));
      if (this.turn !== turn || this.frame) return;
      this.charts.get(id)(view, atlas);
      // The search's trace does not depend on the selection.
      if (id === "trace") this.charts.delete(id);
    }
    document.body.ariaBusy = "false";
  }

  listen() {
    const last = this.data.merges.axis.length;
    const stepBy = (merges) => () => this.select({ step: clamp(this.wantedStep + merges, 0, last) });
    byId("slider").oninput = ({ target }) => this.select({ step: last - Number(target.value) });
    byId("coarser").onclick = stepBy(1);
    byId("finer").onclick = stepBy(-1);
    byId("interval").onchange = ({ target }) =>
      this.select({ interval: target.value === "" ? null : Number(target.value) });
    byId("measure").onchange = ({ target }) => this.select({ measure: target.value });
    byId("map-side").onchange = ({ target }) => this.select({ mapSide: Number(target.value) });
    byId("heat-map").onclick = (event) => clickedLabel(event) && this.select(clickedLabel(event));
    addEventListener("resize", () => this.select({}));
    listenToSearch(() => this.view);
  }

  /** Writes the heading, and takes away the views that this result has nothing for. */
  arrange() {
    byId("overview").textContent = this.data.overview;
    Object.assign(byId("notice"), { hidden: !this.data.notice, textContent: this.data.notice });
    const unused = this.atlas ? [] : ["cluster-map-panel", "flow-map-panel"];
    if (this.data.shape[TIME] === 1) {
      unused.push("interval-control", "time-panel");
      document.body.classList.add("no-time");
    }
    if (this.data.merges.axis.length === 0) {
      unused.push("detail", "kept", "coarser", "finer", "measure-control", "selection");
      unused.push("heat-panel", "findings-panel", "flow-map-panel");
      document.body.classList.add("no-structure");
      byId("selection-panel").firstElementChild.textContent = "The vertices";
    }
    for (const id of unused) byId(id).hidden = true;
    this.charts = new Map(Object.entries(CHARTS).filter(([id]) => !byId(id).closest("[hidden]")));
    document.body.classList.remove("loading");
  }
}

try {
  const page = new Page(await unpack(byId("data").textContent));
  page.arrange();
  page.listen();
  await page.draw();
} catch (failure) {
  byId("overview").textContent = `This page could not be drawn (${failure}). It needs a browser from 2023 or later.`;
  throw failure;
}
