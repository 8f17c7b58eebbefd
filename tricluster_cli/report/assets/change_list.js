// Every change of the result as a sentence. The list is the same at every step, and says which ones the step keeps.

function changeHeading(model, change) {
  const absent = model.keeps(change) ? "" : " · only at finer levels";
  return `Change ${change.rank} · fitted gain ${nats(change.gain)}${absent}`;
}

const toggleChange = (view, change) => view.select(change === view.change?.fitted ? { slice: null } : { change });

/** The entries outlive a redraw, and so keep the keyboard and their place in the list. */
function buildChangeList({ tree }) {
  const entries = tree.ranking.map((number) => {
    const sentence = element("span", { className: "sentence" }, tree.changes[number].sentence);
    const entry = element("button", { className: "choice" }, element("span", { className: "hint" }), sentence);
    return Object.assign(entry, { change: tree.changes[number] });
  });
  byId("changes").append(...entries);
  const axes = tree.axes.flatMap(({ name, changes }, axis) => (changes ? [option(axis, `on ${visible(name)}`)] : []));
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
  const fitted = data.shape.slice(0, TIME).join(" × ");
  const kept = `This level keeps ${whole(model.changes.length)} of the ${whole(data.tree.changes.length)}.`;
  const level = model.step ? `These sentences are about the fitted ${fitted} clusters, whatever the slider says. ${kept} ` : "";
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
