// Lays the page out, and keeps every figure at the chosen run, link and time.

const state = { run: 0, link: rankedLinks[0], service: connectionsOf(rankedLinks[0])[0]?.service ?? 0, snapshot: 0, zoom: 1, shift: [0, 0] };
Object.assign(state, { against: 0, camera: 0, map: 0, mapResult: 0, layer: 0, overlay: 0, component: null, picked: {} });
const X_AXES = [null, "distance", "log distance"];
let view;
let figures = [];
let playing = null;
let opening;

const content = html("main");
const clock = html("output", { id: "clock" });
const slider = html("input", {
  id: "time",
  type: "range",
  min: 0,
  value: 0,
  "aria-label": "Time",
  input: () => seek(slider.value * view.bins.stride),
});
const playButton = html("button", { id: "play", "aria-label": "Play", click: () => play(!playing) });
const player = html("div", { id: "player" }, playButton, slider, clock);
const choosers = html("div", { id: "choosers" });

const combinationName = ({ swept }) => swept.map((value, key) => sweptText(report.study.keys[key], value)).join(", ");

function runName(run) {
  if (!report.study) return `${run.number}`;
  return `${run.number}: ${combinationName(run)}${report.counts.draws > 1 ? `, realization ${run.draw}` : ""}`;
}

/** The page opens in the first outage or dark time that interrupts a signal, or else halfway. */
function tellingSnapshot({ run, out, dark, bins }, service) {
  const begun = (found) => found?.listed.filter(([first]) => first > 0) ?? [];
  const ended = (run.plan.hearing ? [] : [out, dark]).flatMap(begun).filter(([, last]) => last < bins.length - 1);
  const [first, last] = begun(run.services?.best[service].out)[0] ?? ended[0] ?? [0, bins.length - 1];
  return Math.floor((first + last) / 2);
}

function seek(snapshot) {
  const bin = clamp(Math.floor(snapshot / view.bins.stride), 0, binCount(view.bins) - 1);
  state.snapshot = bin * view.bins.stride;
  slider.value = bin;
  slider.style.setProperty("--done", `${(100 * bin) / Math.max(1, slider.max)}%`);
  clock.textContent = slider.ariaValueText = `${timeText(state.snapshot)} s`;
  for (const figure of figures) figure.onTime?.(state.snapshot);
}

/** In real time, unless the drive would then take under 3 or over 30 seconds. */
function play(on) {
  cancelAnimationFrame(playing);
  playing = null;
  playButton.setAttribute("aria-label", on ? "Pause" : "Play");
  if (!on) return;
  const atEnd = () => slider.value === slider.max;
  let [position, before] = [atEnd() || state.snapshot === opening ? 0 : state.snapshot, null];
  opening = null;
  const frame = (now) => {
    const { length, stride } = view.bins;
    // The user may have moved the slider meanwhile.
    if (before != null && Math.abs(position - state.snapshot) >= stride) position = state.snapshot;
    position += (((now - (before ?? now)) / 1000) * length) / clamp(length * report.time.step, 3, 30);
    before = now;
    seek(position);
    if (atEnd()) play(false);
    else playing = requestAnimationFrame(frame);
  };
  playing = requestAnimationFrame(frame);
}

/** Rows of up to three cards, with no card left alone where that can be helped. */
function rowsOf(cards) {
  const count = Math.ceil(cards.length / 3);
  const start = (row) => Math.ceil((row * cards.length) / count);
  return upTo(count).map((row) =>
    html(
      "div",
      { class: "row" },
      cards.slice(start(row), start(row + 1)).map(({ element }) => element),
    ),
  );
}

/** A part of the page has `rows` of figures, and may have a heading, an element to `lead` them, and some to `follow`. */
function section({ title, note, tools, lead, rows = [], follow }) {
  const heading = title && html("div", { class: "heading" }, html("h2", {}, title), html("p", {}, note), tools);
  return html("section", {}, heading, lead, rows.flatMap(rowsOf), follow);
}

/** The chosen link's figures, those that say most first. It takes the first of the `connections` for itself. */
function linkFigures(connections) {
  const response = view.taps && responseFigure(view, state);
  const [side, hearing] = [sideFigure(view), hearingFigure(view)];
  if (view.bins.length === 1) return [hearing, gainBarsFigure(view), side, response];
  const [receiver, motion] = [receiverFigures(view), motionFigures(view)];
  const [gain, sinr] = [gainFigure(view, state, layOut), connections.shift()];
  const drives = isFewDrives(view) && drivesFigure(view, state);
  const sun = view.ambient && receiver.splice(1, 1)[0];
  const leading = drives || sinr ? [drives, sinr, hearing, sun, side, gain] : [hearing, gain, sun, side, receiver.shift()];
  // Beside the plan there is room for two, and the drives of a study say what its one SINR would.
  if (drives) leading.push(...leading.splice(1, 1));
  const echoes = [view.taps && mapFigure(view), response, spreadFigure(view)];
  return hasSpread(view.link)
    ? [...leading, ...echoes, ...motion, ...receiver]
    : [...leading, ...motion, ...receiver, ...echoes];
}

