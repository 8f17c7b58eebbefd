// The values of the controls, the selected pair, and the facts.

const option = (value, text) => element("option", { value }, text);
const shapeInWords = ({ onePartition }, shape) => shape.slice(onePartition ? 1 : 0).join(" × ");
const sliceValue = (slice) => (slice.kind === "context" ? `c${slice.number}` : `${slice.number}`);

function showSliceChooser({ model, change, slice }) {
  const options = (slices) =>
    slices.map((each) => option(sliceValue(each), `${each.number}: ${each.label} · ${counted(each.edges, "edge")}`));
  const intervals = options(model.shape[TIME] > 1 ? model.intervals : []);
  const group = (label, members) => (members.length ? [element("optgroup", { label }, ...members)] : []);
  byId("interval").replaceChildren(
    option("", model.data.tree?.cells ? "All edges" : "All intervals"),
    ...(change ? [option("change", `Change ${change.fitted.rank}`)] : []),
    ...(model.contexts.length
      ? [...group("Contexts", options(model.contexts)), ...group("Intervals", intervals)]
      : intervals),
  );
  byId("interval").value = change ? "change" : slice ? sliceValue(slice) : "";
  byId("interval").disabled = byId("interval").length === 1;
}

function showControls(view) {
  const { model, change } = view;
  const { levels } = model.data;
  Object.assign(byId("slider"), { max: levels.length - 1, value: levels.length - 1 - levels.indexOf(model.step) });
  byId("slider").ariaValueText = `${shapeInWords(model.data, model.shape)}, ${percent(model.informativity)}`;
  byId("coarser").disabled = model.step === levels.at(-1);
  byId("finer").disabled = model.step === 0;
  byId("shape").textContent = shapeInWords(model.data, model.shape);
  byId("change-count").textContent = model.data.tree ? counted(model.changes.length, "change") : "";
  byId("informativity").textContent = percent(model.informativity);
  showSliceChooser(view);
  byId("measure").value = view.measure;
  byId("map-side").value = view.mapSide;
  byId("change-side").hidden = !change;
  const sideText = ({ title, label }) =>
    title === label ? label : `${title.toLowerCase()} change ${change.fitted.rank}`;
  byId("change-side").replaceChildren(...(change?.slices ?? []).map((each) => option(each.number, sideText(each))));
  if (change) byId("change-side").value = view.slice.number;
}

function showSelection({ model, table, change, source, destination, slice }) {
  const pair = pairInWords(table, [table.sides[SOURCE].code(source), table.sides[DESTINATION].code(destination)]);
  const lines = trafficInWords(table.traffic(source, destination, slice));
  const first = change ? [pair] : [`${pair}${slice ? `, ${slice.label}` : ""}: `, lines.shift()];
  byId("selection-title").textContent = model.data.merges.axis.length
    ? `Selected ${table.sides[SOURCE].noun}s`
    : "The vertices";
  byId("selection").replaceChildren(...first);
  byId("selection-shares").replaceChildren(...lines.map((line) => element("div", {}, line)));
}

function showFacts({ model }) {
  const { data } = model;
  const facts = [
    ...data.facts.map(([term, value]) => [visible(term), element("span", {}, ...unbroken(visible(value)))]),
    ["At this level", `criterion ${whole(model.criterion)}, gain ${whole(data.nullCriterion - model.criterion)} nats`],
    ["To save this level", element("code", { id: "command" }, `tricluster coarsen DIR --step ${model.step} -o DIR2`)],
  ];
  byId("facts").replaceChildren(
    ...facts.flatMap(([term, value]) => [element("dt", {}, term), element("dd", {}, value)]),
  );
}
