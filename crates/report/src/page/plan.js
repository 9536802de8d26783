// The plan of the street at the slider's time, by night.

const FIXTURE_STYLES = {
  plane: { fill: "#8fa6d6", "fill-opacity": 0.11 },
  building: { fill: "#27324c", stroke: "#52628a", "stroke-width": 1.2, "stroke-linejoin": "round" },
  wall: { fill: "none", stroke: "#8494b8", "stroke-width": 4, "stroke-linecap": "round" },
};
const MESH_STYLES = { level: FIXTURE_STYLES.plane, steep: { fill: "#8494b8", "fill-opacity": 0.8 } };
// The cells along each side of the grid on which a mesh is described.
const MESH_CELLS = 128;
// With more lamps or detectors in view, only those of the link glow.
const MOST_BEAMS = 6;
const LONGEST_BEAM = 100;
const POOL_PER_HEIGHT = 2.6;
// The pixels that a map's colour bar takes.
const BAR_WIDTH = 84;

/** The fixtures, from the plan's origin. */
function fixturesOf({ fixtures, origin }) {
  const shifted = (points) => points.map(([x, y]) => [x - origin[0], y - origin[1]]);
  return fixtures.map((fixture) => {
    const outline = shifted(fixture.outline);
    const scatterers = fixture.scatterers && { ...fixture.scatterers, points: shifted(fixture.scatterers.points) };
    return { ...fixture, outline, scatterers, bounds: boundsOf(outline) };
  });
}

function drawLight(sheet, view, present, fixtures) {
  const bodies = present
    .filter(({ actor }) => actor.body)
    .map(({ actor, pose }) => {
      // The height of the traffic far from the links is not kept.
      const top = actor.speed ? pose.z + actor.body[2] : Infinity;
      return { actor, top, outline: bodyCorners(pose, actor.body) };
    });
  // The outline of a mesh is only the box around it, so it casts no shadow here.
  const upright = fixtures.filter(({ kind }) => kind === "wall" || kind === "building");
  const solid = view.run.plan.blockage ? [...upright, ...bodies] : [];
  for (const [kind, end, colour, share, strength] of [
    ["detectors", view.detector, EYE, 0.6, 0.55],
    ["cameras", view.detector, EYE, 0.6, 0.55],
    ["emitters", view.emitter, LAMP, 0.7, 1],
  ]) {
    const devices = present.flatMap(({ actor, pose }) =>
      actor[kind].map((device) => ({ actor, pose, device, chosen: device === end?.device })),
    );
    const shown = devices
      .filter(({ chosen }) => chosen || devices.length <= MOST_BEAMS)
      .sort((a, b) => a.chosen - b.chosen);
    for (const { actor, pose, device, chosen } of shown) {
      const sketched = share * sheet.width * slenderness(device) * (chosen || kind === "emitters" ? 1 : 0.45);
      // A street lamp's light ends on the ground around it.
      const pool = shinesDown(device) && POOL_PER_HEIGHT * (pose.z + device.offset[2]) * sheet.scale;
      const reach = pool > 20 ? pool : Math.min(sketched, LONGEST_BEAM * sheet.scale);
      sheet.glow(
        device,
        pose,
        solid.filter((one) => one.actor !== actor),
        reach,
        colour,
        strength * (chosen ? 1 : pool ? 0.6 : 0.22),
      );
    }
  }
}

/** In the middle of what is seen of it, if there is room; beside a wall. */
function nameFixture(sheet, { name, kind, bounds }) {
  const seen = [
    [sheet.x, sheet.width],
    [sheet.y, sheet.height],
  ].map(([centre, pixels], axis) => {
    const reach = (pixels / 2 - 25) / sheet.scale;
    return bounds[axis].map((edge) => clamp(edge, centre - reach, centre + reach));
  });
  const [wide, high] = seen.map(([from, to]) => (to - from) * sheet.scale);
  const [x, y] = seen.map(([from, to]) => (from + to) / 2);
  const length = widthOf(clipped(name, 24));
  const colour = "#8e9dbf";
  if (kind === "building" || kind === "mesh") {
    if (wide > length + 12 && high > 20) sheet.name([x, y], name, colour, -8);
  } else if (high > Math.max(wide, 50)) sheet.name([x + (length / 2 + 12) / sheet.scale, y], name, colour, -8);
  else if (wide > 50) sheet.name([x, y], name, colour, 7);
}

