// A map of the gain or the SNR over the street, at the slider's time.

// The colours span at most so many dB.
const MAP_DEPTH_DB = 50;

/** The map that the user has chosen, from the plan's origin; null for none. */
function coverageOf({ maps, plan }, state) {
  if (!maps[state.map]) return null;
  const { grid, times, rows, columns } = maps[state.map];
  const snr = state.mapResult === 0 && maps[state.map].snr;
  const { layers, shift = 0, needed } = snr || maps[state.map];
  const linesOf = (layer) => gridOf(layers[layer]).map(({ first, gains }) => ({ first, gains: gains.map((db) => db + shift) }));
  const [lines, height] = [linesOf(state.layer), binCount(rows)];
  const corner = [grid.x, grid.y].map((first, axis) => first - grid.step / 2 - plan.origin[axis]);
  const frameAt = (snapshot) => Math.min(Math.round(snapshot / times.stride), binCount(times) - 1);
  // The colours are the same at all times, and for all emitters. The points beside a lamp, and at the
  // edge of its beam, do not set them.
  const sums = state.layer ? linesOf(0) : lines;
  const sorted = Float32Array.from(sums.flatMap(({ gains }) => [...gains.filter(Number.isFinite)])).sort();
  const top = Math.ceil(sorted.at(0.995 * sorted.length) ?? -50);
  return {
    grid,
    rows,
    columns,
    bounds: [columns, rows].map(({ length }, axis) => [corner[axis], corner[axis] + length * grid.step]),
    name: snr ? "SNR" : "DC gain",
    // Where it is in outage, it has no colour.
    needed,
    range: snr
      ? [needed, clamp(top, needed + 5, needed + 2 * MAP_DEPTH_DB)]
      : [Math.floor(clamp((sorted.at(0.1 * sorted.length) ?? -100) - 10, top - MAP_DEPTH_DB, top - 5)), top],
    snapshotAt: (snapshot) => frameAt(snapshot) * times.stride,
    linesAt: (snapshot) => lines.slice(frameAt(snapshot) * height, (frameAt(snapshot) + 1) * height),
  };
}

function drawCoverage(sheet, map, snapshot) {
  const [width, height] = [map.columns, map.rows].map(binCount);
  if (map.drawn?.snapshot !== snapshot) {
    const levels = new Float32Array(width * height).fill(-Infinity);
    map.linesAt(snapshot).forEach(({ first, gains }, row) => levels.set(gains, (height - 1 - row) * width + first));
    const shown = levels.map((level) => (level < map.needed ? -Infinity : level));
    map.drawn = { snapshot, href: imageOf(shown, width, map.range) };
  }
  const [[left, bottom], [right, top]] = [0, 1].map((side) => sheet.pixel(map.bounds.map((edges) => edges[side])));
  const [cell, box] = [map.rows.stride * map.grid.step * sheet.scale, `M${left} ${bottom}H${right}V${top}H${left}Z`];
  const area = { x: left, y: bottom - height * cell, width: width * cell, height: height * cell };
  sheet.add(
    svg("clipPath", { id: "coverage-box" }, svg("path", { d: box })),
    stroke(box, "#52628a", 1, { fill: NIGHT }),
    picture(map.drawn.href, { ...area, class: "coverage", "clip-path": "url(#coverage-box)" }),
  );
}

/** The read-out of the cell at a place of the plan; null outside the map. */
function coverageReadout(map, snapshot, place, origin) {
  if (!map.bounds.every(([from, to], axis) => place[axis] >= from && place[axis] < to)) return null;
  const { step } = map.grid;
  const cell = place.map((value, axis) => Math.floor((value - map.bounds[axis][0]) / step / map.rows.stride));
  const centre = (bins, axis) => origin[axis] + map.bounds[axis][0] + (middleOfBin(bins, cell[axis]) + 0.5) * step;
  const gain = tapIn(map.linesAt(snapshot)[cell[1]], cell[0]);
  const rows = [map.columns, map.rows].map((bins, axis) => ["xy"[axis], `${fixed(centre(bins, axis))} m`]);
  const level = gain > -Infinity ? `${fixed(gain)} dB` : "dark";
  return { heading: map.grid.name, rows: [...rows, [map.name, gain < map.needed ? `${level}, in outage` : level]] };
}

/** How much of the map has how much gain. */
function coverageFigure(map) {
  const draw = (snapshot) => {
    const values = Float32Array.from(map.linesAt(snapshot).flatMap(({ gains }) => [...gains.filter(Number.isFinite)]));
    values.sort();
    const cells = binCount(map.rows) * binCount(map.columns);
    const out = 1 - values.filter((value) => value >= map.needed).length / cells;
    figure.annotate(`${map.needed == null ? "" : `${percent(out)} in outage `}at ${timeText(map.snapshotAt(snapshot))} s`);
    const ranks = upTo(250).map((step) => Math.ceil(((step + 1) * values.length) / 250));
    const dark = 1 - values.length / cells;
    const cdf = {
      values: ranks.map((rank) => values[rank - 1]),
      shares: ranks.map((rank) => dark + rank / cells),
      dark,
    };
    drawCdfs(figure, map.name, "dB", [{ name: "of the area", colour: BLUE, cdf: values.length && cdf }], map.range);
  };
  const figure = new Figure("coverage-cdf", "CDF over the map", () => (figure.onTime = draw));
  return figure;
}

function coverageChoosers({ maps }, state, onChange) {
  const names = [...maps.map(({ grid }) => grid.name), "none"];
  const layers = [maps[state.map]?.snr && state.mapResult === 0 ? "best of all" : "sum of all", ...report.emitters.map(({ name }) => name)];
  return [
    maps.length > 0 && chooser("Map", names, state.map, (map) => onChange({ map })),
    Boolean(maps[state.map]?.snr) &&
      chooser("Shows", ["SNR and outage", "DC gain"], state.mapResult, (mapResult) => onChange({ mapResult })),
    maps[state.map]?.layers.length > 1 && chooser("Emitter", layers, state.layer, (layer) => onChange({ layer })),
  ];
}
