//! The library's front door: load a scenario, run it, join shards.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};
use vvlc_engine::{Observer, OnCheck};
use vvlc_scenario::{Material, Registry, Scene, Source, Study};
use vvlc_trace::{Header, Merge, Shard, Summary, portable_name};

/// More threads than this are taken for a slip of the finger.
const MAX_THREADS: usize = 4096;

/// Loads and runs scenarios, with the built-in scenes and any that are added.
///
/// ```
/// use vvlc::{Options, Simulator, Source};
///
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("corner.h5");
/// let simulator = Simulator::new();
/// let study = simulator.load(Source::scene("street_corner"), &["actors.tx.speed=30 km/h".into()])?;
/// let outcome = simulator.run(&study, Options::new().output(path))?;
/// assert_eq!(outcome.snapshots, 401);
/// # Ok::<(), vvlc::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Simulator {
    pub(crate) registry: Registry,
}

impl Simulator {
    /// A simulator with the built-in scenes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a scene, in place of any of the same name.
    #[must_use]
    pub fn with_scene(mut self, scene: impl Scene) -> Self {
        self.registry.add(scene);
        self
    }

    /// Adds a material that scenarios may name, in place of any of the same name.
    ///
    /// Here it is a retroreflector, whose lobe points back to the lamp. The lamp and the detector are side by side,
    /// 10 m from a small sign of area S, so the gain is f·S·A/(π·d⁴) at the lobe's peak f.
    ///
    /// ```
    /// use vvlc::{Material, Simulation, Simulator, Source};
    ///
    /// let sheeting = Material::matt(0.0).with_brdf(|light| 20.0 * light.cos_between.max(0.0).powi(200));
    /// let simulator = Simulator::new().with_material("sheeting", sheeting);
    /// let scenario = "
    /// time: {duration: 0}
    /// channel: {line_of_sight: false}
    /// walls: {sign: {from: [10, -0.2], to: [10, 0.2], z: 0.8, height: 0.4, material: sheeting}}
    /// actors:
    ///   car:
    ///     emitters: {lamp: {offset: [0, 0, 1]}}
    ///     detectors: {eye: {offset: [0, 0.01, 1], area: 1 cm^2, fov: 60}}
    /// ";
    /// let study = simulator.load(Source::text(scenario, "."), &[])?;
    /// let gain = Simulation::new(&study)?.step()?.link("car/lamp", "car/eye")?.dc_gain;
    /// let expected = 20.0 * 0.16 * 1e-4 / (std::f64::consts::PI * 1e4);
    /// assert!((gain / expected - 1.0).abs() < 0.023, "{gain}");
    /// # Ok::<(), vvlc::Error>(())
    /// ```
    #[must_use]
    pub fn with_material(mut self, name: &str, material: Material) -> Self {
        self.registry.add_material(name, material);
        self
    }

    /// Reads a scenario and checks every combination of its sweep. Each override is `KEY=VALUE`, as for `--set`.
    pub fn load(&self, source: Source, overrides: &[String]) -> Result<Study> {
        vvlc_engine::load(&self.registry, source, overrides)
    }

    /// As `load`, for a caller that shows how far the check has come. With a `shard`, the study is good only for that.
    #[doc(hidden)]
    pub fn load_for(
        &self,
        source: Source,
        overrides: &[String],
        shard: Option<Shard>,
        on_check: OnCheck,
    ) -> Result<Study> {
        vvlc_engine::load_for(&self.registry, source, overrides, shard, Some(on_check))
    }

    /// Runs a study into a trace. An earlier trace of that name is replaced only once the new one is whole.
    ///
    /// A run that is cancelled ends with [`ErrorKind::Interrupted`](crate::ErrorKind::Interrupted), and leaves its
    /// finished part under the `.partial` name. It does not wait for a thread that is in a plugin's code.
    /// No signal handler is installed, and nothing is printed.
    pub fn run(&self, study: &Study, mut options: Options<'_>) -> Result<Outcome> {
        let path = options.output.take().unwrap_or_else(|| default_output(study.name(), options.shard));
        let threads = match options.threads {
            0 => cores(),
            threads @ ..=MAX_THREADS => threads,
            threads => return Err(Error::input(format!("{threads} threads are too many; the limit is {MAX_THREADS}"))),
        };
        let cancel = options.cancel;
        let cancelled = || cancel.is_some_and(|flag| flag.load(Ordering::Relaxed));
        let (header, summary) =
            vvlc_engine::run(study, options.shard, &path, options.resume, threads, &cancelled, &mut options)?;
        Ok(Outcome { path, snapshots: header.snapshots(), warnings: options.warnings, header, summary })
    }