/** The plan, beside two figures of the link, and then the rest. */
function runPart(connections) {
  const plan = planFigure(view, state);
  const pictures = cameraFigures(view, state);
  const over = view.link ? [...linkFigures(connections), ...pictures] : [...pictures, ...motionFigures(view)];
  const rest = [...over, view.map && coverageFigure(view.map)].filter(Boolean);
  const beside = rest.splice(0, view.link || view.camera ? 2 : 0);
  const column =
    beside.length > 0 &&
    html(
      "div",
      { class: "column" },
      beside.map(({ element }) => element),
    );
  const swept = report.study?.keys.map((key, index) => [keyName(key), sweptText(key, view.run.swept[index])]) ?? [];
  const values = [...swept, ...drawnRows((_, index) => view.run.drawn[index])].map((row) => row.join(": "));
  return {
    title: (report.study || report.random) && `Run ${view.run.number}`,
    note: values.join(" · "),
    lead: html("div", { class: "hero" }, plan.element, column),
    leading: [plan, ...beside],
    rows: [rest],
    follow: outages(view),
  };
}

function layOut() {
  const { link, bins } = view;
  const scope = report.counts.runs > 1 ? "all times and runs" : "all times";
  const detectors = report.services.map(({ detectors }) => detectors);
  const connections = detectors.length && bins.length > 1 ? connectionFigures(view, state.service) : [];
  const histograms = histogramFigures(view);
  const ensemble = histograms.length > 0 && {
    title: "Ensemble",
    note: `Over the realizations${report.study ? " of this run's combination" : ""}.`,
    rows: [histograms],
  };
  const study = link &&
    report.study && { title: "Study", note: studyNote(), tools: studyChoosers(state, layOut), rows: [studyFigures(state)] };
  const parts = [
    detectors.length > 0 && { lead: verdicts(state.service, (service) => choose({ service })) },
    !isFewDrives(view) && study,
    randomPart(view, state, layOut),
    bins.length === 1 && ensemble,
    runPart(connections),
    isFewDrives(view) && study,
    detectors.length > 0 && {
      title: "Connections",
      note: `Into ${detectors[state.service]}, with interference. The table's figures are over ${scope} at which a sender is lit.`,
      tools: [detectors.length > 1 && chooser("Into", detectors, state.service, (service) => choose({ service }))],
      rows: [connections],
      follow: connectionTable(view, state.service),
    },
    comparePart(view, state, layOut),
    bins.length > 1 && ensemble,
    link && {
      title: "Links",
      note: [`Over ${scope}.`, MEANS_NOTE, ...linkCaveats()].join(" "),
      follow: linkTable(state.link, (link) => choose({ link })),
    },
  ].filter(Boolean);
  figures = parts.flatMap(({ leading = [], rows = [] }) => [...leading, ...rows.flat()]);
  const scroll = [scrollX, scrollY];
  content.replaceChildren(...parts.map(section), footer(view));
  player.hidden = bins.length === 1;
  slider.max = binCount(bins) - 1;
  for (const figure of figures) figure.draw(figure);
  seek(state.snapshot);
  scrollTo(...scroll);
}

function choose(choices) {
  Object.assign(state, choices);
  // The link and the connections that are shown go together.
  const serves = (link) => connectionsOf(link).some(({ service }) => service === state.service);
  if ("service" in choices) state.link = rankedLinks.find(serves) ?? state.link;
  else if (!serves(state.link)) state.service = connectionsOf(state.link)[0]?.service ?? state.service;
  view = { ...viewOf(state.run, state.link, state.camera), seek };
  view.service = view.run.services && serviceOf(view.run, state.service);
  const hasDistance = view.bins.length > 1 && Boolean(view.distance);
  Object.assign(view, { against: hasDistance && X_AXES[state.against], map: coverageOf(view.run, state) });
  const axes = X_AXES.map((name) => name ?? "time");
  const cameras = view.run.cameras.map(({ name }) => name);
  // The choosers are made anew, and the keyboard stays with the one that it was in.
  const focused = choosers.querySelector(":focus")?.ariaLabel;
  choosers.replaceChildren();
  filled(choosers, {}, [
    hasDistance && chooser("x axis", axes, state.against, (against) => choose({ against })),
    Boolean(view.link) && chooser("Link", report.links.map(linkName), state.link, (link) => choose({ link })),
    report.runs.length > 1 && chooser("Run", report.runs.map(runName), state.run, (run) => choose({ run })),
    cameras.length > 1 && chooser("Camera", cameras, state.camera, (camera) => choose({ camera })),
    ...coverageChoosers(view.run, state, choose),
  ]);
  [...choosers.querySelectorAll("select")].find((select) => select.ariaLabel === focused)?.focus();
  layOut();
}

filled(document.body, {}, [masthead(), notices()]);
if (report.runs.length > 0) {
  document.body.append(html("nav", {}, player, choosers), content, readout);
  state.snapshot = tellingSnapshot(viewOf(state.run, state.link), state.service);
  choose({});
  opening = state.snapshot;
  let width = content.clientWidth;
  new ResizeObserver(() => {
    if (width !== content.clientWidth) requestAnimationFrame(layOut);
    width = content.clientWidth;
  }).observe(content);
}
