// Which part of the street the plan shows. A window is its centre `x` and `y`, and its `scale` in pixels per metre.

// In metres.
const LARGEST_WHOLE_TOWN = 250;
const LARGEST_GROUP = 140;

const boundsOf = (points) => [0, 1].map((axis) => extent(points.map((one) => one[axis])));
const sizeOf = (bounds) => Math.max(...bounds.map(([least, greatest]) => greatest - least));

function windowOn([[west, east], [south, north]], width, height) {
  if (west > east) return { x: 0, y: 0, scale: 10 };
  const scale = Math.min((0.82 * width) / Math.max(east - west, 6), (0.76 * height) / Math.max(north - south, 6));
  return { x: (west + east) / 2, y: (south + north) / 2 + (0.03 * height) / scale, scale: Math.max(scale, 1e-7) };
}

class Viewport {
  /** `state` keeps the user's choices: `follow`, and the `zoom` and `shift` from the window that would be chosen. */
  constructor(view, fixtures, state) {
    const ends = [view.emitter, view.detector].filter(Boolean).map(({ actor }) => actor);
    const swept = (actor) => {
      const half = (actor.body?.[0] ?? 0) / 2;
      return [0, 1].map((side) => boundsOf(actor.places).map((edges) => edges[side] + (side ? half : -half)));
    };
    const corners = view.map ? [0, 1].map((side) => view.map.bounds.map((edges) => edges[side])) : [];
    // A small town is shown whole, since its links are everywhere.
    const all = view.actors.flatMap(swept);
    const isTown = report.counts.everLit != null && sizeOf(boundsOf(all)) < LARGEST_WHOLE_TOWN;
    const paths = [...corners, ...(isTown || !(ends.length || view.map) ? all : ends.flatMap(swept))];
    const core = boundsOf(paths);
    // What is close to the link belongs in the picture, but not the far end of a long wall.
    const reach = Math.max(8, 0.3 * sizeOf(core));
    const nearest = (place) => place.map((value, axis) => clamp(value, ...core[axis]));
    const close = (place) => Math.hypot(...nearest(place).map((value, axis) => value - place[axis])) < reach;
    const walls = fixtures.filter(({ kind }) => kind === "wall");
    const neighbours = [
      ...view.actors.slice(0, 20).flatMap(({ places }) => places),
      ...walls.flatMap(({ outline }) => outline),
    ];
    this.whole = boundsOf([...paths, ...neighbours.filter(close)]);

    // Following keeps the actors of all links in view while they stay together, and else those of the chosen link.
    const linked = [...new Set(view.sights.flatMap((sight) => sight.ends).map((end) => end?.actor))].filter(Boolean);
    this.follow(view, linked.length <= 6 ? linked : ends);
    if (Math.max(...this.groupSize) > LARGEST_GROUP) this.follow(view, ends);
    state.follow ??= !view.map && !isTown && sizeOf(this.whole) > Math.max(100, 2 * Math.max(...this.groupSize));
    this.state = state;
  }

  follow({ bins }, actors) {
    const placesAt = (bin) =>
      actors
        .map((actor) => actor.poseAt(bin))
        .filter(Boolean)
        .map(({ x, y }) => [x, y]);
    this.groups = upTo(binCount(bins)).map((bin) => boundsOf(placesAt(bin)));
    const longest = (axis) => extent(this.groups.map((group) => group[axis][1] - group[axis][0]))[1];
    this.groupSize = [0, 1].map((axis) => Math.max(16, longest(axis) + 10));
  }

  window(bin, width, height) {
    const { follow, zoom, shift } = this.state;
    const group = this.groups[bin];
    const around = group.map(([least, greatest], axis) =>
      [-1, 1].map((side) => (least + greatest + side * this.groupSize[axis]) / 2),
    );
    const { x, y, scale } = windowOn(follow && sizeOf(group) >= 0 ? around : this.whole, width, height);
    return { x: x + shift[0], y: y + shift[1], scale: scale * zoom };
  }
}
