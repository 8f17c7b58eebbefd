// Every change of the result as a sentence. The list is the same at every step, and says which ones the step keeps.

function changeHeading(model, change) {
  const absent = model.keeps(change) ? "" : " · only at finer levels";
  return `Change ${change.rank} · gain ${nats(change.gain)}${absent}`;
}

const toggleChange = (view, change) => view.select(change === view.change?.fitted ? { change: null } : { change });

/** The entries outlive a redraw, and so keep the keyboard and their place in the list. */
function buildChangeList({ tree }) {
  const entries = tree.ranking.map((number) => {
    const change = tree.changes[number];
    const lines = [
      ["hint", ""],
      ["claim", change.claim],
      ["hint", change.basis],
    ];
    const spans = lines.map(([className, text]) => element("span", { className }, ...unbroken(text)));
    return element("button", { className: "choice", change }, ...spans);
  });
  byId("changes").append(...entries);
  const axes = tree.axes.flatMap((name, axis) =>
    tree.changes.some((change) => change.axis === axis) ? [option(axis, `on ${visible(name)}`)] : [],
  );
  const chooser = Object.assign(byId("change-axis"), { hidden: axes.length < 2 });
  chooser.append(option("", "on any column"), ...axes);
  chooser.onchange = () => {
    for (const entry of entries) entry.hidden = !["", `${entry.change.axis}`].includes(chooser.value);
  };
}

/** Marks one entry of a list, and brings a newly chosen one into sight without moving the page. */
function pressOnly(list, chosen) {
  const isNew = chosen && chosen.ariaPressed !== "true";
  for (const entry of list.children) entry.ariaPressed = entry === chosen;
  if (isNew) {
    const lowest = chosen.offsetTop + chosen.offsetHeight - list.clientHeight;
    list.scrollTop = clamp(list.scrollTop, Math.min(lowest, chosen.offsetTop), chosen.offsetTop);
  }
}

function showChanges(view) {
  const { model } = view;
  const { data } = model;
  const list = byId("changes");
  if (!list.firstChild) buildChangeList(data);
  const kept = `Sentences and gains are those of the result itself. This level keeps ${whole(model.changes.length)}`;
  const level = model.step ? `${kept} of its ${counted(data.tree.changes.length, "change")}. ` : "";
  byId("changes-help").textContent = `${level}Choose one to see its groups below.`;
  const entries = [...list.children];
  for (const entry of entries) {
    const heading = changeHeading(model, entry.change);
    if (entry.firstChild.textContent !== heading) entry.firstChild.textContent = heading;
    entry.classList.toggle("removed", !model.keeps(entry.change));
    entry.onclick = () => toggleChange(view, entry.change);
  }
  const chosen = entries.find(({ change }) => change === view.change?.fitted);
  pressOnly(list, chosen);
  byId("change-level").hidden = !view.change;
}
