// What the reader has chosen. A part is remembered by one of its leaves, to follow it along the hierarchy.

class Choices {
  constructor(data) {
    this.data = data;
    this.step = data.openingStep;
    this.leaves = [0, 0];
    // At most one of: an interval or a context { kind, leaf }, and a side of a change { fitted, side }.
    this.focus = null;
    this.settings = { measure: "evidence", mapSide: SOURCE, found: [null, null] };
    this.settle();
    const [strongest] = strongestTraffic(this.model, [null]).excess;
    if (strongest) this.remember(strongest);
  }

  /**
   * Takes any of: step, source and destination (parts of `table`, or of the one on the page), slice (null for all
   * edges), change (null to close it), found, measure, mapSide.
   */
  remember({ step, table = this.view.table, source, destination, slice, change, found, measure, mapSide }) {
    [source, destination].forEach((part, side) => {
      const partition = table.sides[side];
      if (part !== undefined && partition.ofLeaf[this.leaves[side]] !== part)
        this.leaves[side] = partition.leafOf(part);
    });
    found?.forEach((vertex, side) => {
      if (vertex !== null) this.leaves[side] = this.data.vertices[side].cluster[vertex];
    });
    if (slice?.kind === "side") this.focus = { fitted: table.fitted, side: slice.number };
    else if (slice !== undefined && (!slice || slice !== this.view.slice))
      this.focus = slice && { kind: slice.kind, leaf: slice.leaf };
    for (const [name, value] of Object.entries({ found, measure, mapSide }))
      this.settings[name] = value ?? this.settings[name];
    if (change === null) [this.focus, this.step] = [null, this.stepBeforeChange ?? this.step];
    if (step !== undefined || !this.focus?.fitted) this.stepBeforeChange = null;
    this.step = step ?? this.step;
    if (change) this.turnTo(change);
  }

  /** Goes to the result itself, whose counts are those of the sentence, and selects the groups that it is about. */
  turnTo(fitted) {
    this.focus = { fitted, side: 1 };
    this.stepBeforeChange ??= this.step;
    this.step = 0;
    this.settle();
    const { sides } = this.change;
    const [about = [null, null]] = fitted.about;
    const named = about.map((leaf, side) => sides[side].ofLeaf[leaf]);
    this.leaves = this.change.strongestBlock(named).map((group, side) => about[side] ?? sides[side].leafOf(group));
    const isAboutDestinations = about[SOURCE] === null && about[DESTINATION] !== null;
    this.settings.mapSide = isAboutDestinations && !this.data.onePartition ? DESTINATION : SOURCE;
  }

  /** Counts what the chosen step and change need. A change that the step has lost comes back with a finer one. */
  settle() {
    if (this.step !== this.model?.step) this.model = new Model(this.data, this.step);
    const fitted = this.focus?.fitted;
    if (!fitted || !this.model.keeps(fitted)) this.change = null;
    else if (this.change?.model !== this.model || this.change.fitted !== fitted)
      this.change = new Change(this.model, fitted);
  }

  /** `source` and `destination` are parts of `table`: the change if there is one, or else the model. */
  get view() {
    const { model, change, focus } = this;
    const table = change ?? model;
    const partsOf = ({ sides }) => this.leaves.map((leaf, side) => sides[side].ofLeaf[leaf]);
    const [source, destination] = partsOf(table);
    const slice = focus?.kind ? model.sliceWith(focus.kind, focus.leaf) : (change?.slices[focus?.side] ?? null);
    return { model, change, table, source, destination, clusters: partsOf(model), slice, ...this.settings };
  }
}