function colourOf(view, actor) {
  const isMapped =
    !view.link && actor.emitters.some((device) => report.emitters.some(({ index }) => index === device.index));
  return actor === view.emitter?.actor || isMapped ? LAMP : actor === view.detector?.actor ? EYE : CHALK;
}

function drawFixtures(sheet, fixtures, kind) {
  for (const { outline } of fixtures.filter((fixture) => fixture.kind === kind)) {
    sheet.add(svg("path", { class: kind, d: `${sheet.line(outline)}Z`, ...FIXTURE_STYLES[kind] }));
  }
}

/** The `level` or the `steep` parts of each mesh, as cells of a grid over its outline. */
function drawMeshes(sheet, fixtures, part) {
  for (const { outline, cover } of fixtures.filter((fixture) => fixture.cover)) {
    const [origin, along, , across] = outline.map((corner) => sheet.pixel(corner));
    const cell = (corner) => corner.map((pixels, axis) => (pixels - origin[axis]) / MESH_CELLS);
    const transform = `matrix(${[...cell(along), ...cell(across), ...origin]})`;
    const d = cover[part].map(([x, y, right, top]) => `M${x} ${y}H${right}V${top}H${x}Z`).join("");
    // A box with no width is drawn as a wall.
    if (Math.min(Math.hypot(...cell(along)), Math.hypot(...cell(across))) * MESH_CELLS < 1) {
      if (d) sheet.add(svg("path", { class: "mesh", d: sheet.line([outline[0], outline[2]]), ...FIXTURE_STYLES.wall }));
    } else sheet.add(svg("path", { class: "mesh", d, transform, ...MESH_STYLES[part] }));
  }
}

/** Solid where the actor has been, and dotted where it will go. */
function drawPath(sheet, { places }, pose, colour) {
  const [here, opacity] = [[pose.x, pose.y], colour === CHALK ? 0.3 : 0.8];
  const [behind, ahead] = [places.slice(0, pose.passed), places.slice(pose.passed)];
  sheet.add(stroke(sheet.line([here, ...ahead]), colour, 1.4, { opacity, "stroke-dasharray": "1 5" }));
  sheet.add(stroke(sheet.line([...behind, here]), colour, 1.8, { class: "driven", opacity }));
}

/** Of a wall, or of an actor at its `pose`. */
function drawScatterers(sheet, view, { name, scatterers }, pose) {
  if (!scatterers || (scatterers.random && view.run.draw > 0)) return;
  const colour = view.components.find((component) => component.name === name)?.colour ?? CHALK;
  sheet.cloud(pose ? scatterers.points.map((offset) => placed(pose, offset)) : scatterers.points, colour);
}

/** Each as seen from above, and at least a few pixels wide. A steered one also shows the way of its light. */
function drawPanels(sheet, view, actor, pose, bin) {
  for (const { name, offset, corners, steer } of actor.panels ?? []) {
    const centre = placed(pose, offset);
    const ends = steer?.map(([index, at]) => {
      const own = view.actors.find((one) => one.index === index)?.poseAt(bin);
      return own && placed(own, at);
    });
    let facing = pose;
    if (ends?.every(Boolean)) {
      const [from, to] = ends.map(([x, y]) => Math.atan2(y - centre[1], x - centre[0]));
      facing = { pitch: 0, roll: 0, heading: Math.atan2(Math.sin(from) + Math.sin(to), Math.cos(from) + Math.cos(to)) };
      const way = sheet.line([ends[0], centre, ends[1]]);
      sheet.add(stroke(way, "#fff3d1", 1.2, { class: "steered", "stroke-dasharray": "5 4", opacity: 0.8 }));
    }
    const pixels = sizeOf(boundsOf(corners)) * sheet.scale;
    // A plate on a car that is only a dot would hide that car.
    if (actor.body && pixels < 2) continue;
    const grown = Math.max(1, (actor.body ? 4 : 14) / pixels);
    const outline = corners.map((corner) => turned(facing, corner).map((part, axis) => centre[axis] + grown * part));
    const colour = view.components.find((component) => component.name === name)?.colour ?? "white";
    sheet.add(stroke(`${sheet.line(outline)}Z`, colour, 3, { class: "panel", fill: colour }));
  }
}

