// Saves a chart as a picture that stands alone: with its title, its level of detail, its meaning and its legend.

const PICTURE_SCALE = 2;
const PICTURE_MARGIN = 16;
const RAMP_PIXELS = 120;
const SAVE_PICTURE = { name: "save", title: "Save as a picture", icon: Plotly.Icons.camera, click: savePicture };

/** A heading's words, with what is chosen in each of its lists. */
function headingText(heading) {
  const parts = [...heading.childNodes].filter((node) => !node.hidden);
  const words = parts.map((node) => (node.selectedOptions?.[0] ?? node).textContent);
  return words.join(" ").replace(/\s+/g, " ").trim();
}

/** Paragraphs of items, each item a few runs of text or a ramp. Lines break between items. */
function captionOf(chart) {
  const panel = chart.closest("section");
  const words = (text, style) => text.split(" ").map((word) => [{ text: word, ...style }]);
  const small = { size: 12.5, colour: MUTED };
  const run = (node) => {
    const { color, fontWeight } = getComputedStyle(node instanceof Element ? node : node.parentElement);
    return { text: node.textContent, size: 12, colour: color, weight: fontWeight };
  };
  const legend = [...(panel.querySelector(".legend")?.children ?? [])].map((item) =>
    item.matches(".ramp") ? [{ isRamp: true, size: 12 }] : [...item.childNodes].map(run),
  );
  const level = chart.id === "trace" ? "" : `, at the level of detail ${byId("shape").textContent}`;
  return [
    { gap: 5, items: words(headingText(panel.querySelector("h2")), { size: 17, colour: INK, weight: "bold" }) },
    { gap: 4, items: words(document.querySelector("h1").textContent + level, small) },
    ...[...panel.querySelectorAll(".meaning")].map((node) => ({ gap: 4, items: words(node.textContent, small) })),
    { gap: 10, items: legend },
  ];
}

/** Gives each run its place, and returns them with the height that they take. */
function typeset(pen, paragraphs, width) {
  const family = getComputedStyle(document.body).fontFamily;
  const runs = [];
  let y = PICTURE_MARGIN;
  for (const { gap, items } of paragraphs.filter(({ items }) => items.length)) {
    const lineHeight = 1.45 * items[0][0].size;
    let x = 0;
    for (const item of items) {
      const measured = item.map((run) => {
        const font = (pen.font = `${run.weight ?? "normal"} ${run.size}px ${family}`);
        return { ...run, font, width: run.isRamp ? RAMP_PIXELS : pen.measureText(run.text).width };
      });
      if (x && x + sum(measured.map((run) => run.width)) > width) [x, y] = [0, y + lineHeight];
      for (const run of measured) {
        runs.push({ ...run, x: PICTURE_MARGIN + x, y });
        x += run.width;
      }
      x += gap;
    }
    y += lineHeight + 3;
  }
  return { runs, height: y };
}

function paint(pen, { isRamp, text, font, colour, x, y, width }) {
  if (isRamp) {
    const gradient = pen.createLinearGradient(x, 0, x + width, 0);
    for (const stop of SHADES) gradient.addColorStop(...stop);
    pen.fillStyle = gradient;
    pen.fillRect(x, y + 1, width, 10);
  } else {
    Object.assign(pen, { font, fillStyle: colour, textBaseline: "top" });
    pen.fillText(text, x, y);
  }
}

async function savePicture(chart) {
  const size = { width: chart.clientWidth, height: chart.clientHeight };
  const canvas = element("canvas");
  const pen = canvas.getContext("2d");
  const caption = typeset(pen, captionOf(chart), size.width);
  const image = element("img", { src: await Plotly.toImage(chart, { ...size, scale: PICTURE_SCALE }) });
  await image.decode();

  canvas.width = PICTURE_SCALE * (size.width + 2 * PICTURE_MARGIN);
  canvas.height = PICTURE_SCALE * (caption.height + size.height + PICTURE_MARGIN);
  pen.fillStyle = "white";
  pen.fillRect(0, 0, canvas.width, canvas.height);
  pen.scale(PICTURE_SCALE, PICTURE_SCALE);
  for (const run of caption.runs) paint(pen, run);
  pen.drawImage(image, PICTURE_MARGIN, caption.height, size.width, size.height);
  const download = `${document.querySelector("h1").textContent} ${chart.id}.png`;
  element("a", { download, href: canvas.toDataURL() }).click();
}
