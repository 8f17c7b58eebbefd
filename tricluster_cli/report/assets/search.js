// The search box: finds a vertex by any part of its id or name, whatever the case and accents.

const MOST_MATCHES = 8;

const folded = (text) => visible(text).normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** One entry for each id, with its position among the sources and among the destinations. Busiest first. */
function buildSearchIndex({ vertices }) {
  const entries = new Map();
  for (const side of SIDES) {
    const table = vertices[side];
    table.id.forEach((id, vertex) => {
      if (!entries.has(id)) {
        entries.set(id, {
          id,
          key: folded(id),
          name: folded(table.name?.[vertex] ?? ""),
          found: [null, null],
          edges: 0,
        });
      }
      entries.get(id).found[side] = vertex;
      entries.get(id).edges += table.edges[vertex];
    });
  }
  return [...entries.values()].sort((one, other) => other.edges - one.edges);
}

function findVertices(index, text) {
  const wanted = folded(text.trim());
  const ranks = [[], [], []];
  for (const entry of index) {
    if (entry.id === text) ranks[0].push(entry);
    else if (entry.key === wanted || entry.name === wanted) ranks[1].push(entry);
    else if (entry.key.includes(wanted) || entry.name.includes(wanted)) ranks[2].push(entry);
  }
  return ranks.flat();
}

function matchButton(view, { id, found }) {
  const { model } = view;
  const sides = SIDES.filter((side) => found[side] !== null);
  const name = vertexName(model.data.vertices[sides[0]], found[sides[0]]);
  const places = distinctSides(model)
    .filter(({ side }) => found[side] !== null)
    .map((partition) => `${partition.memberNouns[0]} in ${partition.codeOfVertex(found[partition.side])}`);
  const onclick = () => {
    byId("matches").hidden = true;
    view.select({ found });
  };
  return element(
    "button",
    { className: "choice", onclick },
    element("span", {}, name, mentions(name, visible(id)) ? "" : ` (${visible(id)})`),
    element("span", { className: "hint" }, places.join(", ")),
  );
}

function listenToSearch(currentView) {
  const [box, list] = [byId("search"), byId("matches")];
  let index;
  box.addEventListener("input", () => box.value === "" && currentView().select({ found: [null, null] }));
  box.oninput = box.onfocus = () => {
    list.hidden = box.value.trim() === "";
    if (list.hidden) return;
    index ??= buildSearchIndex(currentView().model.data);
    const matches = findVertices(index, box.value);
    list.replaceChildren(...matches.slice(0, MOST_MATCHES).map((entry) => matchButton(currentView(), entry)));
    const note = (text) => list.append(element("div", { className: "hint" }, text));
    if (matches.length === 0) note("No vertex matches.");
    if (matches.length > MOST_MATCHES) note(`${whole(matches.length - MOST_MATCHES)} more: keep typing.`);
  };
  byId("finder").onkeydown = (event) => {
    const stops = [box, ...list.querySelectorAll("button")];
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + move]?.focus();
    }
    if (event.key === "Enter" && event.target === box && !list.hidden) stops[1]?.click();
    if (event.key === "Escape") list.hidden = true;
  };
  document.addEventListener("pointerdown", ({ target }) => (list.hidden ||= !byId("finder").contains(target)));
}
