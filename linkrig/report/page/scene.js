// A spatial linkage in parallel projection. Dragging it, or the arrow keys, turn it.
// Each solid is a rod between two points, or a flat face; they are painted from back to front.
class Scene {
  constructor(svg, spec) {
    this.spec = spec;
    this.poses = spec.poses.map(unpack);
    this.overlay = spec.overlay?.map(unpack);
    this.frame = 0;
    [this.yaw, this.pitch] = spec.angles;

    const sheet = svg.querySelector(".sheet"), outline = svg.querySelector(".overlay");
    const add = (parent, tag, attributes) => {
      const element = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
      for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
      return element;
    };
    const [floor, solids, above] = [0, 1, 2].map(() => sheet.insertBefore(add(sheet, "g", {}), outline));
    this.solids = solids;
    solids.setAttribute("class", "solids");
    this.lines = [
      ...spec.floor.map((points) => [add(floor, "polyline", { fill: "none", stroke: "#dde2e8" }), points]),
      ...spec.traces.map((points) => [add(above, "polyline", { class: "tracer" }), points]),
    ];
    this.axes = spec.axes.map((direction, index) => {
      const label = add(svg, "text", { "font-size": 2.5 * spec.unit, "text-anchor": "middle" });
      label.textContent = "xyz"[index];
      return [add(above, "polyline", { stroke: ["#c0504d", "#4a9d63", "#3f7fbf"][index] }), label, direction];
    });
    this.parts = spec.solids.map((solid) => {
      const group = add(solids, "g", {});
      add(group, "title", {}).textContent = solid.name;
      const rod = (stroke, width) =>
        add(group, "polyline", { stroke, "stroke-width": width, "stroke-linecap": solid.cap, style: "vector-effect: none" });
      const shapes = solid.width
        ? [rod("#232b33", solid.width + 0.25 * spec.unit), rod(solid.colour, solid.width)]
        : [add(group, "polygon", { class: "part", fill: solid.colour, style: `fill-opacity: ${solid.opacity}` })];
      return { solid, group, shapes, copy: outline && solid.bodies[0] ? add(outline, "polygon", {}) : null };
    });

    add(svg, "text", { x: spec.hint[0], y: spec.hint[1], "font-size": 2.5 * spec.unit }).textContent = "Drag to turn";
    Object.assign(svg.style, { cursor: "grab", touchAction: "pan-y", userSelect: "none" });
    svg.setAttribute("tabindex", 0);
    svg.addEventListener("pointerdown", (event) => svg.setPointerCapture(event.pointerId));
    svg.addEventListener("pointermove", (event) => {
      if (svg.hasPointerCapture(event.pointerId)) this.turn(event.movementX / 120, event.movementY / 120);
    });
    svg.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
      if (!step) return;
      event.preventDefault();
      this.turn(0.15 * step[0], 0.15 * step[1]);
    });
    this.turn(0, 0);
  }

  turn(yaw, pitch) {
    this.yaw += yaw;
    this.pitch = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.pitch + pitch));
    for (const [line, points] of this.lines) line.setAttribute("points", this.flat(points.map((p) => this.seen(p))));
    const [left, bottom] = this.spec.corner, length = 6 * this.spec.unit;
    for (const [line, label, direction] of this.axes) {
      const [x, y] = this.seen(direction);
      line.setAttribute("points", `${left},${bottom} ${left + length * x},${bottom + length * y}`);
      label.setAttribute("x", left + 1.3 * length * x);
      label.setAttribute("y", 0.8 * this.spec.unit - bottom - 1.3 * length * y);
    }
    this.show(this.frame);
  }

  // Right, up and towards the viewer.
  seen([x, y, z]) {
    const [c, s] = [Math.cos(this.yaw), Math.sin(this.yaw)], away = x * s + y * c;
    const [level, down] = [Math.cos(this.pitch), Math.sin(this.pitch)];
    return [x * c - y * s, z * level + away * down, z * down - away * level];
  }

  placed(solid, poses) {
    return solid.points.map(([x, y, z], index) => {
      const rows = poses[solid.bodies[index] ?? solid.bodies[0]];
      const pose = rows.subarray(Math.min(12 * this.frame, rows.length - 12));
      return this.seen([0, 4, 8].map((k) => pose[k] * x + pose[k + 1] * y + pose[k + 2] * z + pose[k + 3]));
    });
  }

  flat(points) {
    return points.map(([x, y]) => `${x.toFixed(2)},${y.toFixed(2)}`).join(" ");
  }

  show(frame) {
    this.frame = frame;
    for (const part of this.parts) {
      const points = this.placed(part.solid, this.poses), text = this.flat(points);
      for (const shape of part.shapes) shape.setAttribute("points", text);
      part.copy?.setAttribute("points", this.flat(this.placed(part.solid, this.overlay)));
      part.nearness = points.reduce((sum, point) => sum + point[2], 0) / points.length + part.solid.forward;
    }
    this.solids.append(...this.parts.toSorted((a, b) => a.nearness - b.nearness).map((part) => part.group));
  }
}
