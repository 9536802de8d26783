// Unpacks what the Rust side has thinned.

const report = JSON.parse(document.getElementById("data").textContent);

function bytes(base64) {
  const letters = atob(base64);
  const values = new Uint8Array(letters.length);
  for (let index = 0; index < values.length; index++) values[index] = letters.charCodeAt(index);
  return values;
}

const floats = (base64) => new Float32Array(bytes(base64).buffer);
const binCount = (bins) => Math.ceil(bins.length / bins.stride);
const timeAt = (snapshot) => report.time.start + snapshot * report.time.step;
const TIME_DECIMALS = Math.max(decimalsOf(report.time.step), Math.min(decimalsOf(report.time.start), 6));
const timeText = (snapshot) => fixed(timeAt(snapshot), Math.min(TIME_DECIMALS, 9));
const linkName = (link) => `${link.tx} → ${link.rx}`;

/** The least and the greatest value of each bin, and whether it has a gap. Null for a curve without any value. */
function curveOf(packed) {
  if (!packed) return null;
  const high = floats(packed.high);
  if (packed.low) return { high, low: floats(packed.low), gaps: bytes(packed.gaps) };
  return { high, low: high, gaps: Uint8Array.from(high, (value) => Number.isNaN(value)) };
}

/** For each time, its first lit column and the gain in dB from there on. Undoes `Grid::json` in taps.rs. */
function gridOf(packed) {
  const words = new Uint16Array(bytes(packed).buffer);
  const rows = [];
  for (let at = 0; at < words.length; at += 2 + words[at + 1]) {
    const levels = words.subarray(at + 2, at + 2 + words[at + 1]);
    rows.push({
      first: words[at],
      gains: new Float32Array(levels).map((level) => (level ? level / 200 - 300 : -Infinity)),
    });
  }
  return rows;
}

function actorOf(packed) {
  const poses = floats(packed.poses);
  const outfit = { emitters: [], detectors: [], ...packed.outfit };
  const poseAt = (bin) => {
    const at = poses.length === 3 ? 0 : 3 * (bin - packed.first);
    const present = bin >= packed.first && bin < packed.first + packed.count && !Number.isNaN(poses[at]);
    return present ? { x: poses[at], y: poses[at + 1], heading: (poses[at + 2] * Math.PI) / 180 } : null;
  };
  return { ...packed, ...outfit, poses, poseAt, speed: curveOf(packed.speed) };
}

/** One link in one run: all that the figures over time draw. */
function viewOf(runIndex, linkIndex) {
  const run = report.runs[runIndex];
  const packed = run.links[linkIndex];
  const link = report.links[linkIndex];
  const actors = run.plan.actors.map(actorOf);
  const end = (kind, index) => {
    const actor = actors.find((one) => one[kind].some((device) => device.index === index));
    return actor && { actor, device: actor[kind].find((device) => device.index === index) };
  };
  const stretches = (found) => found && { ...found, bins: bytes(found.bins) };
  const taps = run.taps?.links[linkIndex];
  const components = packed.components.map(({ name, gain }, index) => ({
    name: index === 0 ? "line of sight" : (name ?? "all others"),
    colour: PALETTE[index],
    curve: curveOf(gain),
    frames: taps?.components[index] && gridOf(taps.components[index]),
  }));
  const frames = taps && gridOf(taps.frames);
  return {
    run,
    link,
    bins: run.bins,
    actors,
    emitter: end("emitters", link.emitter),
    detector: end("detectors", link.detector),
    ...Object.fromEntries(["gain", "spread", "power", "snr", "ber"].map((key) => [key, curveOf(packed[key])])),
    dark: stretches(packed.dark),
    out: stretches(packed.out),
    components,
    taps: taps && { ...run.taps, frames, peaks: taps.peaks ? gridOf(taps.peaks) : frames },
    histograms: report.ensembles?.combinations[run.combination][linkIndex],
  };
}
