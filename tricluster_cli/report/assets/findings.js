// What stands out: the strongest excesses and lacks, overall and in intervals or contexts.

const FINDINGS = { excess: 3, lack: 2 };

/** The largest excesses and lacks in the given slices (null: overall), by Poisson deviance. */
function strongestTraffic(model, slices) {
  const ranked = { excess: [], lack: [] };
  const weakest = (kind) => ranked[kind][FINDINGS[kind] - 1]?.strength ?? 1;
  const consider = (pair, slice, edges, expected) => {
    const kind = edges > expected ? "excess" : "lack";
    const strength = deviance(edges, expected);
    if (strength <= weakest(kind)) return;
    const traffic = model.traffic(...model.endsOf(pair), slice);
    if (traffic.trivial || model.isRepeat(traffic.source, traffic.destination)) return;
    // One for each row of the table that the measure is about, or a single cluster could fill the list.
    const row = slice ? pair : traffic.source;
    if (ranked[kind].some((other) => other.row === row && other.strength >= strength)) return;
    ranked[kind] = [...ranked[kind].filter((other) => other.row !== row), { ...traffic, strength, row }]
      .sort((one, other) => other.strength - one.strength)
      .slice(0, FINDINGS[kind]);
  };
  const { pairEdges } = model;
  const busiestFirst = indices(pairEdges.length).sort((one, other) => pairEdges[other] - pairEdges[one]);
  for (const slice of slices) {
    if (!slice) {
      pairEdges.forEach((edges, pair) => consider(pair, null, edges, model.traffic(...model.endsOf(pair), null).expected));
      continue;
    }
    const expected = (pair) => (pairEdges[pair] * slice.edges) / model.edges;
    slice.pairs.forEach((edges, pair) => consider(pair, slice, edges, expected(pair)));
    // An empty cell's strength is what was expected in it, so only the busiest pairs need a look.
    for (const pair of busiestFirst) {
      if (expected(pair) <= weakest("lack")) break;
      if (!slice.pairs.has(pair)) consider(pair, slice, 0, expected(pair));
    }
  }
  return ranked;
}

function findingButton({ model, select }, traffic, kind) {
  const ends = [traffic.source, traffic.destination].map((cluster, side) => model.sides[side].label(cluster, 15));
  const when = traffic.slice ? ` · ${traffic.slice.label}` : "";
  return element(
    "button",
    { className: "choice", onclick: () => select(traffic) },
    element("span", {}, ends.join(model.data.onePartition ? " ↔ " : " → ")),
    element("span", { className: "hint" }, element("strong", { className: kind }, comparison(traffic)), when),
  );
}

function showFindings(view) {
  const { model, change, slice } = view;
  const groups = [["Overall", [null]]];
  if (slice && !change) groups.unshift([`${slice.kind} ${slice.number}: ${slice.label}`, [slice]]);
  else {
    if (model.contexts.length) groups.push(["In some contexts", model.contexts]);
    if (model.shape[TIME] > 1) groups.push(["At some times", model.intervals]);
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
