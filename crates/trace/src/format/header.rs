//! All that a trace says beside its snapshots: axes, provenance, and where its runs lie in their study.

use std::fmt::{self, Display};
use std::ops::Range;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::{Quantity, Shard, TimeAxis};

/// The shortest text that reads back as the number, with an exponent where that is easier to read.
pub struct Number<T>(pub T);

impl<T: Copy + Into<f64> + Display + fmt::LowerExp> Display for Number<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.0.into().abs();
        let plain = size == 0.0 || (1e-3..1e15).contains(&size);
        if plain { write!(formatter, "{}", self.0) } else { write!(formatter, "{:e}", self.0) }
    }
}

/// A key that the study sweeps or draws.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SweptKey {
    /// As for `--set`.
    pub key: String,
    /// The dataset that holds its value in each run.
    pub dataset: String,
    /// The units of its numbers, or 1.
    pub units: String,
    /// All its values for a swept key, and one for each run for a random one.
    pub values: SweptValues,
}

/// The values of a swept or random key.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum SweptValues {
    /// They are in the key's default unit.
    Numbers(Vec<f64>),
    /// As YAML, if any value is not a number.
    Texts(Vec<String>),
}

impl SweptValues {
    /// How many there are.
    pub fn count(&self) -> usize {
        match self {
            Self::Numbers(numbers) => numbers.len(),
            Self::Texts(texts) => texts.len(),
        }
    }

    /// The value at `index`, without its unit.
    pub fn text(&self, index: usize) -> String {
        match self {
            Self::Numbers(numbers) => Number(numbers[index]).to_string(),
            Self::Texts(texts) => texts[index].clone(),
        }
    }
}

impl SweptKey {
    /// Names its dataset, apart from those of the `earlier` keys: a MATLAB identifier, so of 63 characters at most.
    fn new(prefix: &str, key: &str, units: &str, values: SweptValues, earlier: &[Self]) -> Self {
        let words: Vec<_> = key.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
        let stem = words.join("_");
        let stem = format!("{prefix}_{}", stem[stem.len().saturating_sub(52)..].trim_start_matches('_'));
        let mut names = [stem.clone()].into_iter().chain((2..).map(|attempt| format!("{stem}_{attempt}")));
        let dataset = names.find(|name| earlier.iter().all(|other| other.dataset != *name)).unwrap_or_default();
        Self { key: key.into(), dataset, units: units.into(), values }
    }
}

/// Some emitters that send one signal to some detectors.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Connection {
    /// As on the `connection` axis.
    pub name: String,
    /// As on the `tx` axis. A trace of an earlier release has none.
    #[serde(default)]
    pub emitters: Vec<String>,
    /// As on the `rx` axis.
    pub detectors: Vec<String>,
}

/// Which links a trace holds. A link is numbered by its place among those; a pair by its place in [rx, tx].
#[derive(Clone, Debug, PartialEq)]
pub enum Links {
    /// Every pair, at every snapshot.
    All,
    /// Each snapshot lists its own. These are the lengths of the two lists: at most, in a trace that is read, and as
    /// expected, in one that is yet to be written.
    Lit {
        /// The length of `lit`.
        links: usize,
        /// The length of `lit_part`.
        parts: usize,
        /// The length of `seen`.
        images: usize,
    },
    /// Some rising pairs of a trace of lit links, shown at every snapshot. No file has this form.
    Chosen(Vec<usize>),
}

/// The points of a map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    /// As under `maps` in the scenario.
    pub name: String,
    /// The x of the first point, in metres.
    pub x: f64,
    /// The y of the first point, in metres.
    pub y: f64,
    /// Metres between points.
    pub step: f64,
    /// How many points there are along x.
    pub columns: usize,
    /// How many points there are along y.
    pub rows: usize,
}

impl Grid {
    /// The x of each column, in metres.
    pub fn xs(&self) -> Vec<f64> {
        (0..self.columns).map(|column| self.x + column as f64 * self.step).collect()
    }

    /// The y of each row, in metres.
    pub fn ys(&self) -> Vec<f64> {
        (0..self.rows).map(|row| self.y + row as f64 * self.step).collect()
    }
}

/// What a trace is of.
#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    /// The scenario's `name`.
    pub name: String,
    /// The scenario's `description`.
    pub description: String,
    /// The program and its version.
    pub software: String,
    /// The SIMD instructions that computed it.
    pub kernel: String,
    /// The seed of the random draws.
    pub seed: u64,
    /// The resolved YAML.
    pub scenario: String,
    /// The SHA-256 of each file that the scenario read, in hexadecimal, by path.
    pub files: IndexMap<String, String>,
    /// The street as JSON, from which a report draws its plan.
    pub plan: Option<String>,
    /// One for the whole study, or one for each combination.
    pub outage_ber: Vec<f64>,
    /// The runs of each combination.
    pub draws: usize,
    /// From one combination to the next, the last key changes fastest.
    pub sweep: Vec<SweptKey>,
    /// Each has a value for every run of this trace.
    pub random: Vec<SweptKey>,
    /// Which share of the study it holds, if not all.
    pub shard: Option<Shard>,
    /// The times of each run.
    pub time: TimeAxis,
    /// Seconds between taps.
    pub delay_step: f64,
    /// The length of the delay axis.
    pub taps: usize,
    /// The length of the bounce axis, which starts with the line of sight.
    pub bounce_orders: usize,
    /// The length of the path axis, or 0 without one.
    pub paths: usize,
    /// The emitters, as actor/emitter.
    pub tx: Vec<String>,
    /// The detectors, as actor/detector.
    pub rx: Vec<String>,
    /// The cameras, as actor/camera.
    pub cameras: Vec<String>,
    /// The names on the `actor` axis.
    pub actors: Vec<String>,
    /// The names on the `component` axis.
    pub components: Vec<String>,
    /// They are in the order of the `connection` axis.
    pub connections: Vec<Connection>,
    /// The grid of each map.
    pub maps: Vec<Grid>,
    /// Which links it holds.
    pub stored: Links,
    /// Each ray's index into `components`. Empty unless rays are recorded.
    pub ray_components: Vec<u32>,
    /// The quantities that are recorded.
    pub quantities: Vec<Quantity>,
}

