//! One run, step by step. `_simulation.py` gives it its face, and turns degrees into radians.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use vvlc::Pose;

use crate::{Study, await_result, exception, helper_thread};

/// Beside a step of this length, starting a thread costs a few per cent.
const QUICK: Duration = Duration::from_millis(1);

/// Position, heading, pitch and roll.
type Placed = ([f64; 3], f64, f64, f64);
/// The fields of the classes of these names in `_simulation.py`.
type LinkFigures = ([f64; 9], Vec<f32>);
type ConnectionFigures = (f64, f64, f64, f64, bool, bool);

#[pyclass(frozen, module = "vvlc._native")]
pub struct Simulation {
    simulation: Mutex<vvlc::Simulation>,
    stop: Arc<AtomicBool>,
    /// Whether its snapshots are expected to be quick, and the last one was.
    is_quick: AtomicBool,
}

trait Work<T>: FnOnce(&mut vvlc::Simulation) -> vvlc::Result<T> + Send {}
impl<T, F: FnOnce(&mut vvlc::Simulation) -> vvlc::Result<T> + Send> Work<T> for F {}

impl Simulation {
    fn of(simulation: vvlc::Simulation) -> Self {
        Self { stop: simulation.stop_flag(), is_quick: false.into(), simulation: simulation.into() }
    }

    fn lock(&self) -> MutexGuard<'_, vvlc::Simulation> {
        self.simulation.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn solve<T>(&self, work: impl Work<T>) -> vvlc::Result<(T, Vec<String>)> {
        let (start, mut simulation) = (Instant::now(), self.lock());
        let found = work(&mut simulation);
        self.is_quick.store(!simulation.is_slow() && start.elapsed() < QUICK, Relaxed);
        Ok((found?, simulation.take_warnings()))
    }

    /// Does `work` that may take long, and gives the warnings since the last.
    fn patiently<T: Send>(&self, py: Python, work: impl Work<T>) -> PyResult<(T, Vec<String>)> {
        py.detach(|| {
            if self.is_quick.load(Relaxed) { self.solve(work) } else { self.solve_interruptibly(work)? }
                .map_err(exception)
        })
    }

    /// Solves on another thread, and makes that give up if a signal's handler raises an exception.
    fn solve_interruptibly<T: Send>(&self, work: impl Work<T>) -> PyResult<vvlc::Result<(T, Vec<String>)>> {
        let (sender, receiver) = mpsc::channel();
        std::thread::scope(|scope| {
            let helper = helper_thread().spawn_scoped(scope, move || drop(sender.send(self.solve(work))))?;
            await_result(receiver, |_| Ok(())).inspect_err(|_| {
                self.stop.store(true, Relaxed);
                let _ = helper.join();
                // Under the lock, so that no other thread's snapshot sees the flag come and go.
                let _idle = self.lock();
                self.stop.store(false, Relaxed);
            })
        })
    }

    /// Lets go of the GIL, so that other threads go on, also while this one waits for another that uses the simulation.
    fn with<T: Send>(&self, py: Python, action: impl Work<T>) -> PyResult<T> {
        py.detach(|| action(&mut self.lock())).map_err(exception)
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, study: &Study, run: usize, output: Option<PathBuf>) -> PyResult<Self> {
        let start = || {
            let mut simulation = vvlc::Simulation::of_run(&study.0, run)?;
            output.map(|path| simulation.record(path)).transpose()?;
            Ok(Self::of(simulation))
        };
        py.detach(start).map_err(exception)
    }

    /// A snapshot, after a step or without one, and the warnings since the last.
    fn snapshot(&self, py: Python, step: bool) -> PyResult<(Snapshot, Vec<String>)> {
        self.patiently(py, |simulation| {
            let snapshot = if step { simulation.step()? } else { simulation.snapshot() };
            // Also another thread's Ctrl-C leaves a snapshot that means nothing.
            let is_void = !step && self.stop.load(Relaxed);
            if is_void { Err(vvlc::Error::interrupted("interrupted")) } else { Ok(Snapshot(snapshot)) }
        })
    }

    fn advance(&self, py: Python, time: f64) -> PyResult<Vec<String>> {
        // It may take any number of steps, so it must always listen for Ctrl-C.
        self.is_quick.store(false, Relaxed);
        Ok(self.patiently(py, |simulation| simulation.advance(time))?.1)
    }

    fn link(&self, py: Python, emitter: &str, detector: &str) -> PyResult<(LinkFigures, Vec<String>)> {
        self.patiently(py, |simulation| {
            let link = simulation.link(emitter, detector)?;
            let vvlc::Link {
                dc_gain,
                gain_error,
                mean_delay,
                power_delay_spread,
                distance,
                received_power,
                snr_db,
                ber,
                ..
            } = link;
            Ok((
                [
                    dc_gain,
                    gain_error,
                    mean_delay,
                    link.rms_delay_spread,
                    power_delay_spread,
                    distance,
                    received_power,
                    snr_db,
                    ber,
                ],
                link.cir.to_vec(),
            ))
        })
    }

