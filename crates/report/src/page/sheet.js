// The marks from which the plan is made.

const LAMP = "#ffc453";
const EYE = "#62c4ff";
const CHALK = "#a9b6d0";
const HALO = { stroke: NIGHT, "stroke-opacity": 0.55, "stroke-width": 3, "paint-order": "stroke" };
const MOST_NAMES = 14;
const MOST_HEADS = 4;

/** Draws one moment through one window. */
class Sheet {
  constructor(figure, window) {
    Object.assign(this, figure.clear(), window, { taken: [], names: [], targets: [] });
  }

  pixel([x, y]) {
    return [this.width / 2 + (x - this.x) * this.scale, this.height / 2 - (y - this.y) * this.scale];
  }

  place(x, y) {
    return [this.x + (x - this.width / 2) / this.scale, this.y - (y - this.height / 2) / this.scale];
  }

  sees(bounds, margin = 0) {
    const reach = [this.width, this.height].map((size) => size / 2 / this.scale + margin);
    return [this.x, this.y].every(
      (centre, axis) => bounds[axis][0] < centre + reach[axis] && bounds[axis][1] > centre - reach[axis],
    );
  }

  /** Breaks at NaN, and skips what would land on the pixel before. */
  line(points) {
    let [path, last] = ["", null];
    for (const place of points) {
      const at = Number.isNaN(place[0]) ? null : this.pixel(place);
      if (at && last && Math.abs(at[0] - last[0]) + Math.abs(at[1] - last[1]) < 0.7) continue;
      if (at) path += (last ? "L" : "M") + point(...at);
      last = at;
    }
    return path;
  }

  add(...elements) {
    filled(this.root, {}, elements);
  }

  dots(points, colour, size, more = {}) {
    this.add(stroke(points.map((place) => `M${point(...this.pixel(place))}h0`).join(""), colour, size, more));
  }

  /** Scatterers, in a paler shade of their curve's colour. */
  cloud(points, colour) {
    this.dots(points, NIGHT, 7);
    this.dots(points, colour, 5, { class: "scatterers" });
    this.dots(points, "white", 5, { opacity: 0.35 });
  }

  /** Writes a name above or below a place, unless others are in the way. */
  name(place, words, colour, gap, preferBelow = false) {
    const [[x, y], text] = [this.pixel(place), clipped(words, 24)];
    const half = widthOf(text) * 0.56 + 4;
    const free = (row) =>
      this.taken.every(([left, top, other]) => Math.abs(left - x) > half + other || Math.abs(top - row) > 14);
    const rows = [y - gap - 4, y + gap + 13];
    const row = preferBelow ? rows.findLast(free) : rows.find(free);
    if (!(row > 12 && row < this.height - 22) || this.names.length >= MOST_NAMES || x < 0 || x > this.width) return;
    this.taken.push([x, row, half]);
    this.names.push(
      label(clamp(x, half, this.width - half), row, text, {
        fill: colour,
        "text-anchor": "middle",
        "font-weight": 600,
        ...HALO,
      }),
    );
  }

  /** Grid lines, which are drawn at once, and their world coordinates, which go on top. */
  grid(origin) {
    const [xs, ys] = [
      [this.x, this.width],
      [this.y, this.height],
    ].map(([centre, pixels], axis) => {
      const range = [-1, 1].map((side) => origin[axis] + centre + (side * pixels) / 2 / this.scale);
      const spacing = Math.max(...origin.map(Math.abs)) > 1e4 ? 85 : 55;
      return ticksOf(range, pixels, spacing).map(([value, words]) => [
        this.pixel([value - origin[0], value - origin[1]])[axis],
        words,
      ]);
    });
    const lines = [...xs.map(([x]) => `M${x} 0V${this.height}`), ...ys.map(([y]) => `M0 ${y}H${this.width}`)];
    this.add(stroke(lines.join(""), "white", 1, { opacity: 0.05, "shape-rendering": "crispEdges" }));
    const style = { fill: "#7f8dab", "font-size": 11, ...HALO };
    return [
      ...xs
        .filter(([x]) => x > 40 && x < this.width - 80)
        .map(([x, words]) => label(x, this.height - 10, words, { ...style, "text-anchor": "middle" })),
      ...ys.filter(([y]) => y > 40 && y < this.height - 30).map(([y, words]) => label(12, y + 4, words, style)),
      label(this.width - 12, this.height - 10, "x (m)", { ...style, "text-anchor": "end" }),
      label(12, 22, "y (m)", style),
    ];
  }

  /** A beam or a field of view, which fades with distance. */
  glow(device, pose, obstacles, reach, colour, strength) {
    const [cx, cy] = this.pixel(placed(pose, device.offset));
    const id = `glow-${this.root.childElementCount}`;
    const stops = [
      [0, 1],
      [0.1, 0.7],
      [0.3, 0.4],
      [0.6, 0.17],
      [1, 0.03],
    ].map(([offset, share]) => svg("stop", { offset, "stop-color": colour, "stop-opacity": share * strength }));
    const [d, paint] = [`${this.line(litArea(device, pose, reach / this.scale, obstacles))}Z`, `url(#${id})`];
    this.add(
      svg("radialGradient", { id, cx, cy, r: reach, gradientUnits: "userSpaceOnUse" }, stops),
      svg("path", {
        class: colour === LAMP ? "beam" : "fov",
        d,
        fill: paint,
        stroke: paint,
        "stroke-width": 1.2,
        "stroke-linejoin": "round",
        style: "mix-blend-mode:screen",
      }),
    );
  }