function drawMoment(sheet, view, allFixtures, snapshot) {
  const bin = Math.floor(snapshot / view.bins.stride);
  const fixtures = allFixtures.filter(({ bounds }) => sheet.sees(bounds));
  const all = view.actors.map((actor) => ({ actor, pose: actor.poseAt(bin), colour: colourOf(view, actor) }));
  const near = ({ x, y }) => sheet.sees(boundsOf([[x, y]]), 20 + 200 / sheet.scale);
  const present = all.filter(({ pose, colour }) => pose && (colour !== CHALK || near(pose)));
  // The link's own actors get the first choice of a place for their names.
  present.sort((a, b) => (a.colour === CHALK) - (b.colour === CHALK));
  const placeOf = (end) => end?.actor.poseAt(bin) && placed(end.actor.poseAt(bin), end.device.offset);
  const ends = [view.emitter, view.detector].map(placeOf).filter(Boolean);

  sheet.add(svg("rect", { width: sheet.width, height: sheet.height, fill: NIGHT }));
  const gauges = sheet.gauges(view, bin);
  const coordinates = sheet.grid(view.run.plan.origin);
  drawFixtures(sheet, fixtures, "plane");
  drawMeshes(sheet, fixtures, "level");
  if (view.map) drawCoverage(sheet, view.map, snapshot);
  else drawLight(sheet, view, present, fixtures);
  drawMeshes(sheet, fixtures, "steep");
  drawFixtures(sheet, fixtures, "building");
  drawFixtures(sheet, fixtures, "wall");
  for (const { actor, pose, colour } of present) drawPath(sheet, actor, pose, colour);
  for (const fixture of fixtures) drawScatterers(sheet, view, fixture);
  const { hearing } = view.run.plan;
  if (hearing) drawHearing(sheet, view, all, snapshot);
  if (ends.length === 2) sheet.add(...pathMarks(pathsAt(view, snapshot), ends, (place) => sheet.pixel(place), HEARD));
  const sights = view.sights.filter(({ gain, isChosen }) => Number.isFinite(gain?.high[bin]) && (isChosen || !hearing));
  for (const { ends, isChosen } of sights) {
    const style = isChosen ? { class: "sight" } : { class: "other-sight", opacity: 0.4 };
    sheet.add(stroke(sheet.line(ends.map(placeOf).filter(Boolean)), "#fff3d1", isChosen ? 1.6 : 1, style));
  }
  for (const { actor, pose, colour } of present) {
    drawScatterers(sheet, view, actor, pose);
    const gap = sheet.actor(actor, pose, colour);
    drawPanels(sheet, view, actor, pose, bin);
    // A name goes behind its actor, out of the light.
    sheet.name([pose.x, pose.y], actor.name, colour, gap, Math.sin(pose.heading) > 0.7);
  }
  sheet.dots(ends, "white", 4.5);
  for (const fixture of fixtures.filter(({ kind }) => kind !== "plane")) nameFixture(sheet, fixture);
  sheet.add(sheet.names, coordinates, gauges);
}

