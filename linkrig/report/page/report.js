"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const PLAY_SECONDS = 9;

function unpack(index) {
  const text = data.arrays[index];
  const bytes = Uint8Array.from(atob(text.slice(2)), (letter) => letter.charCodeAt(0));
  return text.startsWith("f8") ? new Float64Array(bytes.buffer) : new Float32Array(bytes.buffer);
}

class Drawing {
  constructor(section, spec) {
    const root = section.querySelector(".drawing");
    this.spec = spec;
    this.x = unpack(spec.x);
    this.poses = spec.poses.map(unpack);
    const overlay = spec.overlay ? spec.overlay.map(unpack) : [];
    this.parts = [...root.querySelectorAll("[data-body], [data-overlay]")].map((element) => {
      const { body, overlay: copy } = element.dataset;
      return [element, body === undefined ? overlay[copy] : this.poses[body]];
    });
    this.springs = spec.springs.map(() => {
      const line = document.createElementNS(root.querySelector("svg").namespaceURI, "polyline");
      line.setAttribute("class", "spring");
      return root.querySelector(".sheet").appendChild(line);
    });
    this.slider = root.querySelector("input[type=range]");
    this.button = root.querySelector("button");
    this.readout = root.querySelector("output");
    this.cursors = [];
    this.playing = false;

    this.slider.addEventListener("input", () => { this.play(false); this.show(Number(this.slider.value)); });
    this.button.addEventListener("click", () => this.play(!this.playing));
    root.querySelector(".key input")?.addEventListener("change", (event) => {
      root.querySelector(".overlay").style.display = event.target.checked ? "" : "none";
    });
    const svg = root.querySelector("svg"), wholeView = svg.getAttribute("viewBox");
    root.querySelector("[data-view]")?.addEventListener("change", ({ target }) => {
      svg.setAttribute("viewBox", target.checked ? target.dataset.view : wholeView);
    });
    this.show(0);
  }

  show(frame) {
    this.frame = frame;
    this.slider.value = frame;
    this.readout.textContent = Number(this.x[frame].toPrecision(4));
    for (const [element, poses] of this.parts) {
      const [x, y, angle] = poses.subarray(3 * frame);
      element.setAttribute("transform", `translate(${x} ${y}) rotate(${(angle * 180) / Math.PI})`);
    }
    this.spec.springs.forEach((ends, index) => this.springs[index].setAttribute("points", this.coil(ends)));
    this.cursors.forEach((place) => place());
  }

  coil(ends) {
    const [a, b] = ends.map(([body, x, y]) => {
      const [dx, dy, angle] = this.poses[body].subarray(3 * this.frame);
      return [dx + x * Math.cos(angle) - y * Math.sin(angle), dy + x * Math.sin(angle) + y * Math.cos(angle)];
    });
    const along = [b[0] - a[0], b[1] - a[1]];
    const width = (1.5 * this.spec.unit) / (Math.hypot(...along) || 1);
    return Array.from({ length: 21 }, (_, k) => {
      const side = k < 3 || k > 17 ? 0 : width * (k % 2 ? 1 : -1);
      return [a[0] + (along[0] * k) / 20 - side * along[1], a[1] + (along[1] * k) / 20 + side * along[0]];
    }).join(" ");
  }

  play(on) {
    this.playing = on;
    this.button.textContent = on ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    const began = performance.now(), first = this.frame, frames = this.x.length;
    const step = () => {
      this.show(Math.floor(first + ((performance.now() - began) / 1000 / PLAY_SECONDS) * frames) % frames);
      this.request = requestAnimationFrame(step);
    };
    if (on) step();
  }

  // The plot gets a cursor at the drawing's pose, and pointing at the plot moves the drawing.
  follow(plot) {
    const cursor = plot.appendChild(document.createElement("div"));
    cursor.className = "cursor";
    const place = () => {
      const { xaxis, _size: area } = plot._fullLayout;
      const left = xaxis.d2p(this.x[this.frame]);
      cursor.hidden = left < 0 || left > xaxis._length;
      Object.assign(cursor.style, { left: `${xaxis._offset + left}px`, top: `${area.t}px`, height: `${area.h}px` });
    };
    this.cursors.push(place);
    plot.on("plotly_afterplot", place);
    plot.on("plotly_hover", ({ points }) => {
      const miss = (frame) => Math.abs(this.x[frame] - points[0].x);
      if (!this.playing) this.show(this.x.reduce((best, _, frame) => (miss(frame) < miss(best) ? frame : best), 0));
    });
    place();
  }
}

const drawings = new Map(
  Object.entries(data.drawings).map(([id, spec]) => [id, new Drawing(document.getElementById(id), spec)]),
);
const waiting = new Set(Object.keys(data.plots));

async function draw(id) {
  if (!waiting.delete(id)) return;
  const { traces, layout, follows } = data.plots[id];
  const plot = document.getElementById(id).querySelector(".plot");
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
  if (follows) drawings.get(plot.closest("section").id)?.follow(plot);
}

const contents = document.querySelector("nav details");
contents?.querySelector("div").addEventListener("click", () => (contents.open = false));

// Plots in view are drawn first, and the rest in turn, so that the page answers at once and prints whole.
const nearby = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => draw(entry.target.id)),
  { rootMargin: "400px" },
);
waiting.forEach((id) => nearby.observe(document.getElementById(id)));
(async () => {
  for (const id of [...waiting]) {
    await new Promise((resume) => setTimeout(resume, 10));
    await draw(id);
  }
  document.body.dataset.ready = "true";
})();
