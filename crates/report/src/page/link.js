// The chosen link's gain and delay spread, and the motion of its actors.

// A component that stays so far below the total's least value would flatten all curves.
const FAINTEST_DB = 60;

/** The mean and the standard deviation over all realizations, as a band behind a curve over time. */
function spreadOverDraws(view, key) {
  if (!view.histograms || view.histograms.length < 2 || view.against) return { reach: [] };
  const rows = view.histograms.map((each, index) => ({
    ...each[key],
    time: timeAt(index * report.ensembles.times.stride),
  }));
  const edges = rows.map(({ time, mean, deviation }) =>
    deviation == null ? null : [time, mean - deviation, mean + deviation],
  );
  return {
    reach: edges.flatMap((edge) => edge?.slice(1) ?? []),
    extra: [{ name: "mean ± σ of all realizations", colour: "#cfe0f0", band: true }],
    underlay: (chart) => chart.layer.append(svg("path", { d: bandPath(chart, edges), fill: "#cfe0f0", opacity: 0.7 })),
  };
}

/** The axis reaches down to the weakest component, unless the user asks for the total alone. */
function gainFigure(view, state, onChange) {
  const { reach, ...draws } = spreadOverDraws(view, "gain");
  const lit = state.isTotal ? [] : view.components.filter(({ curve }) => curve);
  const faint = lit.filter(({ curve }) => extent(curve.high)[1] < decibelRange(view.gain)[0] - FAINTEST_DB);
  const parts = lit.filter((part) => !faint.includes(part));
  const peak = ({ name, curve }) => `${clipped(name, 24)} (up to ${fixed(extent(curve.high)[1], 0)} dB)`;
  const bulk = ({ curve }) => {
    const lows = curve.low.filter(Number.isFinite).sort();
    return Math.max(lows[Math.floor(lows.length / 10)], lows.at(-1) - 25);
  };
  const figure = curveFigure("gain", "Gain by component", view, {
    y: {
      label: "DC gain (dB)",
      range: padded(view.gain ? extent(decibelRange(view.gain), parts.map(bulk), reach) : [0, 1]),
    },
    series: [{ name: "total", colour: INK, curve: view.gain, width: parts.length ? 4 : 2 }, ...parts],
    text: inUnit("dB"),
    marks: view.service ? { dark: view.dark } : view,
    tools: [view.gain && toggle("Total only", state, "isTotal", onChange)],
    ...draws,
  });
  return figure.explain(faint.length > 0 && `Too weak to draw: ${faint.map(peak).join(", ")}.`);
}

function spreadFigure(view) {
  if (!hasSpread(view.link)) return null;
  const { reach, ...draws } = spreadOverDraws(view, "spread");
  const paper = {
    name: `the paper's RMS spread${view.link.tapsDecide ? "*" : ""}`,
    colour: PALETTE.at(-1),
    curve: view.paper,
  };
  const figure = curveFigure("delay-spread", SPREAD, view, {
    y: { label: `${SPREAD} (ns)`, range: fromZero(extent(view.spread?.high, view.paper?.high, reach), 0.01) },
    series: [...(view.paper ? [paper] : []), { name: inSentence(SPREAD), colour: BLUE, curve: view.spread }],
    text: inUnit("ns", 3),
    marks: { dark: view.dark },
    ...draws,
  });
  return figure.explain(view.link.tapsDecide && TAPS_DECIDE);
}

/** Of the link's actors and up to four others: their speed, pitch, roll and height, where those matter. */
function motionFigures(view) {
  if (view.bins.length === 1) return [];
  const ends = [view.emitter?.actor, view.detector?.actor];
  const others = view.actors.filter((actor) => !ends.includes(actor) && extent(actor.speed?.high)[1] > 0).slice(0, 4);
  const actors = [...ends.map((actor, index) => (index && actor === ends[0] ? null : actor)), ...others];
  const varies = ([least, greatest]) => greatest - least > 1e-3;
  const figure = (key, title, unit, rangeOf, isShown) => {
    const series = actors
      .map((actor, index) => actor && { name: actor.name, curve: actor[key], colour: PALETTE[index] })
      .filter((one, index) => one && !isMast(actors[index]));
    const extents = series.filter(({ curve }) => curve).map(({ curve }) => extent(curve.low, curve.high));
    const y = { label: `${title} (${unit})`, range: rangeOf(extent(...extents)) };
    return isShown(extents) && curveFigure(key, title, view, { y, series, text: inUnit(unit), against: null });
  };
  const speeds = ([least, greatest]) => [Math.min(0, 1.08 * least), fromZero([least, greatest])[1]];
  const angles = (range) => padded(extent(range, [-0.1, 0.1]));
  return [
    figure("speed", "Speed", "m/s", speeds, (extents) => extents.some(varies)),
    figure("pitch", "Pitch", "deg", angles, (extents) => extents.length > 0),
    figure("roll", "Roll", "deg", angles, (extents) => extents.length > 0),
    figure("z", "Height", "m", padded, (extents) => extents.some(varies)),
  ];
}

/** Stands in for the gain over time when there is one snapshot. */
function gainBarsFigure(view) {
  const bars = [{ name: "total", colour: INK, curve: view.gain }, ...view.components].filter(({ curve }) => curve);
  const [least, greatest] = extent(bars.map(({ curve }) => curve.high[0]));
  return new Figure("gain", "Gain by component", (figure) => {
    const chart = drawAxes(figure, {
      x: bars.length
        ? { label: "DC gain (dB)", range: [least - 6, greatest + 0.5] }
        : { label: "DC gain (dB)", range: [0, 1], ticks: [] },
      y: {
        range: [Math.max(bars.length, 1) - 0.4, -0.6],
        ticks: bars.map(({ name }, index) => [index, clipped(name, 20)]),
      },
      rightMargin: 78,
    });
    if (!bars.length) drawNothing(chart, "The link is dark");
    bars.forEach(({ colour, curve }, index) => {
      const [x, y] = [chart.x(curve.high[0]), chart.y(index)];
      figure.root.append(
        stroke(`M${point(chart.left, y)}H${x}`, colour, 2.5),
        svg("circle", { cx: x, cy: y, r: 5.5, fill: colour }),
        label(x + 11, y + 4, `${fixed(curve.high[0])} dB`, {
          fill: INK,
          stroke: "white",
          "stroke-width": 6,
          "paint-order": "stroke",
        }),
      );
    });
  });
}
