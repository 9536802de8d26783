//! Bounds far above real use, which keep a mistake from exhausting the machine. docs/scenario.md lists them.

pub(crate) const MAX_FILE_BYTES: u64 = 32 << 20;
/// Lines and commas, which bound the number of values without parsing.
pub(crate) const MAX_SEPARATORS: usize = 4_000_000;
pub(crate) const MAX_DEPTH: usize = 32;
/// How many values the aliases of one file may stand for in all.
pub(crate) const MAX_ALIASED_VALUES: usize = 1_000_000;
pub(crate) const MAX_NAME_BYTES: usize = 256;

pub(crate) const MAX_SNAPSHOTS: usize = 100_000_000;
pub(crate) const MAX_COMBINATIONS: usize = 100_000;
/// `sweep` and `random` may each have so many keys.
pub(crate) const MAX_VARIED_KEYS: usize = 100;
pub(crate) const MAX_RUNS: usize = 10_000_000;
pub(crate) const MAX_STUDY_SNAPSHOTS: f64 = 1e11;
pub(crate) const MAX_TAPS: usize = 1_000_000;
pub(crate) const MAX_SCATTERERS: usize = 10_000_000;
/// The first bounds a trace of all links. The second bounds one of lit links, if no range spares the look at every pair.
pub(crate) const MAX_LINKS: usize = 65_536;
pub(crate) const MAX_PAIRS: usize = 1 << 24;
/// How many numbers one dataset may hold for one snapshot.
pub(crate) const MAX_SNAPSHOT_VALUES: usize = 100_000_000;

/// The largest coordinate in metres. With it and `MAX_TRAVEL`, a product of two squared distances still fits an f32.
pub const MAX_COORDINATE: f64 = 1e8;
pub(crate) const MAX_TRAVEL: f64 = 1e9;
/// The highest speed, in m/s.
pub const MAX_SPEED: f64 = 1e3;
/// The highest power of a lamp, in watts.
pub const MAX_POWER: f64 = 1e6;
/// The latest time in seconds, which admits Unix times.
pub(crate) const MAX_TIME: f64 = 1e10;
pub(crate) const MAX_ORDER: f64 = 1e5;
