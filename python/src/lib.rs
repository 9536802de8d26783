//! The extension module `vvlc._native`: the simulator's front door, without the GIL. `_native.pyi` has its types.
//!
//! It assumes that only the package `vvlc` calls it, and that Python hears signals only in its main thread.

#![deny(missing_docs)]

mod simulation;

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyList;
use vvlc::{ErrorKind, Options, Outcome, Shard, Simulator, Source};

pyo3::import_exception!(vvlc._errors, InputError);
pyo3::import_exception!(vvlc._errors, RunError);

/// How long Ctrl-C may go unheard while another thread works.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// It gets as much stack as the command line's main thread has.
fn helper_thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(8 << 20)
}

/// Waits for a helper thread's result, since Python hears signals only in its main thread. `tick` is called meanwhile.
fn await_result<T>(result: Receiver<T>, tick: impl Fn(Python) -> PyResult<()>) -> PyResult<T> {
    loop {
        match result.recv_timeout(SIGNAL_INTERVAL) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals().and_then(|()| tick(py)))?,
            Err(RecvTimeoutError::Disconnected) => return Err(RunError::new_err("the simulator panicked")),
        }
    }
}

fn exception(error: vvlc::Error) -> PyErr {
    match error.kind() {
        ErrorKind::Input => InputError::new_err(error.to_string()),
        ErrorKind::Interrupted => PyKeyboardInterrupt::new_err(error.to_string()),
        _ => RunError::new_err(error.to_string()),
    }
}

/// Runs a job that writes a trace, and adds its warnings to the list `warnings`, however it ends.
///
/// An exception from `on_progress` or a signal handler stops the job, and is raised once the trace is closed.
fn attend(
    on_progress: &Bound<'_, PyAny>,
    warnings: &Bound<'_, PyList>,
    job: impl FnOnce(Options) -> vvlc::Result<Outcome> + Send,
) -> PyResult<()> {
    let (py, on_progress) = (on_progress.py(), on_progress.as_unbound());
    let (cancel, raised, mut heard) = (AtomicBool::new(false), OnceLock::new(), Vec::new());
    let outcome = py.detach(|| {
        let report = |progress: vvlc::Progress| {
            let call = |py: Python| {
                py.check_signals()?;
                on_progress.call1(py, (progress.done, progress.total)).map(drop)
            };
            if raised.get().is_none()
                && let Err(error) = Python::attach(call)
            {
                raised.get_or_init(|| error);
                cancel.store(true, Ordering::Relaxed);
            }
        };
        job(Options::new().cancel_on(&cancel).on_progress(report).on_warning(|warning| heard.push(warning))).map(drop)
    });
    heard.into_iter().try_for_each(|warning| warnings.append(warning))?;
    match (raised.into_inner(), outcome) {
        (None, outcome) => outcome.map_err(exception),
        (Some(raised), Ok(())) => Err(raised),
        (Some(raised), Err(error)) => {
            // The simulator's message says where the finished part is.
            raised.add_note(py, error.to_string())?;
            Err(raised)
        }
    }
}

/// A checked scenario with all its runs.
#[pyclass(frozen, module = "vvlc._native")]
struct Study(vvlc::Study);

impl Study {
    /// Reading a large traffic file takes long and cannot be cancelled, so Ctrl-C abandons the thread that does it.
    /// That thread then checks no more runs.
    fn load(
        py: Python,
        source: Source,
        overrides: Vec<String>,
        shard: Option<Shard>,
        on_check: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let ((sender, receiver), latest) = (mpsc::channel(), Arc::new(Mutex::new(None)));
        let listener = Arc::downgrade(&latest);
        let note = move |_: &str, done: usize, total: usize| {
            let latest = listener.upgrade().ok_or_else(|| vvlc::Error::interrupted("interrupted"))?;
            *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some((done, total));
            Ok(())
        };
        let load = move || Simulator::new().load_for(source, &overrides, shard, Box::new(note));
        helper_thread().spawn(move || drop(sender.send(load())))?;
        let report = |py: Python| {
            let latest = latest.lock().unwrap_or_else(PoisonError::into_inner).take();
            on_check.as_ref().zip(latest).map_or(Ok(()), |(on_check, latest)| on_check.call1(py, latest).map(drop))
        };
        py.detach(|| await_result(receiver, report))?.map(Self).map_err(exception)
    }
}

fn shard_of(numbers: Option<(usize, usize)>) -> PyResult<Option<Shard>> {
    numbers.map(|(index, count)| Shard::new(index, count)).transpose().map_err(exception)
}

