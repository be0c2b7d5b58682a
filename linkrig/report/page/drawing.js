// Moves the bodies of one drawing, from its slider, from a plot beside it, or by itself.

const PLAY_SECONDS = 9;

class Drawing {
  constructor(root, spec) {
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
    this.playing = this.unasked = false;

    this.slider.addEventListener("input", () => this.pauseAt(Number(this.slider.value)));
    this.button.addEventListener("click", () => { this.play(!this.playing); this.unasked = false; });
    root.querySelector(".key input")?.addEventListener("change", (event) => {
      root.querySelector(".overlay").style.display = event.target.checked ? "" : "none";
    });
    const svg = root.querySelector("svg"), wholeView = svg.getAttribute("viewBox");
    root.querySelector("[data-view]")?.addEventListener("change", ({ target }) => {
      svg.setAttribute("viewBox", target.checked ? target.dataset.view : wholeView);
    });
    this.scene = spec.scene && new Scene(svg, spec.scene);
    this.show(0);
    // It plays while it is in view, until the reader takes over.
    this.unasked = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    new IntersectionObserver((entries) => this.unasked && this.play(entries.at(-1).isIntersecting)).observe(root);
  }

  pauseAt(frame) {
    this.unasked = false;
    this.play(false);
    this.show(frame);
  }

  nearest(x) {
    const miss = (frame) => Math.abs(this.x[frame] - x);
    return this.x.reduce((best, _, frame) => (miss(frame) < miss(best) ? frame : best), 0);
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
    this.scene?.show(frame);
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
      if (this.unasked || !this.playing) this.pauseAt(this.nearest(points[0].x));
    });
    place();
  }
}