function planFigure(view, state) {
  const { plan } = view.run;
  const fixtures = fixturesOf(plan);
  const viewport = new Viewport(view, fixtures, state);
  let [sheet, grip] = [null, null];
  const draw = () => {
    // The actors must stand where they cast the map's shadows.
    const snapshot = view.map?.snapshotAt(state.snapshot) ?? state.snapshot;
    const [{ width, height }, bar] = [figure.clear(), view.map ? BAR_WIDTH : 0];
    // The gauges take the top, and on a narrow screen two rows of it.
    const above = width < 520 ? 70 : view.link ? 40 : 0;
    const { x, y, scale } = viewport.window(Math.floor(snapshot / view.bins.stride), width - bar, height - above);
    sheet = new Sheet(figure, { x: x + bar / 2 / scale, y: y + above / 2 / scale, scale });
    drawMoment(sheet, view, fixtures, snapshot);
    if (!view.map) return;
    const box = { right: width - bar, top: 0.3 * height, bottom: height - 45 };
    const panel = { x: box.right, y: box.top - 14, width: bar - 6, height: box.bottom - box.top + 28, rx: 8 };
    sheet.add(svg("rect", { ...panel, fill: NIGHT, opacity: 0.85 }));
    drawColourBar(figure, box, view.map.range, `${view.map.name} (dB)`, { fill: CHALK });
  };
  const look = (zoom, shift) => {
    Object.assign(state, { zoom: clamp(zoom, 1e-3, 1e4), shift });
    draw();
  };
  const button = (words, title, click) => html("button", { title, "aria-label": title, click }, words);
  const figure = new Figure("plan", "Plan of the street", () => (figure.onTime = draw), [
    view.bins.length > 1 && view.link && toggle("Follow", state, "follow", () => look(1, [0, 0])),
    button("−", "Zoom out", () => look(state.zoom / 1.5, state.shift)),
    button("+", "Zoom in", () => look(state.zoom * 1.5, state.shift)),
    button("Fit", "Undo zooming and dragging", () => look(1, [0, 0])),
  ]);
  figure.stage.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    look(state.zoom * Math.exp(-clamp(event.deltaY, -30, 30) / 100), state.shift);
  });
  figure.onPress = (x, y, event) => {
    if (event.type !== "pointerdown" && grip)
      look(state.zoom, [state.shift[0] - (x - grip[0]) / sheet.scale, state.shift[1] + (y - grip[1]) / sheet.scale]);
    grip = [x, y];
  };
  figure.onHover = (x, y) => {
    const found = sheet.targets.find((target) => Math.hypot(target.x - x, target.y - y) < target.reach);
    if (!found) return view.map && coverageReadout(view.map, state.snapshot, sheet.place(x, y), plan.origin);
    const { actor, pose } = found;
    const speed = valueText(actor.speed, Math.floor(state.snapshot / view.bins.stride), inUnit("m/s"));
    const rows = [
      ["x", `${fixed(plan.origin[0] + pose.x)} m`],
      ["y", `${fixed(plan.origin[1] + pose.y)} m`],
      ...(actor.z ? [["z", `${fixed(pose.z)} m`]] : []),
      ["heading", `${fixed(pose.heading / radians(1), 1)}°`],
      ...["pitch", "roll"].filter((key) => actor[key]).map((key) => [key, `${fixed(pose[key] / radians(1))}°`]),
    ];
    return { heading: actor.name, rows: actor.speed ? [...rows, ["speed", speed]] : rows };
  };
  return figure.explain(planNotes(view).join(" "));
}

/** Where the plan is less than the whole truth. */
function planNotes({ run: { plan, combination, draw }, actors, map }) {
  return [
    plan.combination == null && "The trace has no outlines.",
    plan.combination != null &&
      plan.combination !== combination &&
      `The outlines are those of combination ${plan.combination}.`,
    plan.omitted.actors > 0 && `Without the furthest ${counted(plan.omitted.actors, "actor")}.`,
    plan.omitted.fixtures > 0 && `Without the furthest ${counted(plan.omitted.fixtures, "outline")}.`,
    draw > 0 &&
      [...actors, ...plan.fixtures].some((owner) => owner.scatterers?.random) &&
      "Random scatterers are shown in realization 0 only.",
    plan.hearing
      ? "An arrow points to whoever can hear its sender."
      : linksHeld() && "Lines of sight are drawn only for the links that this page holds.",
    map?.needed != null && `The map has no colour where it is in outage, below ${fixed(map.needed, 1)} dB.`,
    map?.rows.stride > 1 && `A cell of the map is the mean of ${map.rows.stride} × ${map.rows.stride} points.`,
  ].filter(Boolean);
}
