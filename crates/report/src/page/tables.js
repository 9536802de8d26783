// What is said in words: the heading, the times of outages, and the table of links.

function masthead() {
  const { time, counts, study } = report;
  const span = time.count > 1 ? `${timeText(0)} to ${timeText(time.count - 1)} s` : `at ${timeText(0)} s`;
  const facts = [
    `${counted(time.count, "snapshot")}, ${span}`,
    counts.links > 0 &&
      (counts.everLit == null ? counted(counts.links, "link") : `${counted(counts.everLit, "link")} ever lit`),
    counts.cameras > 0 && counted(counts.cameras, "camera"),
    counts.maps > 0 && counted(counts.maps, "map"),
    study && counted(study.combinations, "combination"),
    counts.draws > 1 && counted(counts.draws, "realization"),
    report.shard && `shard ${report.shard}`,
    `seed ${report.seed}`,
  ];
  return html(
    "header",
    {},
    html(
      "div",
      {},
      html("h1", {}, report.name),
      report.description && html("p", { id: "description" }, report.description),
    ),
    html(
      "ul",
      {},
      facts.filter(Boolean).map((fact) => html("li", {}, fact)),
    ),
  );
}

function notices() {
  const partial =
    report.partial && `${report.partial[0].toUpperCase()}${report.partial.slice(1)}, and only those are shown.`;
  const { late } = report;
  const missing =
    late?.share > 0.001 &&
    `Up to ${fixed(100 * late.share)}% of the gain of ${linkName(late)} (at ${timeText(late.snapshot)} s) arrives ` +
      "after the last tap. Impulse responses and delay spreads leave such light out; raise channel.max_delay.";
  const shard =
    report.time.isCut && `This is shard ${report.shard} of one run. All figures cover only its part of the time.`;
  return [partial, shard, missing, !report.runs.length && "There is no snapshot to show."]
    .filter(Boolean)
    .map((words) => html("p", { class: "notice" }, words));
}

function stretchesText({ listed, count }, bins) {
  if (listed[0][0] === 0 && listed[0][1] === bins.length - 1) return "throughout";
  const each = listed.map(([first, last]) =>
    first === last ? `at ${timeText(first)} s` : `from ${timeText(first)} to ${timeText(last)} s`,
  );
  return andMore(each, count);
}

const andMore = (each, count) =>
  each.join(", ") + (count > each.length ? ` and ${counted(count - each.length, "more time")}` : "");

/** A narrow screen has no heads over the columns, and shows the `name` in the cell. */
const cell = (name, words, kind) => html("td", { "data-name": name, class: kind }, words);

/** The least, the mean and the greatest value. */
const rangeCells = (name, values) =>
  [`${name}: min`, "mean", "max"].map((part, at) =>
    cell(part, fixed(values?.[at]), part === "mean" ? part : "extreme"),
  );

/** When the link is dark in this run, and when it or else its connection is in outage, to the snapshot. */
function outages({ dark, ber, bins, run, service, ...link }) {
  const { out } = service ?? link;
  const line = (name, words) => html("p", {}, html("b", {}, name), words);
  const lines = [
    dark && line("Dark", stretchesText(dark, bins)),
    (service || ber) &&
      line(`Outage${service ? ` at ${service.detectors}` : ""} (BER above ${signed(run.outageBer.toExponential())})`, out ? stretchesText(out, bins) : "never"),
  ].filter(Boolean);
  return lines.length > 0 && html("div", { id: "outages", class: "card" }, lines);
}

function linkTable(chosen, onChoice) {
  const receivers = report.links.some(({ out }) => out != null);
  const paper = ({ paper, tapsDecide }) =>
    cell("Paper's spread (ns)", fixed(paper?.[1] * 1e9) + (tapsDecide ? "*" : ""));
  const row = (link, index) =>
    html(
      "tr",
      { "aria-selected": String(index === chosen), click: () => onChoice(index) },
      html("th", {}, linkName(link)),
      rangeCells("Gain (dB)", link.gain),
      rangeCells(
        "Spread (ns)",
        link.spread?.map((seconds) => seconds * 1e9),
      ),
      receivers && rangeCells("SNR (dB)", link.snr),
      report.hasScatterers && paper(link),
      cell("Dark", percent(link.dark)),
      receivers && cell("Outage", percent(link.out)),
    );
  const order = report.counts.everLit == null ? upTo(report.links.length) : rankedLinks;
  const ranges = ["Gain (dB)", `${SPREAD} (ns)`, receivers && "SNR (dB)"].filter(Boolean);
  const head = [
    html(
      "tr",
      {},
      html("th", { rowspan: 2 }, "Link"),
      ranges.map((name) => html("th", { colspan: 3 }, name)),
      [report.hasScatterers && "Paper's spread (ns)", "Dark", receivers && "Outage"]
        .filter(Boolean)
        .map((name) => html("th", { rowspan: 2 }, name)),
    ),
    html(
      "tr",
      {},
      ranges.flatMap(() => ["min", "mean", "max"].map((name) => html("td", {}, name))),
    ),
  ];
  return html(
    "div",
    { id: "links", class: "card" },
    html(
      "table",
      {},
      html("thead", {}, head),
      html(
        "tbody",
        {},
        order.map((index) => row(report.links[index], index)),
      ),
    ),
  );
}

/** What the table of links must not be taken for. */
function linkCaveats() {
  const advice = report.counts.connections ? "see the connections" : "add connections to the scenario";
  return [
    linksHeld(),
    report.links.some(({ tapsDecide }) => tapsDecide) && TAPS_DECIDE,
    !report.links.every(hasSpread) &&
      "A delay spread that stays under one tap has no figure; to resolve it, lower channel.delay_step.",
    report.crowded &&
      `SNR and outage are for each lamp alone, though others reach ${report.crowded} too; for the SINR, ${advice}.`,
  ].filter(Boolean);
}

/** False if the page holds every link of the trace. */
function linksHeld() {
  const { counts, links, isNarrowed } = report;
  const [held, all] = [
    links.filter(({ gain }) => gain || counts.everLit == null).length,
    counts.everLit ?? counts.links,
  ];
  const those = counted(all, "link") + (counts.everLit == null ? "" : " that are ever lit");
  const which = isNarrowed ? held : `the strongest ${held}`;
  return held < all && `This page holds ${which} of ${those}; choose others with --tx and --rx.`;
}

/** What had to be left out, and how to get it. */
function footer({ bins, run }) {
  const { counts, runs } = report;
  const connections = report.services.flatMap((service) => service.connections).length;
  const sentences = [
    bins.stride > 1 && `Curves show the least and the greatest of every ${bins.stride.toLocaleString("en")} snapshots.`,
    run.maps.length < counts.maps && `This page holds the first ${run.maps.length} of ${counted(counts.maps, "map")}.`,
    counts.maps > 0 &&
      report.emitters.length < counts.emitters &&
      `Maps show ${report.emitters.length} of ${counted(counts.emitters, "emitter")} on their own; choose others with --tx.`,
    connections < counts.connections &&
      `This page holds ${connections} of ${counted(counts.connections, "connection")}.`,
    runs.length < counts.runs &&
      `The slider plays ${runs.length} of ${counted(counts.runs, "run")}; choose others with --run.`,
    `Simulated by ${report.software}.`,
  ];
  return html("footer", {}, sentences.filter(Boolean).join(" "));
}
