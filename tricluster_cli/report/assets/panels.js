// The parts of the page that are text: the controls' values, the members, the findings and the facts.

const MEMBERS_PER_PAGE = 100;
const FINDINGS = { excess: 3, lack: 2 };

const option = (value, text) => element("option", { value }, text);

function showControls({ model, interval, measure, mapSide }) {
  const last = model.data.merges.axis.length;
  Object.assign(byId("slider"), { max: last, value: last - model.step });
  byId("slider").ariaValueText = `${model.shape.join(" by ")}, ${percent(model.informativity)}`;
  byId("coarser").disabled = model.step === last;
  byId("finer").disabled = model.step === 0;
  byId("shape").textContent = model.shape.join(" × ");
  byId("informativity").textContent = percent(model.informativity);
  const intervals = indices(model.shape[TIME]).map((part) => option(part, `${part}: ${model.intervalLabel(part)}`));
  byId("interval").replaceChildren(option("", "All intervals"), ...intervals);
  Object.assign(byId("interval"), { value: interval ?? "", disabled: intervals.length === 1 });
  byId("measure").value = measure;
  byId("map-side").value = mapSide;
}

function showSelection({ model, source, destination, interval }) {
  const traffic = model.traffic(source, destination, interval);
  const when = interval === null ? "" : `, ${model.intervalLabel(interval)}`;
  const className = traffic.edges > traffic.expected ? "excess" : traffic.edges < traffic.expected ? "lack" : "";
  byId("selection").replaceChildren(
    `${clusterCode(SOURCE, source)} → ${clusterCode(DESTINATION, destination)}${when}: `,
    element("strong", { className }, comparison(traffic)),
  );
}

function memberRow(vertices, vertex, isFound) {
  const [name, id] = [vertexName(vertices, vertex), visible(vertices.id[vertex])];
  const typicality = element("td", { className: "typicality" }, vertices.typicality[vertex].toFixed(2));
  typicality.style.setProperty("--share", percent(vertices.typicality[vertex]));
  return element(
    "tr",
    { className: isFound ? "found" : "" },
    element("td", { title: id }, name, name.includes(id) ? "" : element("span", { className: "hint" }, ` ${id}`)),
    element("td", {}, whole(vertices.edges[vertex])),
    typicality,
  );
}

function showMembers(view, side) {
  const { model } = view;
  const name = SIDE_NAMES[side];
  const cluster = view[name];
  const vertices = model.data.vertices[side];
  const members = model.members[side][cluster];
  const panel = byId(`${name}-members`);
  // The chooser outlives a redraw, or it would lose the keyboard at each arrow key.
  if (!panel.firstChild) {
    const chooser = element("select", { ariaLabel: `The ${name} cluster` });
    panel.append(element("h3"), chooser, element("div", { className: "rows" }));
  }
  const [heading, chooser, rows] = panel.children;
  const size = `${counted(members.length, "member")}, ${counted(model.axes[side].edges[cluster], "edge")}`;
  heading.textContent = `${name} cluster · ${size}`;
  chooser.replaceChildren(
    ...indices(model.shape[side]).map((part) => option(part, model.clusterLabel(side, part, 40))),
  );
  chooser.value = cluster;
  chooser.onchange = () => view.select({ [name]: Number(chooser.value) });

  const found = view.found[side];
  const body = element("tbody");
  const more = element("button", { className: "more" });
  let shown = 0;
  more.onclick = () => {
    const page = members.slice(shown, (shown += MEMBERS_PER_PAGE));
    body.append(...page.map((vertex) => memberRow(vertices, vertex, vertex === found)));
    more.hidden = shown >= members.length;
    more.textContent = `Show more (${whole(members.length - shown)} left)`;
  };
  more.onclick();
  const typical = {
    title: "1 for the member that would fit any other cluster worst, 0 for one that could as well move",
  };
  const titles = [
    element("th", {}, "most typical first"),
    element("th", {}, "edges"),
    element("th", typical, "typicality"),
  ];
  const head = element("thead", {}, element("tr", {}, ...titles));
  // A found vertex that ranks below the first page is shown above the list.
  if (members.indexOf(found) >= MEMBERS_PER_PAGE) head.append(memberRow(vertices, found, true));
  rows.replaceChildren(element("table", {}, head, body), more);
  rows.scrollTop = Math.max(0, (rows.querySelector("tr.found")?.offsetTop ?? 0) - 48);
}

function findingButton(view, traffic, kind) {
  const { model } = view;
  const label = (side, cluster) => model.clusterLabel(side, cluster, 15);
  const when = traffic.interval === null ? "" : ` · ${model.intervalLabel(traffic.interval)}`;
  return element(
    "button",
    { className: "choice", onclick: () => view.select(traffic) },
    element("span", {}, `${label(SOURCE, traffic.source)} → ${label(DESTINATION, traffic.destination)}`),
    element("span", { className: "hint" }, element("strong", { className: kind }, comparison(traffic)), when),
  );
}

function showFindings(view) {
  const { model, interval } = view;
  const groups = [["Overall", [null]]];
  if (interval !== null) groups.unshift([model.intervalLabel(interval), [interval]]);
  else if (model.shape[TIME] > 1) groups.push(["At some times", indices(model.shape[TIME])]);
  model.findings ??= new Map();
  const nodes = groups.flatMap(([title, intervals]) => {
    if (!model.findings.has(title)) model.findings.set(title, model.strongest(intervals, FINDINGS.excess));
    const buttons = Object.entries(FINDINGS).flatMap(([kind, count]) =>
      model.findings
        .get(title)
        [kind].slice(0, count)
        .map((traffic) => findingButton(view, traffic, kind)),
    );
    return buttons.length ? [element("h3", {}, title), ...buttons] : [];
  });
  const nothing = element("p", { className: "hint" }, "Every pair of clusters has about the edges expected.");
  byId("findings").replaceChildren(...(nodes.length ? nodes : [nothing]));
}

function showFacts({ model }) {
  const { data } = model;
  const facts = [
    ...data.facts.map(([term, value]) => [term, visible(value)]),
    ["At this level", `criterion ${whole(model.criterion)}, gain ${whole(data.nullCriterion - model.criterion)} nats`],
    ["To save this level", element("code", { id: "command" }, `tricluster coarsen DIR --step ${model.step} -o DIR2`)],
  ];
  byId("facts").replaceChildren(
    ...facts.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]),
  );
}
