// What stands out: the strongest excesses and lacks, overall and in intervals or contexts.

const FINDINGS = { excess: 3, lack: 2 };

/** The largest excesses and lacks in these slices (null: overall), but none that chance would give among so many. */
function strongestTraffic(model, slices) {
  const ranked = { excess: [], lack: [] };
  const filled = model.pairEdges.filter((edges) => edges > 0).length;
  const byChance = Math.log(slices[0] ? filled * model[`${slices[0].kind}s`].length : model.pairEdges.length);
  const weakest = (kind) => ranked[kind][FINDINGS[kind] - 1]?.strength ?? byChance;
  const consider = (pair, slice) => {
    const [source, destination] = model.endsOf(pair);
    if (model.isUndirected && source > destination) return;
    const traffic = model.traffic(source, destination, slice);
    const [kind, strength] = [traffic.evidence > 0 ? "excess" : "lack", Math.abs(traffic.evidence)];
    if (strength <= Math.max(weakest(kind), 1e-9)) return;
    // One for each row of the table that the measure is about, or a single cluster could fill the list.
    const row = slice ? pair : source;
    if (ranked[kind].some((other) => other.row === row && other.strength >= strength)) return;
    ranked[kind] = [...ranked[kind].filter((other) => other.row !== row), { ...traffic, strength, row }]
      .sort((one, other) => other.strength - one.strength)
      .slice(0, FINDINGS[kind]);
  };
  const { pairEdges } = model;
  const busiestFirst = indices(pairEdges.length).sort((one, other) => pairEdges[other] - pairEdges[one]);
  for (const slice of slices) {
    if (!slice) {
      pairEdges.forEach((_, pair) => consider(pair, null));
      continue;
    }
    const expected = (pair) => (pairEdges[pair] * slice.edges) / model.edges;
    slice.pairs.forEach((_, pair) => consider(pair, slice));
    // An empty cell's strength is what was expected in it, so only the busiest pairs need a look.
    for (const pair of busiestFirst) {
      if (expected(pair) <= weakest("lack")) break;
      if (!slice.pairs.has(pair)) consider(pair, slice);
    }
  }
  return ranked;
}

function findingButton({ model, slice, select }, traffic, kind) {
  const { source, destination } = traffic;
  const ends = [source, destination].map((cluster, side) => model.sides[side].label(cluster, 15));
  const isWithin = model.isUndirected && source === destination;
  const when = traffic.slice && traffic.slice !== slice ? ` · ${traffic.slice.label}` : "";
  return element(
    "button",
    { className: "choice", onclick: () => select(traffic) },
    element("span", {}, isWithin ? `Within ${model.sides[SOURCE].label(source, 30)}` : pairInWords(model, ends)),
    element(
      "span",
      { className: "hint" },
      element("strong", { className: kind }, comparison(traffic)),
      ...unbroken(when),
    ),
  );
}

function showFindings(view) {
  const { model, change, slice } = view;
  const groups = [["Overall, against the clusters' sizes", [null]]];
  if (slice && !change) groups.unshift([`${slice.kind} ${slice.number}: ${slice.label}`, [slice]]);
  else {
    if (model.contexts.length) groups.push(["In a context, against the usual share", model.contexts]);
    if (model.shape[TIME] > 1) groups.push(["In time, against the usual share", model.intervals]);
  }
  model.findings ??= new Map();
  const nodes = groups.flatMap(([title, slices]) => {
    if (!model.findings.has(title)) model.findings.set(title, strongestTraffic(model, slices));
    const buttons = Object.entries(model.findings.get(title)).flatMap(([kind, list]) =>
      list.map((traffic) => findingButton(view, traffic, kind)),
    );
    return buttons.length ? [element("h3", {}, title), ...buttons] : [];
  });
  const nothing = element("p", { className: "hint" }, "No pair of clusters stands out at this level of detail.");
  byId("findings").replaceChildren(...(nodes.length ? nodes : [nothing]));
}
