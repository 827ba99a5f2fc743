// A canvas to pan and zoom, with one scale for both axes and north at the top.

const CLICK_PIXELS = 5, PAN_PIXELS = 80, ZOOM_STEP = 1.6, SCALE_BAR_PIXELS = 130;
const LABEL_GRID = 7, LONGEST_LABEL = 28, MOST_LABELS = 250;

class Viewport {
  // `scene` has draw(viewport), find(viewport, x, y), describe(item), select(item) and reach(item).
  constructor(ground, scene) {
    Object.assign(this, { ground, scene, canvas: byId("map"), pointers: new Map() });
    this.context = this.canvas.getContext("2d");
    this.placed = indices(ground.x).filter((item) => this.has(item));
    this.measure();
    this.fit(this.placed);
    this.widest = this.scale;
    this.listen();
  }

  has(item) { return Number.isFinite(this.ground.x[item]); }
  left(item) { return (this.ground.x[item] - this.x) * this.scale + this.width / 2; }
  top(item) { return (this.y - this.ground.y[item]) * this.scale + this.height / 2; }

  sees(x, y, margin) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  measure() {
    this.width = Math.max(this.canvas.clientWidth, 100);
    this.height = Math.max(this.canvas.clientHeight, 100);
  }

  // Shows the items, with `room` times their own size around them.
  fit(items, room = 1) {
    items = items.filter((item) => this.has(item));
    if (!items.length) return;
    const extent = (values) => [
      smallest(items.map((item) => values[item] - room * this.scene.reach(item))),
      largest(items.map((item) => values[item] + room * this.scene.reach(item))),
    ];
    const [west, east] = extent(this.ground.x), [south, north] = extent(this.ground.y);
    const scale = 0.9 * Math.min(this.width / (east - west), this.height / (north - south));
    this.scale = Number.isFinite(scale) ? scale : (this.widest ?? 1);
    this.x = (west + east) / 2;
    this.y = (south + north) / 2;
    this.redraw();
  }

  pan(right, down) {
    this.x -= right / this.scale;
    this.y += down / this.scale;
    this.redraw();
  }

  // The ground under (x, y) stays where it is.
  zoom(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.scale = Math.min(Math.max(this.scale * factor, this.widest / 8), this.widest * 1e6);
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  listen() {
    const { canvas, pointers } = this;
    canvas.onpointerdown = (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      this.travel = pointers.size > 1 ? Infinity : 0;
    };
    canvas.onpointermove = (event) => (pointers.has(event.pointerId) ? this.drag(event) : this.hover(event));
    canvas.onpointerup = (event) => {
      if (!pointers.delete(event.pointerId) || this.travel > CLICK_PIXELS) return;
      this.scene.select(this.scene.find(this, event.offsetX, event.offsetY));
    };
    canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointerleave = () => { byId("tip").hidden = true; };
    canvas.ondblclick = (event) => this.zoom(ZOOM_STEP, event.offsetX, event.offsetY);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      const pixels = event.deltaMode ? event.deltaY * 30 : event.deltaY;
      this.zoom(Math.exp(-pixels / 400), event.offsetX, event.offsetY);
    }, { passive: false });
    const keys = {
      ArrowLeft: () => this.pan(PAN_PIXELS, 0), ArrowRight: () => this.pan(-PAN_PIXELS, 0),
      ArrowUp: () => this.pan(0, PAN_PIXELS), ArrowDown: () => this.pan(0, -PAN_PIXELS),
      "+": () => this.zoom(ZOOM_STEP), "-": () => this.zoom(1 / ZOOM_STEP),
    };
    canvas.onkeydown = (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    };
    byId("zoom-in").onclick = keys["+"];
    byId("zoom-out").onclick = keys["-"];
    byId("zoom-all").onclick = () => this.fit(this.placed);
    new ResizeObserver(() => { this.measure(); this.redraw(); }).observe(canvas);
  }

  // One pointer pans. With two, the ground under the other stays put, which makes a pinch.
  drag(event) {
    const [oldX, oldY] = this.pointers.get(event.pointerId), x = event.offsetX, y = event.offsetY;
    const other = [...this.pointers].find(([id]) => id !== event.pointerId)?.[1];
    this.pointers.set(event.pointerId, [x, y]);
    this.travel += Math.hypot(x - oldX, y - oldY);
    if (!other) return this.pan(x - oldX, y - oldY);
    const spread = (x, y) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    this.pan((x - oldX) / 2, (y - oldY) / 2);
    this.zoom(spread(x, y) / spread(oldX, oldY), (x + other[0]) / 2, (y + other[1]) / 2);
  }

  hover(event) {
    const item = this.scene.find(this, event.offsetX, event.offsetY);
    byId("tip").hidden = item === null;
    this.canvas.style.cursor = item === null ? "" : "pointer";
    if (item !== null) byId("tip").textContent = this.scene.describe(item);
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.draw();
    });
  }

  draw() {
    const { canvas, context } = this, density = window.devicePixelRatio;
    const width = Math.round(this.width * density), height = Math.round(this.height * density);
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    context.setTransform(density, 0, 0, density, 0, 0);
    context.clearRect(0, 0, this.width, this.height);
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    context.font = "11px system-ui, sans-serif";
    this.labelled = new Set();
    this.labelCount = 0;
    this.scene.draw(this);
    this.drawScaleBar();
  }

  line(one, other, colour, width) {
    this.segment([this.left(one), this.top(one)], [this.left(other), this.top(other)], colour, width);
  }

  segment(from, to, strokeStyle, lineWidth) {
    const context = Object.assign(this.context, { strokeStyle, lineWidth });
    context.beginPath();
    context.moveTo(...from);
    context.lineTo(...to);
    context.stroke();
  }

  // Writes the text unless it would cover an earlier one. `side` is -1 to end at x, 1 to start there.
  label(text, x, y, side = 0) {
    if (this.labelCount >= MOST_LABELS || !this.sees(x, y, 0)) return;
    if (text.length > LONGEST_LABEL) text = `${text.slice(0, LONGEST_LABEL - 1)}…`;
    const { context } = this, half = context.measureText(text).width / 2 + 2, squares = [];
    x += side * half;
    for (let column = Math.floor((x - half) / LABEL_GRID); column * LABEL_GRID < x + half; column++) {
      for (let row = Math.floor((y - 5) / LABEL_GRID); row * LABEL_GRID < y + 5; row++) {
        squares.push(column * 4096 + row);
      }
    }
    if (squares.some((square) => this.labelled.has(square))) return;
    squares.forEach((square) => this.labelled.add(square));
    this.labelCount++;
    context.fillStyle = "#ffffffcc";
    context.fillRect(x - half, y - 7, 2 * half, 13);
    context.fillStyle = INK;
    context.fillText(text, x, y);
  }

  drawScaleBar() {
    const { earthRadius, unit } = this.ground, bar = byId("scale");
    bar.hidden = !unit;
    // Mercator's metres are too many by the secant of the latitude, which is this cosh.
    const perPixel = 1 / this.scale / (earthRadius ? Math.cosh(this.y / earthRadius) : 1);
    const most = perPixel * SCALE_BAR_PIXELS, power = 10 ** Math.floor(Math.log10(most));
    const length = power * ([5, 2].find((step) => step * power <= most) ?? 1);
    bar.style.width = `${length / perPixel}px`;
    bar.textContent = unit === "m" && length >= 1000 ? `${figure(length / 1000)} km` : `${figure(length)} ${unit}`;
  }
}
