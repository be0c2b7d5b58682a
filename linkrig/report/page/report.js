// Draws the plots and drawings as their sections are unfolded.

const data = JSON.parse(document.getElementById("data").textContent);

function unpack(index) {
  const text = data.arrays[index];
  const bytes = Uint8Array.from(atob(text.slice(2)), (letter) => letter.charCodeAt(0));
  return text.startsWith("f8") ? new Float64Array(bytes.buffer) : new Float32Array(bytes.buffer);
}

const drawings = new Map();

function drawingIn(section) {
  const root = section.querySelector(".drawing");
  if (root && !drawings.has(section)) drawings.set(section, new Drawing(root, data.drawings[section.id]));
  return drawings.get(section);
}

const plots = new Map();

async function drawPlot(figure) {
  const { traces, layout, follows } = data.plots[figure.id];
  const plot = figure.querySelector(".plot");
  await Plotly.newPlot(
    plot,
    traces.map((trace) => ({ ...trace, x: unpack(trace.x), y: unpack(trace.y) })),
    layout,
    {
      responsive: true,
      displaylogo: false,
      modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    },
  );
  if (follows) drawingIn(figure.closest("section"))?.follow(plot);
}

function draw(figure) {
  if (!plots.has(figure)) plots.set(figure, drawPlot(figure));
  return plots.get(figure);
}

// Plots in view are drawn first, and the other unfolded ones in turn, so that the page answers at once and prints whole.
const figures = Object.keys(data.plots).map((id) => document.getElementById(id));
const isShown = (element) => !element.closest("details:not([open])");
const nearby = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting && isShown(entry.target)).forEach((entry) => draw(entry.target)),
  { rootMargin: "400px" },
);
figures.forEach((figure) => nearby.observe(figure));

let latestPass = 0;

async function drawUnfolded() {
  const pass = ++latestPass;
  delete document.body.dataset.ready;
  document.querySelectorAll("section:has(> details[open])").forEach(drawingIn);
  for (const figure of figures.filter(isShown)) {
    if (!plots.has(figure)) await new Promise((resume) => setTimeout(resume, 10));
    if (pass !== latestPass) return;
    await draw(figure);
  }
  if (pass === latestPass) document.body.dataset.ready = "true";
}

function reveal(id) {
  const target = document.getElementById(id);
  const fold = target?.closest("section")?.querySelector("details");
  if (fold && !fold.open) {
    fold.open = true;
    target.scrollIntoView();
  }
  return target;
}

// A failure's link also takes the drawing to the moment at which it happened.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#s']");
  const section = link && reveal(link.hash.slice(1)).closest("section");
  const drawing = link?.dataset.time && drawingIn(section);
  if (drawing) drawing.pauseAt(drawing.nearest(Number(link.dataset.time)));
});
document.addEventListener("toggle", drawUnfolded, true);
document.getElementById("unfold").addEventListener("click", ({ target }) => {
  const open = target.textContent === "Unfold all";
  document.querySelectorAll("details").forEach((fold) => (fold.open = open));
  target.textContent = open ? "Fold all" : "Unfold all";
  drawUnfolded();
});
document.querySelectorAll("[data-shows]").forEach((card) => new Drawing(card.querySelector(".drawing"), data.drawings[card.dataset.shows]));
reveal(location.hash.slice(1));
drawUnfolded();
