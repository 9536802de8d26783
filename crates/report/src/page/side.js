// Where the chosen link's light goes: its stored paths, and the street from the side.

/** The paths near a snapshot that turn. Each has its `share` of their light, and its `turns` as [x, y, z]. */
function pathsAt({ paths }, snapshot) {
  if (!paths) return [];
  const size = 7 * paths.count;
  const frame = Math.min(Math.round(snapshot / paths.stride), paths.values.length / size - 1);
  const found = upTo(paths.count)
    .map((place) => [...paths.values.subarray(frame * size + 7 * place, frame * size + 7 * place + 7)])
    .filter(([gain, x]) => gain > 0 && !Number.isNaN(x));
  const total = found.reduce((sum, [gain]) => sum + gain, 0);
  return found.map(([gain, ...at]) => ({ share: gain / total, turns: [at.slice(0, 3), at.slice(3)] }));
}

/** `pixel` places a point of the street. The leg between two turns is dashed, since more turns may lie on it. */
function pathMarks(paths, [from, to], pixel, colour) {
  return paths.flatMap(({ share, turns }) => {
    const [start, first, last, end] = [from, ...turns, to].map((place) => point(...pixel(place)));
    const opacity = clamp(0.12 + 3 * share, 0, 0.9);
    return [
      stroke(`M${start}L${first}M${last}L${end}`, colour, 1, { class: "path", opacity }),
      stroke(`M${first}L${last}`, colour, 1, { opacity, "stroke-dasharray": "2 3" }),
      stroke(`M${first}h0M${last}h0`, colour, 4, { opacity: 0.85 }),
    ];
  });
}

const inSpace = (pose, offset) => [...placed(pose, offset), pose.z + turned(pose, offset)[2]];

/** The slopes of the lamp's lowest and highest bright ray and of its cut-off, along a `bearing` in the plan. */
function beamSlopes({ beam, azimuth, elevation }, pose, bearing) {
  const off = bearing - pose.heading - radians(azimuth);
  const degrees = Math.atan2(Math.sin(off), Math.cos(off)) / radians(1);
  const sections = report.beams[beam] ?? [];
  const next = sections.findIndex((section) => section.azimuth > degrees);
  if (next < 1) return [];
  const [before, after] = sections.slice(next - 1, next + 1);
  const share = (degrees - before.azimuth) / (after.azimuth - before.azimuth);
  const [from, to] = [before, after].map(({ bright, cut_off }) => [...bright, cut_off ?? NaN]);
  return from.map((value, at) => {
    const own = turned({ heading: radians(degrees), pitch: radians(value + share * (to[at] - value)), roll: 0 }, [1, 0]);
    const [east, north, up] = turned(pose, turned({ heading: radians(azimuth), pitch: radians(elevation), roll: 0 }, own));
    return up / Math.hypot(east, north);
  });
}

/** The upright plane through both ends. Its `project` gives the metres along it, the height, and those beside it. */
function sectionAt(view, bin) {
  const poses = [view.emitter, view.detector].map(({ actor }) => actor.poseAt(bin));
  if (!poses.every(Boolean)) return null;
  const ends = [view.emitter, view.detector].map(({ device }, at) => inSpace(poses[at], device.offset));
  const [[x, y], [toX, toY]] = ends;
  // A car's own echo is seen along its lamp.
  const isEcho = view.emitter.actor === view.detector.actor;
  const bearing = isEcho ? poses[0].heading + radians(view.emitter.device.azimuth) : Math.atan2(toY - y, toX - x);
  const [cos, sin] = [Math.cos(bearing), Math.sin(bearing)];
  const project = ([east, north, z]) => [(east - x) * cos + (north - y) * sin, z, (north - y) * cos - (east - x) * sin];
  return { ends, project, slopes: beamSlopes(view.emitter.device, poses[0], bearing) };
}

/** What the section cuts, each with its polygons there: bodies, and the upright faces of walls and buildings. */
function solidsIn(view, { project }, fixtures, bin) {
  const bodies = view.actors.flatMap((actor) => {
    const pose = actor.body && actor.poseAt(bin);
    if (!pose) return [];
    const corner = (code) => actor.body.map((size, axis) => size * (((code >> axis) & 1) - (axis < 2 ? 0.5 : 0)));
    const corners = upTo(8).map((code) => project(inSpace(pose, corner(code))));
    const [right, left] = extent(corners.map((one) => one[2]));
    const faces = ["0132", "4576", "0154", "2376", "0264", "1375"].map((codes) => [...codes].map((at) => corners[at]));
    const colour = colourOf(view, actor);
    return colour !== CHALK || (right < 0 && left > 0) ? [{ faces, colour }] : [];
  });
  const upright = fixtures.filter(({ kind }) => kind === "wall" || kind === "building");
  const cut = upright.flatMap(({ outline, bottom = 0, top }) => {
    const corners = outline.map(project);
    const crossings = corners.flatMap(([along, , aside], index) => {
      const [other, , otherAside] = corners.at(index - 1);
      return aside * otherAside < 0 ? [along + ((other - along) * aside) / (aside - otherAside)] : [];
    });
    const [from, to] = extent(crossings);
    const face = [[from, bottom], [to, bottom], [to, top], [from, top]];
    return crossings.length ? [{ faces: [face], colour: "#8494b8" }] : [];
  });
  return [...cut, ...bodies];
}

