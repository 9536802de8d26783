// Who can hear whom in a town: arrows on the plan, and a matrix.

const HEARD = "#5fe3b0";
const MOST_HEARERS = 16;

/** Pairs of a sender and a listener, by their numbers, in the frame that is nearest to a snapshot. */
function heardAt({ stride, frames }, snapshot) {
  const numbers = floats(frames[Math.min(Math.round(snapshot / stride), frames.length - 1)]);
  return upTo(numbers.length / 2).map((at) => [numbers[2 * at], numbers[2 * at + 1]]);
}

/** Each arrow keeps to its right, so that the two of a pair lie side by side. */
function drawHearing(sheet, view, all, snapshot) {
  const places = new Map(all.filter(({ pose }) => pose).map(({ actor, pose }) => [actor.index, sheet.pixel([pose.x, pose.y])]));
  const arrow = (pair) => {
    const [from, to] = pair.map((actor) => places.get(actor));
    const length = from && to && Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (!(length > 1)) return [];
    const [dx, dy] = [0, 1].map((axis) => (to[axis] - from[axis]) / length);
    const at = (along, aside) => point(from[0] + along * dx - aside * dy, from[1] + along * dy + aside * dx);
    const [gap, bow] = [Math.min(12, length / 4), 4 + length / 9];
    const curve = `M${at(gap, 3)}Q${at(length / 2, bow)} ${at(length - gap, 3)}`;
    const head = `M${at(length - gap - 7, 1)}L${at(length - gap, 3)}L${at(length - gap - 6, 8)}`;
    return [stroke(curve + head, HEARD, 1.5, { class: "heard", opacity: 0.9 })];
  };
  sheet.add(...heardAt(view.run.plan.hearing, snapshot).flatMap(arrow));
}

function hearingFigure({ run: { plan }, actors }) {
  const { hearing } = plan;
  if (!hearing) return null;
  const ever = new Set(hearing.frames.flatMap((_, frame) => heardAt(hearing, frame * hearing.stride).map(String)));
  const shown = actors
    .filter(({ emitters, detectors }) => emitters.length + detectors.length)
    .slice(0, MOST_HEARERS)
    .sort((a, b) => a.index - b.index);
  const draw = (snapshot) => {
    const now = new Set(heardAt(hearing, snapshot).map(String));
    const ticks = (most) => shown.map(({ name }, at) => [at, clipped(name, most)]);
    const chart = drawAxes(figure, {
      x: { label: "Listener", range: [-0.5, shown.length - 0.5], ticks: ticks(Math.floor(56 / shown.length) + 1) },
      y: { label: "Sender", range: [shown.length - 0.5, -0.5], ticks: ticks(12) },
      legend: [
        { name: "now", colour: GREEN, band: true },
        { name: "at other times", colour: "#c9e8dd", band: true },
      ],
    });
    const [width, height] = [chart.x(1) - chart.x(0) - 2, chart.y(1) - chart.y(0) - 2];
    const cells = shown.flatMap((sender, row) =>
      shown.map((listener, column) => ({ sender, listener, x: chart.x(column), y: chart.y(row), pair: `${sender.index},${listener.index}` })),
    );
    const mark = ({ x, y, pair }) =>
      ever.has(pair) &&
      svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 3, class: now.has(pair) && "now", fill: now.has(pair) ? GREEN : "#c9e8dd" });
    filled(chart.layer, {}, cells.map(mark));
    figure.onHover = (x, y) => {
      const cell = cells.find((one) => Math.abs(one.x - x) < width / 2 && Math.abs(one.y - y) < height / 2);
      return cell && { heading: `${cell.sender.name} → ${cell.listener.name}`, rows: [["heard now", now.has(cell.pair) ? "yes" : "no"]] };
    };
  };
  const figure = new Figure("hearing", "Who can hear whom", () => (figure.onTime = draw));
  const rule = hearing.hasBudget ? "A lamp is heard while it is not in outage, without interference." : "Without a receiver, any light counts.";
  return figure.explain(shown.length < MOST_HEARERS ? rule : `${rule} The matrix has ${MOST_HEARERS} actors at most.`);
}