#[pymethods]
impl Study {
    /// Each effect has its texts and then its numbers, in the order of the columns of `_sensitivity.py`.
    fn sensitivity(&self, py: Python, run: usize, times: usize) -> PyResult<Vec<([String; 3], [f64; 5])>> {
        let mut raised = None;
        let mut carry_on = |_, _| {
            raised = Python::attach(|py| py.check_signals()).err();
            raised.as_ref().map_or(Ok(()), |_| Err(vvlc::Error::interrupted("interrupted")))
        };
        let effects = py.detach(|| vvlc_engine::sensitivity(&self.0, run, times, &mut carry_on));
        let row = |it: vvlc_engine::Effect| {
            (
                [it.change.into(), it.target, it.figure.into()],
                [it.shift_db, it.mean_db, it.time, it.before_db, it.after_db],
            )
        };
        Ok(effects.map_err(|error| raised.unwrap_or_else(|| exception(error)))?.into_iter().map(row).collect())
    }

    #[staticmethod]
    #[pyo3(signature = (name, overrides, on_check=None))]
    fn from_file_or_scene(
        py: Python,
        name: PathBuf,
        overrides: Vec<String>,
        on_check: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        Self::load(py, Source::file_or_scene(name), overrides, None, on_check)
    }

    #[staticmethod]
    #[pyo3(signature = (text, overrides, copies, on_check=None, shard=None))]
    fn from_text(
        py: Python,
        text: String,
        overrides: Vec<String>,
        copies: HashMap<PathBuf, PathBuf>,
        on_check: Option<Py<PyAny>>,
        shard: Option<(usize, usize)>,
    ) -> PyResult<Self> {
        let redirect = |source: Source, (original, copy)| source.redirect(original, copy);
        Self::load(py, copies.into_iter().fold(Source::text(text, ""), redirect), overrides, shard_of(shard)?, on_check)
    }

    #[getter]
    fn yaml(&self) -> &str {
        self.0.yaml()
    }

    #[getter]
    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }

    #[getter]
    fn files(&self) -> HashMap<OsString, String> {
        self.0.files().iter().map(|file| (file.path.clone().into(), file.sha256.clone())).collect()
    }

    #[getter]
    fn runs(&self) -> usize {
        self.0.combinations() * self.0.draws()
    }

    /// The seconds on one core and the bytes of the trace, from a short trial.
    fn estimate(&self, py: Python) -> PyResult<(f64, f64)> {
        let estimate = py.detach(|| vvlc_engine::estimate(&self.0, 1)).map_err(exception)?;
        Ok((estimate.seconds, estimate.file_bytes))
    }

    #[pyo3(signature = (output, threads, on_progress, warnings, shard=None, resume=false))]
    fn run(
        &self,
        output: PathBuf,
        threads: usize,
        on_progress: &Bound<'_, PyAny>,
        warnings: &Bound<'_, PyList>,
        shard: Option<(usize, usize)>,
        resume: bool,
    ) -> PyResult<()> {
        let shard = shard_of(shard)?;
        attend(on_progress, warnings, |options| {
            let options = options.output(output).threads(threads).resume(resume);
            Simulator::new().run(&self.0, if let Some(shard) = shard { options.shard(shard) } else { options })
        })
    }

    fn merge(
        &self,
        shards: Vec<PathBuf>,
        output: PathBuf,
        on_progress: &Bound<'_, PyAny>,
        warnings: &Bound<'_, PyList>,
    ) -> PyResult<()> {
        attend(on_progress, warnings, |options| {
            Simulator::new().merge_for(Some(&self.0), &shards, options.output(output))
        })
    }
}

#[pyfunction]
fn has_endless_heap(path: PathBuf) -> bool {
    vvlc_trace::has_endless_heap(&path)
}

/// Gives each dataset of links as its name, its first axis, its dark value, and whether that needs a receiver.
#[pyfunction]
fn link_datasets() -> Vec<(&'static str, &'static str, f64, bool)> {
    let of_links = vvlc_trace::Quantity::ALL.iter().filter(|quantity| quantity.is_of_links());
    of_links
        .map(|of| (of.name(), of.declared().axes[0].label().name, of.declared().dark, of.needs_receiver()))
        .collect()
}

#[pyfunction]
fn command_line(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| Simulator::new().command_line(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<Study>()?;
    module.add_class::<simulation::Simulation>()?;
    module.add_class::<simulation::Snapshot>()?;
    module.add_function(wrap_pyfunction!(has_endless_heap, module)?)?;
    module.add_function(wrap_pyfunction!(link_datasets, module)?)?;
    module.add_function(wrap_pyfunction!(command_line, module)?)
}