/** Null unless there is a beam or a path to show. The axes hold the whole drive, so that they stand still. */
function sideFigure(view) {
  if (!view.link || !view.emitter || !view.detector) return null;
  const bins = upTo(Math.min(60, binCount(view.bins))).map((at, _, { length }) =>
    Math.round((at * (binCount(view.bins) - 1)) / Math.max(1, length - 1)),
  );
  const sections = bins.map((bin) => ({ bin, ...sectionAt(view, bin) })).filter(({ ends }) => ends);
  const hasCutOff = sections.some(({ slopes }) => Number.isFinite(slopes[2]));
  if (!sections.length || !(view.paths || hasCutOff)) return null;
  const ends = sections.flatMap(({ ends, project }) => ends.map(project));
  const turns = sections.flatMap(({ bin, project }) =>
    pathsAt(view, bin * view.bins.stride).flatMap((path) => path.turns.map(project)),
  );
  // A few far paths must not squeeze the rest.
  const reach = (axis) => {
    const sorted = Float64Array.from(turns, (one) => one[axis]).sort();
    const bulk = [0.05, 0.95].map((share) => sorted[Math.floor(share * sorted.length)]);
    return extent(bulk, ends.map((one) => one[axis]));
  };
  const fixtures = fixturesOf(view.run.plan);
  const roads = fixtures.filter(({ kind }) => kind === "plane").map(({ top }) => top);
  const floors = bins.flatMap((bin) => [view.emitter, view.detector].map(({ actor }) => actor.poseAt(bin)?.z));
  const [[near, far], [low, high]] = [reach(0), extent(reach(1), floors)];
  const x = { label: "From the lamp (m)", range: [near - 6, far + 6] };
  const y = { label: "Height (m)", range: [low - 0.15, high + Math.max(0.9, 0.15 * (high - low))] };
  const legend = [
    { name: "line of sight", colour: INK },
    view.paths && { name: "other paths", colour: GREEN },
    hasCutOff && { name: "cut-off", colour: VERMILION, dashes: true },
  ].filter(Boolean);
  const draw = (snapshot) => {
    const [bin, chart] = [Math.floor(snapshot / view.bins.stride), drawAxes(figure, { x, y, legend })];
    const section = sectionAt(view, bin);
    if (!section) return drawNothing(chart, "An end is not on the road");
    const pixel = ([along, z]) => [chart.x(along), chart.y(z)];
    const line = (points) => `M${points.map((one) => point(...pixel(one))).join("L")}`;
    const [from, to] = section.ends.map(section.project);
    const ray = (slope) => [x.range[1], from[1] + slope * x.range[1]];
    const [lowest, highest, cutOff] = section.slopes;
    const solid = ({ faces, colour }) =>
      svg("g", { opacity: 0.6 }, faces.map((face) => stroke(`${line(face)}Z`, colour, 2, { fill: colour })));
    const isSeen = Number.isFinite(view.components[0].curve?.high[bin]);
    const ground = Math.max(...roads.filter((z) => z < from[1]));
    filled(chart.layer, {}, [
      lowest != null && svg("path", { d: `${line([from, ray(lowest), ray(highest)])}Z`, fill: AMBER, opacity: 0.16 }),
      ground > -Infinity &&
        svg("path", { d: `M${chart.left} ${chart.y(ground)}H${chart.right}V${chart.bottom}H${chart.left}Z`, fill: "#c3cad8" }),
      solidsIn(view, section, fixtures, bin).map(solid),
      pathMarks(pathsAt(view, snapshot), section.ends, (place) => pixel(section.project(place)), GREEN),
      Number.isFinite(cutOff) && stroke(line([from, ray(cutOff)]), VERMILION, 1.6, { class: "cut-off", "stroke-dasharray": "5 4" }),
      isSeen && stroke(line([from, to]), INK, 1.6, { class: "sight" }),
      stroke(`${line([from])}h0${line([to])}h0`, INK, 7, { class: "ends" }),
    ]);
  };
  const figure = new Figure("side", "From the side", () => (figure.onTime = draw));
  return figure.explain(view.paths?.stride > view.bins.stride && `Paths are of every ${view.paths.stride} snapshots.`);
}
