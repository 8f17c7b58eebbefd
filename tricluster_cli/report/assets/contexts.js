// With further axes: each one's share of the gain, and the contexts as rules.

function showAxes({ tree, nullCriterion, steps }) {
  const total = nullCriterion - steps.criterion[0];
  const clusters = { name: "the clusters alone", changes: null, gain: total - sum(tree.axes.map(({ gain }) => gain)) };
  const parts = [...tree.axes.toSorted((one, other) => other.gain - one.gain), clusters];
  // Clusters or changes may cost nats and pay only through others. Shares of a sum would then mislead.
  const hasShares = total > 0 && parts.every(({ gain }) => gain >= 0);
  byId("axes-help").textContent =
    `The fitted model gains ${nats(total)}, whatever the slider says. A column has the gain of the changes on it, ` +
    `and the clusters have the rest.${hasShares ? "" : " A negative part pays only through the others, so no shares are given."}`;
  const rows = parts.map(({ name, changes, gain }) => {
    const portion = element("td", { className: "portion" }, hasShares ? share(gain, total) : "");
    portion.style.setProperty("--share", percent(hasShares ? gain / total : 0));
    const texts = [visible(name), changes === null ? "" : changes ? whole(changes) : "none found", nats(gain)];
    return element("tr", {}, ...texts.map((text) => element("td", {}, text)), portion);
  });
  const titles = ["column", "changes", "gain", hasShares ? "share of the gain" : ""].map((title) => element("th", {}, title));
  byId("axes").append(element("table", {}, element("thead", {}, element("tr", {}, ...titles)), element("tbody", {}, ...rows)));
}

function showContexts(view) {
  const { model } = view;
  const list = byId("contexts");
  if (list.model !== model) {
    list.model = model;
    const entry = (context) =>
      element(
        "button",
        { className: "choice", context },
        element("span", {}, `${context.number}: ${context.label}`),
        element("span", { className: "hint" }, counted(context.edges, "edge")),
      );
    list.replaceChildren(...model.contexts.map(entry));
  }
  byId("contexts-help").textContent = model.contexts.length
    ? `At this level the changes divide the edges into ${model.contexts.length} contexts. Choose one to see who goes where in it.`
    : "This level of detail has a single context. Move the slider to the right for more.";
  const entries = [...list.children];
  for (const entry of entries)
    entry.onclick = () => view.select({ slice: entry.context === view.slice ? null : entry.context });
  const chosen = entries.find(({ context }) => context === view.slice);
  pressOnly(list, chosen);
}