  /** As a town plan has them: a street lamp is a star of rays, and a mast is a ring with a head for each device. */
  mast({ emitters, detectors }, colour) {
    const part = ({ offset, azimuth, elevation }, isLamp) => {
      const [x, y] = [offset[0] * this.scale, -offset[1] * this.scale];
      const rays = upTo(8).map((step) => stroke("M7 0h4", LAMP, 1.6, { transform: `rotate(${45 * step})` }));
      const head = isLamp
        ? [svg("circle", { class: "street-lamp", r: 4.5, fill: "#fff3d1" }), rays]
        : [svg("path", { d: "M4 -2.5L11 -5.5V5.5L4 2.5Z", stroke: NIGHT, opacity: Math.abs(elevation) > 80 ? 0 : 1 })];
      const transform = `translate(${point(x, y)}) rotate(${-azimuth})`;
      return [stroke(`M0 0L${point(x, y)}`, colour, 2), svg("g", { transform }, ...head)];
    };
    return [
      svg("circle", { class: "mast", r: 4.5, fill: NIGHT, stroke: colour, "stroke-width": 2.2 }),
      ...detectors.slice(0, MOST_HEADS).flatMap((device) => part(device, false)),
      ...emitters.slice(0, MOST_HEADS).flatMap((device) => part(device, shinesDown(device))),
    ];
  }

  /** Returns how far from its centre its name should keep. */
  actor(actor, pose, colour) {
    const [x, y] = this.pixel([pose.x, pose.y]);
    const [length, width] = (actor.body ?? [0, 0]).map((size) => size * this.scale);
    const shape = svg("g", {
      class: "actor",
      transform: `translate(${point(x, y)}) rotate(${(-pose.heading * 180) / Math.PI})`,
      fill: colour,
    });
    if (length >= 5) {
      const box = (from, long, wide, more) =>
        svg("rect", { x: from, y: -wide / 2, width: long, height: wide, rx: Math.min(long, wide) / 4, ...more });
      const screen = Math.min(length / 6, width / 2.4);
      shape.append(
        box(-length / 2, length, width),
        box(length / 2 - Math.min(length / 3.4, width * 0.8) - screen / 2, screen, width * 0.8, {
          fill: NIGHT,
          opacity: 0.5,
        }),
      );
    } else if (actor.body) shape.append(svg("circle", { r: 2.8 }));
    else if (isMast(actor)) shape.append(...this.mast(actor, colour));
    else if (!actor.scatterers && !actor.panels)
      shape.append(svg("path", { d: "M9 0L-7 7L-3.5 0L-7 -7Z", stroke: NIGHT, "stroke-linejoin": "round" }));
    this.add(shape);
    this.targets.push({ x, y, actor, pose, reach: Math.max(14, length / 2) });
    const gap = (Math.abs(length * Math.sin(pose.heading)) + Math.abs(width * Math.cos(pose.heading))) / 2;
    return Math.max(
      isMast(actor) ? 14 : 9,
      gap + 4,
      actor.scatterers && !actor.body ? (sizeOf(boundsOf(actor.scatterers.points)) * this.scale) / 2 + 4 : 0,
    );
  }

  /** The figures of the moment, in the top right corner, in as many rows as they need. */
  gauges(view, bin) {
    const gauge = (name, curve, text = (value) => fixed(value, 1)) => [
      name,
      valueText(curve, bin, text).replace(" to ", " … "),
    ];
    // One lamp's figures leave out interference, so those of the best connection take their place.
    const { sinr, loss } = view.service?.bestAt(bin) ?? {};
    const gauges = [
      ["time", `${timeText(bin * view.bins.stride)} s`],
      view.distance && gauge("distance (m)", view.distance),
      view.link && (Number.isFinite(view.gain?.high[bin]) ? gauge("gain (dB)", view.gain) : ["gain (dB)", "dark"]),
      view.link && !view.service && hasSpread(view.link) && gauge("delay spread (ns)", view.spread, fixed),
      ...(view.service
        ? [gauge("SINR (dB)", sinr), gauge("packet loss", loss, (value) => `${fixed(value, 0)}%`)]
        : [view.ber && gauge("SNR (dB)", view.snr), view.ber && gauge("BER", view.ber, berText)]),
    ].filter(Boolean);
    let [x, y, width] = [0, 0, 0];
    const texts = gauges.flatMap(([name, value]) => {
      const room = Math.max(56, widthOf(name) * 0.92, widthOf(value) * 1.5) + 16;
      if (x > 0 && x + room > this.width - 76) [x, y] = [0, y + 42];
      const left = x + 14;
      width = Math.max(width, (x += room) + 12);
      return [
        label(left, y + 19, name, { fill: CHALK, "font-size": 11 }),
        label(left, y + 39, value, { class: "gauge", fill: "white", "font-size": 16, "font-weight": 600 }),
      ];
    });
    const panel = svg("rect", { width, height: y + 50, rx: 8, fill: NIGHT, opacity: 0.78, stroke: "#2b3755" });
    return svg("g", { transform: `translate(${this.width - width - 12} 10)` }, panel, texts);
  }
}
