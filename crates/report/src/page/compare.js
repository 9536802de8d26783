// Several links, connections or runs in one figure, and their distributions.

const MOST_OVERLAID = 8;

/** What can be overlaid. Each kind has its `results`, its `items`, and those that are `picked` at first. */
function overlayKinds(view, state) {
  const { run } = view;
  const ofLink = (name, run, place) => ({ name, run, place, packed: run.links[place] });
  const connections = report.services.flatMap((service) => service.connections);
  const spaced = (count) =>
    upTo(Math.min(count, MOST_OVERLAID)).map((at, _, { length }) => at * ((count - 1) / (length - 1)));
  const results = ["gain", "snr", "spread"];
  const runs = report.runs.length > 1 && {
    name: "runs",
    results,
    items: report.runs.map((one) => ofLink(report.study ? combinationName(one) : `run ${one.number}`, one, state.link)),
    picked: spaced(report.runs.length).map(Math.round),
  };
  const links = {
    name: "links",
    results,
    items: report.links.map((link, place) => ofLink(linkName(link), run, place)),
    picked: [...new Set([state.link, ...rankedLinks])].slice(0, 4).sort((a, b) => a - b),
  };
  const served = report.services.length > 1 && {
    name: "connections",
    results: ["sinr"],
    items: connections.map(({ name, place }) => ({ name, run, place, packed: { sinr: run.services.sinr[place] } })),
    picked: upTo(Math.min(connections.length, MOST_OVERLAID)),
  };
  return (report.study ? [runs, links, served] : [links, served, runs]).filter(Boolean);
}

/** The gain may be that of one `component`. */
function overlayFigure(key, view, series, component, id = `compare-${key}`) {
  const isPart = key === "gain" && component != null;
  const curves = series.map(({ run, packed, ...one }) => ({
    ...one,
    bins: run.bins,
    curve: curveOf(isPart ? packed.components.find(({ name }) => name === component)?.gain : packed[key]),
    ...(key !== "sinr" && { distance: curveOf(packed.distance) }),
  }));
  if (series.length < 2 || view.bins.length < 2 || !curves.some(({ curve }) => curve)) return null;
  return resultFigure(id, key, view, curves, isPart ? { name: `DC gain of ${clipped(component, 20)}` } : {});
}

/** A study of a few drives, which says most if they lie over each other. */
const isFewDrives = ({ bins }) =>
  Boolean(report.study) && bins.length > 1 && report.counts.runs === report.runs.length && report.runs.length <= 6;

/** The first connection that is shown, or else the link, in each of those. */
function drivesFigure(view, state) {
  const place = view.service?.connections[0].place;
  const series = report.runs.map((run, index) => ({
    name: combinationName(run),
    colour: seriesColour(index),
    run,
    packed: view.service ? { sinr: run.services.sinr[place] } : run.links[state.link],
  }));
  return overlayFigure(view.service ? "sinr" : "gain", view, series, null, "drives");
}

/** Null if there is nothing to show. */
function comparePart(view, state, onChange) {
  if (!view.link || report.time.count * report.counts.draws < 2) return null;
  const kinds = overlayKinds(view, state);
  const { name, results, items, ...kind } = kinds[state.overlay];
  const picked = state.picked[name] ?? kind.picked;
  const pick = (list) => onChange((state.picked[name] = list));
  const [key, ...otherKeys] = report.study?.keys ?? [];
  const isOrdered = name === "runs" && key && !isText(key) && !otherKeys.length;
  const colours = coloursOf(picked.map((index) => (isOrdered ? +items[index].run.swept[0] : "")));
  const series = picked.map((index, at) => ({ ...items[index], colour: colours[at] }));
  // The runs of one combination share their distribution.
  const isFirst = ({ run, place }, at) =>
    series.findIndex((one) => one.place === place && one.run.combination === run.combination) === at;
  const shown = results.filter((key) => key !== "spread" || series.some(({ place }) => hasSpread(report.links[place])));
  const parts = view.run.links[state.link].components
    .filter(({ name, gain }) => name != null && gain)
    .map(({ name }) => name);
  const component = parts.includes(state.component) ? state.component : null;
  const curves = shown.map((key) => overlayFigure(key, view, series, component)).filter(Boolean);
  const cdfs = shown.map((key) => cdfFigure(key, series.filter(isFirst))).filter(Boolean);

  if (items.length < 2 && !cdfs.length) return null;

  const chip = ({ name, colour }, at) => {
    const click = () => pick(picked.filter((_, other) => other !== at));
    const attributes = { class: "chip", "aria-label": `Remove ${name}`, disabled: picked.length < 2, click };
    return html("button", attributes, swatch(colour), name, " ×");
  };
  const others = upTo(items.length).filter((index) => !picked.includes(index));
  const options = ["…", ...others.map((index) => items[index].name)];
  const add = (option) => pick([...picked, others[option - 1]]);
  const adder = others.length > 0 && picked.length < MOST_OVERLAID && chooser("Add", options, 0, add);
  const names = kinds.map(({ name }) => name);
  const scope = report.counts.draws > 1 ? "times and realizations" : "times";
  return {
    title: items.length > 1 ? "Comparison" : "Distributions",
    note: `${name === "runs" ? `For ${linkName(view.link)}. ` : ""}CDFs are over all ${scope}.`,
    tools: [
      kinds.length > 1 && chooser("Overlay", names, state.overlay, (index) => onChange((state.overlay = index))),
      curves.length > 0 &&
        results.includes("gain") &&
        chooser("Component", ["all", ...parts], parts.indexOf(component) + 1, (at) =>
          onChange((state.component = parts[at - 1])),
        ),
    ],
    lead: items.length > 1 && html("div", { class: "chips" }, series.map(chip), adder),
    rows: curves.length > 1 ? [curves, cdfs] : [[...curves, ...cdfs]],
  };
}
