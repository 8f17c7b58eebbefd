// The members of the selected clusters or groups, with their known classes and how sure their place is.

const MEMBERS_PER_PAGE = 100;

function unsureTag(stability) {
  const figure = (Math.floor(100 * stability + 1e-9) / 100).toFixed(2);
  const title = `Stability ${figure}: 1 if every other search agrees`;
  return element("span", { className: "unsure", title }, `unsure ${figure}`);
}

/** To follow the help of a chart whose labels may have the mark. */
function unsureNote({ sides }) {
  const isMarked = sides.some((partition) => indices(partition.size).some((part) => partition.isUnsure(part)));
  const isHidden = sides.some(({ stability, isFitted }) => stability && isFitted.includes(false));
  return (
    (isMarked ? " A ? means unsure: other searches often place the members differently." : "") +
    (isHidden ? " Only the fitted clusters have a stability, so merged ones are never marked as unsure." : "")
  );
}

function memberRow(partition, vertex, isFound) {
  const { vertices } = partition;
  const id = visible(vertices.id[vertex]);
  const name = visible(vertices.name?.[vertex] ?? id);
  const typicality = element("td", { className: "typicality" }, vertices.typicality[vertex].toFixed(2));
  typicality.style.setProperty("--share", percent(vertices.typicality[vertex]));
  const hint = (text) => element("span", { className: "hint" }, ` ${text}`);
  const label = vertices.label?.[vertex] ?? null;
  const notes = [
    mentions(name, id) ? "" : hint(id),
    label === null || visible(label) === name ? "" : hint(`· ${visible(label)}`),
    ...(partition.isUnsureOf(vertex) ? [" ", unsureTag(vertices.stability[vertex])] : []),
  ];
  return element(
    "tr",
    { className: isFound ? "found" : "" },
    element("td", { title: id }, name, ...notes),
    element("td", {}, whole(vertices.edges[vertex])),
    typicality,
  );
}

function memberNotes({ model, change }, partition, part) {
  const { side, vertices } = partition;
  const notes = [];
  if (change) {
    const codes = change.clustersIn(side, part).map((cluster) => model.sides[side].code(cluster));
    notes.push([`${counted(codes.length, "cluster")}: ${shorten(codes.join(", "), 48)}`]);
  }
  if (vertices.label) notes.push([`${byClassColumn(model.data)}: ${makeUpInWords(makeUp(partition, part))}`]);
  if (partition.isUnsure(part))
    notes.push([unsureTag(partition.stability[part]), " Other searches often place its members differently."]);
  return notes.map((note) => element("div", {}, ...note));
}

function showMembers(view, side) {
  const name = SIDE_NAMES[side];
  const partition = view.table.sides[side];
  const { title } = partition;
  const part = view[name];
  const members = partition.members[part];
  const panel = byId(`${name}-members`);
  // The chooser outlives a redraw, or it would lose the keyboard at each arrow key.
  if (!panel.firstChild) {
    const boxes = ["notes hint", "rows"].map((className) => element("div", { className }));
    panel.append(element("h3"), element("select"), ...boxes);
  }
  const [heading, chooser, notes, rows] = panel.children;
  const edges = `${counted(partition.edges[part], partition.edgeNoun)}${view.change ? " in the log" : ""}`;
  heading.replaceChildren(title, element("span", {}, ` · ${counted(members.length, "member")}, ${edges}`));
  chooser.replaceChildren(...indices(partition.size).map((each) => option(each, partition.label(each, 40))));
  Object.assign(chooser, { value: part, ariaLabel: `The ${title}` });
  chooser.onchange = () => view.select({ [name]: Number(chooser.value) });
  notes.replaceChildren(...memberNotes(view, partition, part));

  // Both ends of an undirected pair may be one cluster, which is then listed once.
  const isRepeat = side === DESTINATION && view.table.isUndirected && part === view.source;
  panel.classList.toggle("repeat", isRepeat);
  if (isRepeat) {
    heading.replaceChildren("and the same, or another");
    return [notes, rows].forEach((box) => box.replaceChildren());
  }

  const found = view.found[side];
  const body = element("tbody");
  const more = element("button", { className: "more" });
  let shown = 0;
  more.onclick = () => {
    const page = members.slice(shown, (shown += MEMBERS_PER_PAGE));
    body.append(...page.map((vertex) => memberRow(partition, vertex, vertex === found)));
    more.hidden = shown >= members.length;
    more.textContent = `Show more (${whole(members.length - shown)} left)`;
  };
  more.onclick();
  const typical = {
    title: "1 for the member that would fit any other cluster worst, 0 for one that could as well move",
  };
  const titles = [
    element("th", {}, view.change ? "member" : "most typical first"),
    element("th", {}, "edges"),
    element("th", typical, "typicality"),
  ];
  const head = element("thead", {}, element("tr", {}, ...titles));
  // A found vertex that ranks below the first page is shown above the list.
  if (members.indexOf(found) >= MEMBERS_PER_PAGE) head.append(memberRow(partition, found, true));
  rows.replaceChildren(element("table", {}, head, body), more);
  rows.scrollTop = Math.max(0, (rows.querySelector("tr.found")?.offsetTop ?? 0) - 48);
}
