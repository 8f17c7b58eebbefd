// The clusters against the known classes of --label. Each vertex counts once, and one without a class is left out.

const LISTED_CLASSES = 4;
const OTHER_CLASSES = "#d5dae0";

const byClassColumn = ({ classColumn }) => `By ${/^\d+$/.test(classColumn) ? "column " : ""}${visible(classColumn)}`;

/** The `classes` of some vertices as [name, count], largest first, with how many are `known` and how many `without`. */
function classesOf(vertices, members) {
  const counts = new Map();
  for (const vertex of members) counts.set(vertices.label[vertex], (counts.get(vertices.label[vertex]) ?? 0) + 1);
  const without = counts.get(null) ?? 0;
  counts.delete(null);
  const classes = [...counts].sort(([one, many], [other, more]) => more - many || (one < other ? -1 : 1));
  return { classes, known: members.length - without, without };
}

const makeUp = ({ vertices, members }, part) => classesOf(vertices, members[part]);
const classText = (name) => shorten(visible(name), 40);

function makeUpInWords({ classes, known, without }) {
  const parts = classes
    .slice(0, LISTED_CLASSES)
    .map(([name, count]) => `${classText(name)} ×${whole(count)} (${percent(count / known)})`);
  if (classes.length > parts.length) parts.push(counted(classes.length - parts.length, "more class", "more classes"));
  if (without) parts.push(`${whole(without)} without a class`);
  return parts.join(", ");
}

/** As `show` words it, but for any level. */
function agreementInWords(makeUps, all) {
  const together = (sizes) => sum(sizes.map((size) => (size * (size - 1)) / 2));
  const sizesOf = ({ classes }) => classes.map(([, count]) => count);
  const [both, byClass] = [together(makeUps.flatMap(sizesOf)), together(sizesOf(all))];
  const [byCluster, pairs] = [together(makeUps.map(({ known }) => known)), together([all.known])];
  const room = pairs * (byCluster + byClass) - 2 * byCluster * byClass;
  const index = room ? ((2 * (pairs * both - byCluster * byClass)) / room).toFixed(2) : "undefined";
  const purity = sum(makeUps.map((each) => sizesOf(each)[0] ?? 0)) / all.known;
  return (
    `Adjusted Rand index ${index} (0 is chance, 1 a perfect match), over the ${whole(all.known)} with a class. ` +
    `Purity ${percent(purity)}: the share that is of its cluster's largest class. ` +
    `A single cluster would have ${percent(sizesOf(all)[0] / all.known)}.`
  );
}

/** A bar for each cluster, as long as it has members with a class. */
function classBars({ model, select }, partition, colours) {
  const { vertices, side } = partition;
  const all = classesOf(vertices, indices(vertices.id.length));
  const makeUps = indices(partition.size).map((part) => makeUp(partition, part));
  const longest = Math.max(...makeUps.map(({ known }) => known));
  const segment = (colour, count) => {
    const node = element("span");
    Object.assign(node.style, { background: colour, width: `${(100 * count) / longest}%` });
    return node;
  };
  const bars = makeUps.map((each, part) => {
    const coloured = each.classes.filter(([name]) => colours.has(name));
    const others = each.known - sum(coloured.map(([, count]) => count));
    const segments = [
      ...coloured.map(([name, count]) => segment(colours.get(name), count)),
      segment(OTHER_CLASSES, others),
    ];
    return element(
      "button",
      {
        className: "choice",
        title: makeUpInWords(each),
        onclick: () => select({ table: model, [SIDE_NAMES[side]]: part }),
      },
      element("span", {}, partition.label(part, 18)),
      element("span", { className: "bar" }, ...segments),
      element("span", { className: "hint" }, makeUpInWords(each)),
    );
  });
  const keys = all.classes.flatMap(([name]) =>
    colours.has(name) ? [legendKey("■", colours.get(name), classText(name))] : [],
  );
  if (keys.length < all.classes.length) keys.push(legendKey("■", OTHER_CLASSES, "the other classes"));
  return element(
    "div",
    {},
    element("h3", {}, `${counted(partition.size, partition.title)} at this level`),
    element("p", { className: "agreement" }, agreementInWords(makeUps, all)),
    element("div", { className: "legend" }, ...keys),
    element("div", { className: "bars" }, ...bars),
  );
}

function showClasses(view) {
  const { model } = view;
  const panel = byId("classes");
  if (panel.model === model) return;
  panel.model = model;
  byId("classes-title").textContent = byClassColumn(model.data);
  const labelled = distinctSides(model).filter(({ vertices }) => vertices.label);
  const label = labelled.flatMap(({ vertices }) => vertices.label);
  const largest = classesOf({ label }, indices(label.length)).classes.slice(0, CLUSTER_COLOURS.length);
  const colours = new Map(largest.map(([name], at) => [name, CLUSTER_COLOURS[at]]));
  panel.replaceChildren(...labelled.map((partition) => classBars(view, partition, colours)));
}
