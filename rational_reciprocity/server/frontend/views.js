// One way to draw each kind of population. Positions are shares of the picture's width.
const { imageOf } = require("colours");
const { clamp } = require("format");

class LatticeView {
  constructor({ columns, rows, count }) {
    Object.assign(this, { columns, rows, count, aspect: rows / columns });
  }

  // Cells of whole pixels look crisper, if that costs little room.
  fit(pixels) {
    const whole = Math.floor(pixels / this.columns) * this.columns;
    return whole > 0.92 * pixels ? whole : pixels;
  }

  position(agent) {
    const [x, y] = [agent % this.columns, Math.floor(agent / this.columns)];
    return [(x + 0.5) / this.columns, (y + 0.5) / this.columns];
  }

  draw(context, codes, colours) {
    const { width, height } = context.canvas;
    context.imageSmoothingEnabled = false;
    context.drawImage(imageOf(codes, this.columns, this.rows, colours), 0, 0, width, height);
  }
}

// A well-mixed population has no places, so its agents queue by δ, column after column.
class QueueView extends LatticeView {
  position(place) {
    const [x, y] = [Math.floor(place / this.rows), this.rows - 1 - (place % this.rows)];
    return [(x + 0.5) / this.columns, (y + 0.5) / this.columns];
  }

  draw(context, codes, colours) {
    const cells = new Uint8Array(this.columns * this.rows);
    codes.forEach((code, place) => {
      const row = this.rows - 1 - (place % this.rows);
      cells[row * this.columns + Math.floor(place / this.rows)] = code;
    });
    super.draw(context, cells, colours);
    context.globalCompositeOperation = "destination-in";
    context.drawImage(backdrop(this, context.canvas, (mask) => this.drawDots(mask)), 0, 0);
    context.globalCompositeOperation = "source-over";
  }

  drawDots(context) {
    const { width } = context.canvas;
    const cell = width / this.columns;
    const merged = cell < (Number.isInteger(cell) ? 4 : 6); // smaller dots would shimmer
    for (let place = 0; place < this.count; place++) {
      const [x, y] = this.position(place);
      context.beginPath();
      context.arc(x * width, y * width, cell * (merged ? 0.9 : 0.46), 0, 2 * Math.PI);
      context.fill();
    }
  }
}

class NetworkView {
  constructor({ x, y, radii, edges, count }) {
    Object.assign(this, { x, y, radii, edges, count, aspect: 1 });
  }

  fit(pixels) {
    return pixels;
  }

  position(agent) {
    return [this.x[agent], this.y[agent]];
  }

  draw(context, codes, colours, focus) {
    const { width } = context.canvas;
    const faint = `rgba(128, 138, 152, ${clamp(400 / this.edges.length, 0.035, 0.6)})`;
    const links = backdrop(this, context.canvas, (back) => this.drawEdges(back, this.edges, faint));
    context.drawImage(links, 0, 0);
    codes.forEach((code, agent) => {
      context.fillStyle = colours[code];
      context.beginPath();
      context.arc(this.x[agent] * width, this.y[agent] * width, this.radii[agent] * width, 0, 7);
      context.fill();
    });
    if (focus === null) return;
    const own = this.edges.filter((edge) => edge.includes(focus));
    this.drawEdges(context, own, getComputedStyle(context.canvas).color);
  }

  drawEdges(context, edges, colour) {
    const { width } = context.canvas;
    Object.assign(context, { strokeStyle: colour, lineWidth: Math.max(1, width / 600) });
    for (const [from, to] of edges) {
      context.beginPath();
      context.moveTo(this.x[from] * width, this.y[from] * width);
      context.lineTo(this.x[to] * width, this.y[to] * width);
      context.stroke();
    }
  }
}

// The part of a picture that stays the same is drawn once for each size.
function backdrop(view, { width, height }, draw) {
  if (view.backdrop?.width !== width) {
    view.backdrop = Object.assign(document.createElement("canvas"), { width, height });
    draw(view.backdrop.getContext("2d"));
  }
  return view.backdrop;
}

function distances(view, [x, y]) {
  return Float32Array.from({ length: view.count }, (_, agent) => {
    const [agentX, agentY] = view.position(agent);
    return Math.hypot(agentX - x, agentY - y);
  });
}

const smallest = (values) => values.reduce((best, value, i) => (value < values[best] ? i : best), 0);
const nearestAgent = (view, point) => smallest(distances(view, point));

// The agents under a round brush; always at least the nearest.
function agentsWithin(view, point, radius) {
  const all = distances(view, point);
  const reach = Math.max(radius, all[smallest(all)]);
  return [...all.keys()].filter((agent) => all[agent] <= reach);
}

const VIEWS = { lattice: LatticeView, well_mixed: QueueView, network: NetworkView };
const viewOf = (geometry) => new VIEWS[geometry.kind](geometry);

module.exports = { viewOf, nearestAgent, agentsWithin };
