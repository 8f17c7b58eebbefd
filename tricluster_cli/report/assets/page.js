// Unpacks the result, and redraws every view when the selection changes.

const CHARTS = {
  "informativity-curve": drawInformativity,
  "change-chart": drawChangeChart,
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

/** Adds what follows from the content, and is the same at every step. */
function prepared(data) {
  data.cells = new Cells(data.cells, data.shape[DESTINATION]);
  for (const vertices of data.vertices) vertices.sharedNames = sharedNames(vertices);
  if (data.onePartition) data.vertices.push(data.vertices[SOURCE]);
  if (data.tree?.cells) data.tree.cells = new Cells(data.tree.cells, data.shape[DESTINATION]);
  data.tree?.ranking.forEach((number, place) => (data.tree.changes[number].rank = place + 1));
  return data;
}

class Page {
  constructor(data) {
    this.data = data;
    this.atlas = buildAtlas(data);
    this.selection = new Choices(data);
  }

  /** A dragged slider asks for more steps than can be drawn; only the latest is. */
  select(choice) {
    this.selection.remember(choice);
    document.body.ariaBusy = "true";
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  get view() {
    return { ...this.selection.view, select: (choice) => this.select(choice) };
  }

  async draw() {
    this.selection.settle();
    const { view, atlas } = this;
    showTooltip(null);
    showControls(view);
    showSelection(view);
    showFindings(view);
    showFacts(view);
    if (this.data.tree) showChanges(view);
    if (this.data.tree?.cells) showContexts(view);
    if (this.data.classColumn !== null) showClasses(view);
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
    const { levels } = this.data;
    const stepBy = (by) => () =>
      this.select({ step: levels[clamp(levels.indexOf(this.selection.step) + by, 0, levels.length - 1)] });
    byId("slider").oninput = ({ target }) => this.select({ step: levels.at(-1 - Number(target.value)) });
    byId("coarser").onclick = stepBy(1);
    byId("finer").onclick = stepBy(-1);
    byId("interval").onchange = ({ target }) => {
      const { intervals, contexts } = this.view.model;
      this.select({ slice: [...intervals, ...contexts].find((slice) => sliceValue(slice) === target.value) ?? null });
    };
    byId("change-side").onchange = ({ target }) => this.select({ slice: this.view.change.slices[target.value] });
    byId("measure").onchange = ({ target }) => this.select({ measure: target.value });
    byId("map-side").onchange = ({ target }) => this.select({ mapSide: Number(target.value) });
    byId("heat-map").onclick = (event) => clickedLabel(event) && this.select(clickedLabel(event));
    addEventListener("resize", () => this.select({}));
    listenToSearch(() => this.view);
  }

  /** Writes the heading, and takes away the views that this result has nothing for. */
  arrange() {
    byId("overview").replaceChildren(...unbroken(this.data.overview));
    const { advice, tree } = this.data;
    byId("notice").replaceChildren(...advice.map((paragraph) => element("p", {}, ...unbroken(paragraph))));
    byId("notice").hidden = advice.length === 0;
    const unused = this.atlas ? [] : ["cluster-map-panel", "flow-map-panel"];
    // A chosen change shows in the heat map and on the maps, which must then be together.
    if (tree) byId("flow-map-panel").after(byId("time-panel"), byId("findings-panel"));
    else unused.push("changes-panel", "change-chart-panel");
    if (this.data.classColumn === null) unused.push("classes-panel");
    if (this.data.onePartition) {
      unused.push("map-side");
      byId("shape-names").textContent = "clusters × intervals";
    }
    if (tree?.cells) {
      byId("interval-name").textContent = "Context or time";
      showDivisions(this.view);
    } else unused.push("contexts-panel");
    // The clusters and time are always there.
    if (this.data.gainShares.length > 2) showAxes(this.data);
    else unused.push("axes-panel");
    if (this.data.shape[TIME] === 1) {
      unused.push("change-chart-panel", "time-panel", ...(tree ? [] : ["interval-control"]));
      document.body.classList.add("no-time");
    }
    if (this.data.merges.axis.length === 0) {
      unused.push("detail", "kept", "coarser", "finer", "measure-control", "selection");
      unused.push("heat-panel", "findings-panel", "flow-map-panel");
      document.body.classList.add("no-structure");
    }
    for (const id of unused) byId(id).hidden = true;
    this.charts = new Map(Object.entries(CHARTS).filter(([id]) => !byId(id).closest("[hidden]")));
    document.body.classList.remove("loading");
  }
}

try {
  const page = new Page(prepared(await unpack(byId("data").textContent)));
  page.arrange();
  page.listen();
  await page.draw();
} catch (failure) {
  byId("overview").textContent = `This page could not be drawn (${failure}). It needs a browser from 2023 or later.`;
  throw failure;
}