    fn connection(&self, py: Python, name: &str) -> PyResult<(ConnectionFigures, Vec<String>)> {
        self.patiently(py, |simulation| {
            let found = simulation.connection(name)?;
            Ok((found.sinr_db, found.ber, found.packet_error_rate, found.bit_rate, found.is_in_outage, found.is_active))
        })
    }

    fn reset(&self, py: Python, run: Option<usize>) -> PyResult<()> {
        self.is_quick.store(false, Relaxed);
        self.with(py, |simulation| simulation.reset(run))
    }

    fn copy(&self, py: Python) -> PyResult<Self> {
        self.with(py, |simulation| simulation.copy().map(Self::of))
    }

    fn time(&self, py: Python) -> PyResult<f64> {
        self.with(py, |simulation| Ok(simulation.time()))
    }

    fn collisions(&self, py: Python) -> PyResult<Vec<(f64, String, String)>> {
        let all = self.with(py, |simulation| Ok(simulation.collisions()))?;
        Ok(all.into_iter().map(|one| (one.time, one.actor, one.other)).collect())
    }

    fn take_warnings(&self, py: Python) -> PyResult<Vec<String>> {
        self.with(py, |simulation| Ok(simulation.take_warnings()))
    }

    fn steps_left(&self, py: Python) -> PyResult<usize> {
        self.with(py, |simulation| Ok(simulation.steps_left()))
    }

    fn finish(&self, py: Python) -> PyResult<()> {
        self.with(py, vvlc::Simulation::finish)
    }

    fn change_speed(&self, py: Python, actor: &str, to: f64, rate: f64) -> PyResult<()> {
        self.with(py, |simulation| simulation.change_speed(actor, to, rate))
    }

    fn turn(&self, py: Python, actor: &str, angle: f64, radius: f64) -> PyResult<()> {
        self.with(py, |simulation| simulation.turn(actor, angle, radius))
    }

    fn pose(&self, py: Python, actor: &str) -> PyResult<Option<(Placed, Option<f64>)>> {
        let pose = self.with(py, |simulation| simulation.pose(actor))?;
        Ok(pose.map(|pose| ((pose.position.to_array(), pose.heading, pose.pitch, pose.roll), pose.speed)))
    }

    fn set_pose(&self, py: Python, actor: &str, placed: Placed, speed: Option<f64>) -> PyResult<()> {
        let mut pose = Pose::new(placed.0.into(), placed.1);
        (pose.pitch, pose.roll, pose.speed) = (placed.2, placed.3, speed);
        self.with(py, |simulation| simulation.set_pose(actor, pose))
    }

    fn set_on_road(&self, py: Python, actor: &str, is_on_road: bool) -> PyResult<()> {
        self.with(py, |simulation| simulation.set_on_road(actor, is_on_road))
    }

    fn aim(&self, py: Python, device: &str, azimuth: Option<f64>, elevation: Option<f64>) -> PyResult<()> {
        self.with(py, |simulation| simulation.aim(device, azimuth, elevation))
    }

    fn set_power(&self, py: Python, emitter: &str, watts: f64) -> PyResult<()> {
        self.with(py, |simulation| simulation.set_power(emitter, watts))
    }

    fn set_lit(&self, py: Python, emitter: &str, is_lit: bool) -> PyResult<()> {
        self.with(py, |simulation| simulation.set_lit(emitter, is_lit))
    }
}

#[pyclass(frozen, module = "vvlc._native")]
pub struct Snapshot(vvlc::Snapshot);

#[pymethods]
impl Snapshot {
    fn time(&self) -> f64 {
        self.0.time()
    }

    fn datasets(&self) -> Vec<String> {
        self.0.datasets().map(String::from).collect()
    }

    /// Its values as the bytes of f64, the name of the NumPy type that the trace stores, and its shape.
    fn dataset<'py>(&self, py: Python<'py>, name: &str) -> Option<(Bound<'py, PyByteArray>, &'static str, Vec<usize>)> {
        let vvlc::Dataset { shape, values, is_single_precision, is_integer, .. } = self.0.dataset(name)?;
        let bytes: Vec<_> = values.into_iter().map(f64::to_ne_bytes).collect();
        let float = if is_single_precision { "float32" } else { "float64" };
        Some((PyByteArray::new(py, bytes.as_flattened()), if is_integer { "int32" } else { float }, shape))
    }

    fn names(&self, axis: &str) -> Option<Vec<String>> {
        self.0.names(axis)
    }

    fn map_axes(&self, name: &str) -> Option<[Vec<f64>; 2]> {
        self.0.map_axes(name)
    }

    fn delays(&self) -> Vec<f64> {
        self.0.delays().collect()
    }

    fn link(&self, emitter: &str, detector: &str) -> PyResult<(usize, usize)> {
        self.0.link(emitter, detector).map(|link| (link.rx, link.tx)).map_err(exception)
    }
}
