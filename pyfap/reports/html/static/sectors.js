// Draws the cells of a plan, and finds the one under a pointer. Lengths here are in pixels.

const SMALLEST_SITE = 3.5, OUTLINED_FROM = 9, NAMED_FROM = 26, SITES_NAMED_FROM = 14, NUMBERED_FROM = 24;
const MOST_NAMED_PARTNERS = 13, DOTS_BELOW = 2, NEAR_ENOUGH = 10, KEPT_OPACITY = 0.3, RADIANS = Math.PI / 180;

class SectorScene {
  // `state` has the audit on show, the colours, the selected cell and its lines.
  constructor(state, select) {
    Object.assign(this, data.shapes, { state, select });
    this.siteRadii = new Float32Array(this.masts.length);
    this.masts.forEach((mast, cell) => {
      if (mast >= 0) this.siteRadii[mast] = Math.max(this.siteRadii[mast], this.outer[cell]);
    });
  }

  reach(cell) { return this.siteRadii[this.masts[cell]]; }
  describe(cell) { return `${data.names[cell]}: ${channelsText(this.state.audit.plan[cell])}`; }

  // From afar a site is drawn larger than it is, so that it stays in sight.
  scaleOf(view, cell) { return Math.max(view.scale, SMALLEST_SITE / this.reach(cell)); }

  // The point at this share of the way from the shape's inner edge to its outer.
  point(view, cell, share = 0.62) {
    const x = view.left(cell), y = view.top(cell), turn = this.azimuths[cell] * RADIANS;
    if (Number.isNaN(turn)) return [x, y];
    const radius = (this.inner[cell] * (1 - share) + this.outer[cell] * share) * this.scaleOf(view, cell);
    return [x + radius * Math.sin(turn), y - radius * Math.cos(turn)];
  }

  trace(view, cell) {
    const { context } = view, x = view.left(cell), y = view.top(cell), scale = this.scaleOf(view, cell);
    const turn = (this.azimuths[cell] - 90) * RADIANS, half = this.halfWidths[cell] * RADIANS;
    context.beginPath();
    if (Number.isNaN(turn)) return context.arc(x, y, this.outer[cell] * scale, 0, 2 * Math.PI);
    context.arc(x, y, this.outer[cell] * scale, turn - half, turn + half);
    if (this.inner[cell]) context.arc(x, y, this.inner[cell] * scale, turn + half, turn - half, true);
    else context.lineTo(x, y);
    context.closePath();
  }

  outline(view, cell, strokeStyle, lineWidth) {
    this.trace(view, cell);
    Object.assign(view.context, { strokeStyle, lineWidth }).stroke();
  }

  visible(view) {
    return view.placed.filter((cell) => !this.state.hidden.has(cell)
      && view.sees(view.left(cell), view.top(cell), this.reach(cell) * view.scale + 4));
  }

  find(view, x, y) {
    let nearest = null, least = NEAR_ENOUGH;
    for (const cell of this.visible(view)) {
      const east = x - view.left(cell), north = view.top(cell) - y, scale = this.scaleOf(view, cell);
      const radius = Math.hypot(east, north) / scale;
      if (radius > this.outer[cell] + NEAR_ENOUGH / scale) continue;
      const aside = Math.abs(((Math.atan2(east, north) / RADIANS - this.azimuths[cell] + 900) % 360) - 180);
      const isInBeam = Number.isNaN(aside) || aside <= this.halfWidths[cell];
      if (isInBeam && radius >= this.inner[cell] && radius <= this.outer[cell]) return cell;
      const [middleX, middleY] = this.point(view, cell), distance = Math.hypot(x - middleX, y - middleY);
      if (distance < least) [nearest, least] = [cell, distance];
    }
    return nearest;
  }

  draw(view) {
    const { context } = view, { audit, colours, selected, lines } = this.state, cells = this.visible(view);
    const isLarge = (cell) => this.reach(cell) * view.scale >= OUTLINED_FROM;
    Object.assign(context, { strokeStyle: "#fff", lineWidth: 1 });
    for (const cell of cells) {
      context.globalAlpha = data.planned[cell] ? 1 : KEPT_OPACITY;
      context.fillStyle = colours[cell];
      if (this.reach(cell) * view.scale < DOTS_BELOW) {
        const [x, y] = this.point(view, cell); // a square draws faster, and looks the same
        context.fillRect(x - 1.25, y - 1.25, 2.5, 2.5);
        continue;
      }
      this.trace(view, cell);
      context.fill();
      if (isLarge(cell)) context.stroke();
    }
    context.globalAlpha = 1;
    for (const cell of cells) {
      if (audit.cellHardBreaks[cell]) this.outline(view, cell, RED, isLarge(cell) ? 2.5 : 1);
    }
    if (selected !== null && view.has(selected)) this.drawSelection(view, selected, lines);
    else this.drawNames(view, cells);
  }

  drawSelection(view, selected, lines) {
    const { context } = view, placed = lines.filter((line) => view.has(line.other));
    context.fillStyle = "#f8fafb80";
    context.fillRect(0, 0, view.width, view.height);
    const involved = [selected, ...placed.map((line) => line.other)];
    for (const cell of involved) {
      context.fillStyle = this.state.colours[cell];
      this.outline(view, cell, INK, cell === selected ? 6 : 1.5);
      context.fill();
    }
    for (const { other, isHard, weight } of placed) {
      const width = isHard ? 2.5 : 0.7 + 3 * weight;
      view.segment(this.point(view, selected), this.point(view, other), isHard ? RED : `${INK}b0`, width);
    }
    for (const cell of involved.slice(0, MOST_NAMED_PARTNERS)) this.drawName(view, cell);
    this.drawNames(view, this.visible(view).filter((cell) => this.reach(cell) * view.scale >= NAMED_FROM));
  }

  drawName(view, cell) {
    const [x, y] = this.point(view, cell, 1), turn = this.azimuths[cell] * RADIANS;
    if (Number.isNaN(turn)) return view.label(data.names[cell], x, y + this.outer[cell] * view.scale + 8);
    const side = Math.abs(Math.sin(turn)) < 0.5 ? 0 : Math.sign(Math.sin(turn));
    view.label(data.names[cell], x + 3 * side, y - 9 * Math.cos(turn), side);
  }

  // Closer in come the sites' names, then the cells', and their channels.
  drawNames(view, cells) {
    const named = new Set();
    cells = cells.filter((cell) => data.planned[cell] || this.reach(cell) * view.scale >= 2 * NAMED_FROM);
    for (const cell of cells) {
      const depth = (this.outer[cell] - this.inner[cell]) * view.scale, own = this.state.audit.plan[cell];
      if (depth >= NUMBERED_FROM && own.length) view.label(String(own[0]), ...this.point(view, cell));
    }
    for (const cell of cells) {
      const radius = this.reach(cell) * view.scale, site = data.sites?.[cell];
      if (radius >= (site ? NAMED_FROM : SITES_NAMED_FROM)) this.drawName(view, cell);
      else if (radius >= SITES_NAMED_FROM && !named.has(this.masts[cell])) {
        named.add(this.masts[cell]);
        view.label(site, view.left(cell), view.top(cell) + radius + 7);
      }
    }
  }
}
