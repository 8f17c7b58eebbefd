// With further axes: each one's share of the gain, and the contexts as rules.

function showAxes({ gainShares, nullCriterion, steps }) {
  const hasLoss = gainShares.some(({ gain }) => gain < 0);
  byId("axes-help").textContent =
    `The result gains ${nats(nullCriterion - steps.criterion[0])}. A column has the gain of the changes on it, ` +
    `and the clusters have the rest.${hasLoss ? " What is negative pays only together with other changes." : ""}`;
  const rows = gainShares.map(({ axis, changes, gain, share: part }) => {
    const portion = element("td", { className: "portion" }, gain < 0 ? "" : share(part, 1));
    portion.style.setProperty("--share", percent(part));
    const texts = axis === null ? ["the clusters", ""] : [visible(axis), changes ? whole(changes) : "none"];
    return element("tr", {}, ...[...texts, nats(gain)].map((text) => element("td", {}, text)), portion);
  });
  const titles = ["", "changes", "gain", "share of the gain"].map((title) => element("th", {}, title));
  byId("axes").append(
    element("table", {}, element("thead", {}, element("tr", {}, ...titles)), element("tbody", {}, ...rows)),
  );
}

/** How two sets of a category's values differ, added up over the changes that part them. */
function showDivisions({ model: { data }, select }) {
  const fitted = { sides: SIDES.map((side) => new Partition(data, side, indices(data.shape[side]))) };
  const entry = (difference) => {
    const side = difference.side === "destination" ? DESTINATION : SOURCE;
    const word = { source: "From", destination: "To", vertex: "At" }[difference.side];
    const choice = { step: 0, slice: null, table: fitted, [SIDE_NAMES[side]]: difference.cluster };
    return element(
      "button",
      { className: "choice", onclick: () => select(choice) },
      element("span", {}, `${word} ${fitted.sides[side].label(difference.cluster, 30)}`),
      element("strong", { className: difference.kind }, comparison(difference, fitted.sides[side].edgeNoun)),
    );
  };
  const nodes = data.tree.divisions.flatMap(({ rule, other_rule, changes, edges, other_edges, differences }) => {
    const basis =
      `Over the ${whole(changes.length)} changes that set them apart: ` +
      `${counted(edges, "edge")} against ${whole(other_edges)}. ` +
      "Expected is what equal shares on both sides of each would give. The clusters are those of the result itself.";
    return [
      element("h3", {}, `${visible(rule)} against ${visible(other_rule)}`),
      element("p", { className: "hint" }, basis),
      ...differences.map(entry),
    ];
  });
  byId("divisions").append(...nodes);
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
    ? `This level has ${counted(model.contexts.length, "context")}. Choose one to explore it.`
    : "This level of detail has a single context. Move the slider to the right for more.";
  const entries = [...list.children];
  for (const entry of entries)
    entry.onclick = () => view.select({ slice: entry.context === view.slice ? null : entry.context });
  const chosen = entries.find(({ context }) => context === view.slice);
  pressOnly(list, chosen);
}