    /// Joins the shards of a study, given in any order, into the trace that the study gives when run whole.
    ///
    /// It needs none of the study's scenes or files, and works on the calling thread.
    pub fn merge(&self, shards: &[impl AsRef<Path>], options: Options<'_>) -> Result<Outcome> {
        self.merge_for(None, shards, options)
    }

    /// As `merge`. The trace names the files where `study` found them, and not where the shards' machines did.
    #[doc(hidden)]
    pub fn merge_for(
        &self,
        study: Option<&Study>,
        shards: &[impl AsRef<Path>],
        mut options: Options<'_>,
    ) -> Result<Outcome> {
        if options.shard.is_some() {
            return Err(Error::input("a merge cannot be split into shards"));
        }
        let mut merge = Merge::new(&shards.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        if let Some(study) = study {
            merge.take_paths_from(vvlc_engine::header(study)?);
        }
        merge.warnings.iter().for_each(|warning| options.warning(warning.clone()));
        let path = options.output.take().unwrap_or_else(|| default_output(&merge.header.name, None));
        let snapshots = merge.header.snapshots();
        let writer = merge.create(&path)?;
        writer.warning.iter().for_each(|warning| options.warning(warning.clone()));
        let summary = merge.write(writer, |done| {
            options.progress(done, snapshots, 0);
            let cancelled = done < snapshots && options.cancel.is_some_and(|flag| flag.load(Ordering::Relaxed));
            if cancelled { Err(Error::interrupted("interrupted")) } else { Ok(()) }
        })?;
        Ok(Outcome { path, snapshots, warnings: options.warnings, header: merge.header, summary })
    }
}

pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Each shard has a name of its own, so that none replaces another, or the whole study.
pub(crate) fn default_output(name: &str, shard: Option<Shard>) -> PathBuf {
    let share = shard.map_or(String::new(), |shard| format!(".shard-{}-of-{}", shard.index(), shard.count()));
    Path::new("output").join(portable_name(name, &format!("{share}.h5")))
}

type Listener<'a, T> = Option<Box<dyn FnMut(T) + 'a>>;

/// How to run or merge. The callbacks are called on the thread that asked for the job.
#[derive(Default)]
#[must_use]
pub struct Options<'a> {
    output: Option<PathBuf>,
    threads: usize,
    shard: Option<Shard>,
    resume: bool,
    cancel: Option<&'a AtomicBool>,
    on_progress: Listener<'a, Progress>,
    on_warning: Listener<'a, String>,
    warnings: Vec<String>,
}

impl<'a> Options<'a> {
    /// The whole study, on every core, into `output/<name>.h5`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Where the trace goes. Its folder is made if need be.
    pub fn output(self, path: impl Into<PathBuf>) -> Self {
        Self { output: Some(path.into()), ..self }
    }

    /// How many threads compute; 0 is one for each core. The trace does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Computes one share of the runs only, or of the time if there is one run, by default into `output/<name>.shard-I-of-N.h5`.
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard: Some(shard), ..self }
    }

    /// Whether a run goes on from the partial trace that a stopped one has left, if there is one. The result has the
    /// bits of a whole run, as long as plugins steer the same way each time. A partial trace of another job is refused.
    pub fn resume(self, resume: bool) -> Self {
        Self { resume, ..self }
    }

    /// Stops the job soon after `flag` is set, which any thread or a callback may do.
    pub fn cancel_on(self, flag: &'a AtomicBool) -> Self {
        Self { cancel: Some(flag), ..self }
    }

    /// Hears of progress at the start, at the end, and many times a second in between.
    pub fn on_progress(self, callback: impl FnMut(Progress) + 'a) -> Self {
        Self { on_progress: Some(Box::new(callback)), ..self }
    }

    /// Hears each warning as it arises, so also those of a job that does not finish.
    pub fn on_warning(self, callback: impl FnMut(String) + 'a) -> Self {
        Self { on_warning: Some(Box::new(callback)), ..self }
    }
}

impl Observer for Options<'_> {
    fn progress(&mut self, done: u64, total: u64, bytes: u64) {
        if let Some(callback) = &mut self.on_progress {
            callback(Progress { done, total, bytes });
        }
    }

    fn warning(&mut self, warning: String) {
        if let Some(callback) = &mut self.on_warning {
            callback(warning.clone());
        }
        self.warnings.push(warning);
    }
}

/// How far a job has come, in snapshots over all its runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Those that are written.
    pub done: u64,
    /// All of them.
    pub total: u64,
    /// The size of the trace so far, or 0 if that is not known.
    pub bytes: u64,
}

/// A trace that has been written whole.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// Where it is.
    pub path: PathBuf,
    /// How many snapshots it has, over all its runs.
    pub snapshots: u64,
    /// The study's own warnings, then those of the job.
    pub warnings: Vec<String>,
    pub(crate) header: Header,
    pub(crate) summary: Summary,
}
