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
// A trace of the first release has only the paper's delay spread.
const SPREAD = report.hasPowerSpread ? "Power delay spread" : "RMS delay spread";
const RESULTS = { gain: ["DC gain", "dB"], snr: ["SNR", "dB"], sinr: ["SINR", "dB"], spread: [SPREAD, "ns"] };
const TAPS_DECIDE = "* The tap width decides the paper's spread and bit rate.";
const stretchesOf = (found) => found && { ...found, bins: bytes(found.bins) };
const linkName = (link) => `${link.tx} → ${link.rx}`;
const actorName = (device) => device.slice(0, device.lastIndexOf("/"));
/** A spread of less than one tap says only how the light falls on the tap grid. */
const hasSpread = (link) => !(link.spread?.[2] < report.delayStep);

const allConnections = report.services.flatMap(({ connections }, service) => connections.map((one) => ({ ...one, service })));
/** Those whose signal a link carries. */
const connectionsOf = (link) => allConnections.filter(({ links }) => links.includes(link));

/** The strongest first. Links of a connection lead, then those with a receiver, and a car's light into its own detector comes last. */
const rankedLinks = upTo(report.links.length).sort((a, b) => {
  const merit = ({ tx, rx, gain, snr }, [connection]) =>
    gain ? gain[2] + (snr ? 1000 : 0) + (connection ? 2e4 - 300 * connection.place : 0) - (actorName(tx) === actorName(rx) ? 2000 : 0) : -1e4;
  return merit(report.links[b], connectionsOf(b)) - merit(report.links[a], connectionsOf(a));
});

/** The least and the greatest value of each bin, and whether it has a gap. Null for a curve without any value. */
function curveOf(packed) {
  if (!packed) return null;
  const high = floats(packed.high);
  if (packed.low) return { high, low: floats(packed.low), gaps: bytes(packed.gaps) };
  return { high, low: high, gaps: Uint8Array.from(high, (value) => Number.isNaN(value)) };
}

/** For each row, its first lit column and the gain in dB from there on. Undoes `Levels::json` in levels.rs. */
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

/** Between its key poses an actor moves evenly. `places` are those of the key poses. */
function actorOf({ name, index, poses, outfit, ...packed }) {
  const curves = Object.fromEntries(["speed", "pitch", "roll", "z"].map((key) => [key, curveOf(packed[key])]));
  const values = floats(poses);
  const keys = upTo(values.length / 4).map((index) => values.subarray(4 * index, 4 * index + 4));
  const poseAt = (bin) => {
    if (!(bin >= keys[0]?.[0] && bin <= keys.at(-1)[0])) return null;
    const next = keys.findIndex((key) => key[0] >= bin);
    const [from, to] = [keys[next - 1], keys[next]];
    const between = (value, part) => value + ((from[part] - value) * (to[0] - bin)) / (to[0] - from[0]);
    const [, x, y, degrees] = to[0] === bin ? to : Array.from(to, between);
    const [z, pitch, roll] = [curves.z, curves.pitch, curves.roll].map((curve) => curve?.high[bin] || 0);
    const angles = { heading: radians(degrees), pitch: radians(pitch), roll: radians(roll) };
    return Number.isNaN(x) ? null : { x, y, z, ...angles, passed: next };
  };
  const places = keys.map(([, x, y]) => [x, y]);
  return { name, index, emitters: [], detectors: [], cameras: [], ...outfit, places, poseAt, ...curves };
}

/** One link in one run: all that the figures over time draw. Without a link, a camera and its first lamp are the ends. */
function viewOf(runIndex, linkIndex, cameraIndex = 0) {
  const run = report.runs[runIndex];
  const packed = run.links[linkIndex] ?? { components: [] };
  const link = report.links[linkIndex];
  const actors = run.plan.actors.map(actorOf);
  const end = (kind, index) => {
    const actor = actors.find((one) => one[kind].some((device) => device.index === index));
    return actor && { actor, device: actor[kind].find((device) => device.index === index) };
  };
  const sights = report.links.map(({ emitter, detector }, index) => ({
    ends: [end("emitters", emitter), end("detectors", detector)],
    gain: curveOf(run.links[index].components[0].gain),
    isChosen: index === linkIndex,
  }));
  const camera = run.cameras[cameraIndex];
  const ends = sights[linkIndex]?.ends ?? [end("emitters", camera?.lamps[0].index), end("cameras", camera?.index)];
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
    sights,
    camera,
    emitter: ends[0],
    detector: ends[1],
    ...Object.fromEntries(
      ["gain", "spread", "paper", "power", "snr", "ber", "ambient", "distance"].map((key) => [
        key,
        curveOf(packed[key]),
      ]),
    ),
    dark: stretchesOf(packed.dark),
    out: stretchesOf(packed.out),
    components,
    paths: link && run.plan.paths && { ...run.plan.paths, values: floats(run.plan.paths.links[linkIndex]) },
    taps: taps && { ...run.taps, frames, peaks: taps.peaks ? gridOf(taps.peaks) : frames },
    histograms: report.ensembles?.combinations[run.combination][linkIndex],
  };
}
