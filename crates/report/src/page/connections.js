// The link budget over time: a link's receiver, and the connections into one set of detectors.

const berText = (exponent) => (exponent < -300 ? "<1e−300" : scientific(10 ** exponent, 1));

function berFigure(id, view, series, marks) {
  const threshold = Math.log10(view.run.outageBer);
  const floor = Math.max(-300, Math.min(-12, Math.floor(threshold) - 3));
  return curveFigure(id, "Bit error rate", view, {
    y: {
      label: id === "ber" ? "BER of on-off keying" : "BER",
      range: [floor, 0],
      finest: 1,
      text: (power) => (power ? `${power === floor ? "≤" : ""}1e${fixed(power, 0)}` : "1"),
    },
    series,
    text: berText,
    floor,
    marks,
    extra: [{ name: "threshold", colour: INK, dashes: true }],
    underlay: (chart) =>
      chart.layer.append(
        stroke(`M${chart.left} ${chart.y(threshold)}H${chart.right}`, INK, 1, { "stroke-dasharray": "4 4" }),
      ),
  });
}

function receiverFigures(view) {
  if (!view.ber) return [];
  const level = (id, title, unit, colour, range = padded(decibelRange(view[id]))) =>
    curveFigure(id, title, view, {
      y: { label: `${title} (${unit})`, range },
      series: [{ name: title, colour, curve: view[id] }],
      text: inUnit(unit),
      marks: view,
    });
  const snr = level("snr", "SNR", "dB", BLUE);
  snr.explain(report.crowded && "Of this lamp alone, without interference.");
  return [
    snr,
    view.ambient && level("ambient", "Ambient light", "µA", AMBER, fromZero(extent(view.ambient.high), 0.01)),
    level("power", "Received power", "dBm", GREEN),
    berFigure("ber", view, [{ name: "BER", colour: VERMILION, curve: view.ber }], view),
  ].filter(Boolean);
}

/** The connections into one set of detectors in one run. `bestAt` gives the curves of the one that serves a bin. */
function serviceOf({ services }, index) {
  const all = report.services[index].connections.map(({ place }) => ({
    sinr: curveOf(services.sinr[place]),
    loss: curveOf(services.loss[place]),
  }));
  const level = ({ sinr, loss }, bin) => (Number.isFinite(loss?.high[bin]) ? sinr?.high[bin] || -1e4 : -1e5);
  const bestAt = (bin) => all.reduce((best, one) => (level(one, bin) > level(best, bin) ? one : best));
  return { ...report.services[index], bestAt, out: services.best[index].out };
}

const MOST_VERDICTS = 4;
const reachText = (reach) => (reach ? `${reach[1] ? "" : "≥ "}${fixed(reach[0], 0)} m` : "–");

/** The answer, over all runs: a card for each set of detectors, which chooses it. */
function verdicts(chosen, onChoice) {
  const card = ({ connections, count, out, detectors }, index) => {
    const [{ name, loss, reach, rate }] = connections;
    const facts =
      count > 1
        ? [["outage", percent(out)]]
        : [["outage", percent(out)], ["packet loss", percent(loss)], ["range", reachText(reach)], rate && ["Mbit/s", `${+(rate / 1e6).toPrecision(3)}`]];
    return html(
      "button",
      { class: `card verdict ${out > 0 ? "fails" : "works"}`, "aria-pressed": String(index === chosen), click: () => onChoice(index) },
      html("span", {}, html("small", {}, `into ${detectors}${report.counts.runs > 1 ? ", over all runs" : ""}`), html("b", {}, count > 1 ? `The best of ${count}` : name)),
      facts.filter(Boolean).map(([words, value]) => html("span", {}, html("small", {}, words), html("b", {}, value))),
    );
  };
  return report.services.length > 0 && html("div", { id: "verdicts" }, report.services.slice(0, MOST_VERDICTS).map(card));
}

/** The shading is the outage of the best connection, and dashed lines are handovers. */
function connectionFigures(view, service) {
  const packed = view.run.services;
  const { out, handovers } = packed.best[service];
  const marks = { out: stretchesOf(out) };
  const seriesOf = (key) =>
    report.services[service].connections.map(({ name, place }, index) => ({
      name,
      colour: seriesColour(index),
      run: view.run,
      place,
      curve: curveOf(packed[key][place]),
    }));
  const lines = (chart, placeOf) =>
    handovers.listed
      .map(([snapshot]) => chart.x(placeOf(snapshot)))
      .filter(Number.isFinite)
      .map((x) => `M${point(x, chart.top)}V${chart.bottom}`);
  const figures = [
    resultFigure("sinr", "sinr", view, seriesOf("sinr"), {
      marks,
      extra: handovers.count ? [{ name: "handover", colour: MUTED, dashes: true }] : [],
      underlay: (chart, placeOf) =>
        chart.layer.append(
          stroke(lines(chart, placeOf).join(""), MUTED, 1, { class: "handovers", "stroke-dasharray": "4 4" }),
        ),
    }),
    berFigure("connection-ber", view, seriesOf("ber"), marks),
    curveFigure("packet-loss", "Packet loss", view, {
      y: { label: "Packet error rate (%)", range: [-3, 103] },
      series: seriesOf("loss"),
      text: inUnit("%"),
      marks,
    }),
  ];
  for (const figure of figures) figure.explain(view.against && `The distance is that of ${linkName(view.link)}.`);
  return [...figures, cdfFigure("sinr", seriesOf("sinr"), "connection-cdf")].filter(Boolean);
}

/** Shares are over all runs, and times are of this run. */
function connectionTable({ run, bins }, service) {
  const { connections, count, out } = report.services[service];
  const { handovers, ...best } = run.services.best[service];
  const row = (name, sinr, loss, share, stretches, reach) =>
    html(
      "tr",
      {},
      html("th", {}, name),
      rangeCells("SINR (dB)", sinr),
      cell("Packet loss", percent(loss)),
      cell("Outage", percent(share)),
      cell("Range", reachText(reach)),
      cell("In this run", stretches ? stretchesText(stretches, bins) : "never"),
    );
  const rows = connections.map(({ name, sinr, loss, out, place, reach }) =>
    row(name, sinr, loss, out, run.services.out[place], reach),
  );
  const heads = ["Connection", "Min SINR (dB)", "Mean", "Max", "Packet loss", "Outage", "Range", "In outage in this run"];
  const each = handovers.listed.map(([at, name]) => `to ${name} at ${timeText(at)} s`);
  return html(
    "div",
    { id: "connections", class: "card" },
    html(
      "table",
      {},
      html("thead", {}, html("tr", {}, ...heads.map((name) => html("th", {}, name)))),
      html("tbody", {}, rows, count > 1 && row(`The best of ${count}`, null, null, out, best.out)),
    ),
    count > 1 && html("p", { id: "handovers" }, html("b", {}, "Handovers "), andMore(each, handovers.count) || "none"),
  );
}