impl Header {
    /// Adds a key that changes faster than those before it.
    pub fn add_swept_key(&mut self, key: &str, units: &str, values: SweptValues) {
        self.sweep.push(SweptKey::new("sweep", key, units, values, &self.sweep));
    }

    /// Adds a key with a value for each of the trace's runs.
    pub fn add_random_key(&mut self, key: &str, units: &str, values: SweptValues) {
        self.random.push(SweptKey::new("random", key, units, values, &self.random));
    }

    /// How many combinations of swept values the study has.
    pub fn combinations(&self) -> usize {
        self.sweep.iter().fold(1, |count, swept| count.saturating_mul(swept.values.count()))
    }

    /// The study's numbers of the runs in this trace.
    pub fn study_runs(&self) -> Range<usize> {
        let total = self.combinations().saturating_mul(self.draws);
        self.shard.filter(|_| !self.time.is_cut()).map_or(0..total, |shard| shard.part(total))
    }

    /// How many runs this trace holds.
    pub fn runs(&self) -> usize {
        self.study_runs().len()
    }

    /// The combination and the draw of the trace's `run`-th run.
    pub fn combination_and_draw(&self, run: usize) -> (usize, usize) {
        let number = self.study_runs().start + run;
        (number / self.draws, number % self.draws)
    }

    /// Which of its values the `key`-th swept key has in `combination`.
    pub fn value_index(&self, key: usize, combination: usize) -> usize {
        let faster: usize = self.sweep[key + 1..].iter().map(|swept| swept.values.count()).product();
        combination / faster % self.sweep[key].values.count()
    }

    /// The value of the `key`-th swept key in `combination`, without its unit.
    pub fn swept_text(&self, key: usize, combination: usize) -> String {
        self.sweep[key].values.text(self.value_index(key, combination))
    }

    /// A link is in outage while its bit error rate is above this.
    pub fn outage_ber(&self, combination: usize) -> f64 {
        self.outage_ber.get(combination).or(self.outage_ber.first()).copied().unwrap_or(f64::NAN)
    }

    /// How many snapshots all its runs have.
    pub fn snapshots(&self) -> u64 {
        (self.runs() as u64).saturating_mul(self.time.count as u64)
    }

    /// How many pairs of an emitter and a detector there are.
    pub fn pairs(&self) -> usize {
        self.rx.len() * self.tx.len()
    }

    /// How many links are there at every snapshot. A trace of lit links has no such link.
    pub fn links(&self) -> usize {
        match &self.stored {
            Links::All => self.pairs(),
            Links::Lit { .. } => 0,
            Links::Chosen(pairs) => pairs.len(),
        }
    }

    /// Whether each snapshot lists only its lit links.
    pub fn is_lit(&self) -> bool {
        matches!(self.stored, Links::Lit { .. })
    }

    /// The place of a `link` in the matrix of all pairs.
    pub fn pair(&self, link: usize) -> usize {
        if let Links::Chosen(pairs) = &self.stored { pairs[link] } else { link }
    }

    /// The numbers of a pair's emitter and detector.
    pub fn tx_and_rx(&self, pair: usize) -> (usize, usize) {
        (pair % self.tx.len(), pair / self.tx.len())
    }

    /// The names of a pair's emitter and detector.
    pub fn pair_ends(&self, pair: usize) -> (&str, &str) {
        let (tx, rx) = self.tx_and_rx(pair);
        (&self.tx[tx], &self.rx[rx])
    }

    /// As [`Self::tx_and_rx`], for a link.
    pub fn link_tx_and_rx(&self, link: usize) -> (usize, usize) {
        self.tx_and_rx(self.pair(link))
    }

    /// The names of a link's emitter and detector.
    pub fn link_ends(&self, link: usize) -> (&str, &str) {
        self.pair_ends(self.pair(link))
    }

    /// The names on the `connection` axis.
    pub fn connection_names(&self) -> Vec<String> {
        self.connections.iter().map(|connection| connection.name.clone()).collect()
    }

    /// Whether a link carries the signal of a `connection`.
    pub fn carries(&self, connection: usize, (tx, rx): (&str, &str)) -> bool {
        let Connection { emitters, detectors, .. } = &self.connections[connection];
        detectors.iter().any(|one| one == rx) && (emitters.is_empty() || emitters.iter().any(|one| one == tx))
    }

    /// Whether the paper's statistics suit it: it has point scatterers, or is too old to say.
    pub fn has_scatterers(&self) -> bool {
        // JSON escapes the quotes in a name, so only a key looks like this.
        self.plan.as_ref().is_none_or(|plan| plan.contains("\"scatterers\":"))
    }

    /// Whether the scenario has a `channel.floor`.
    pub fn has_floor(&self) -> bool {
        let channel = self.scenario.split_once("\nchannel:").map_or("", |(_, rest)| rest);
        channel.lines().take_while(|line| line.is_empty() || line.starts_with(' ')).any(|line| line.contains("floor: "))
    }

    /// Whether `quantity` is recorded.
    pub fn has(&self, quantity: Quantity) -> bool {
        self.quantities.contains(&quantity)
    }
}
