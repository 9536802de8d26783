//! The C interface. `vvlc.h` describes each function and structure.
//!
//! A pointer to one value is an `Option` of a reference here, which has the same form and is none for null. Functions
//! that take text or a list are unsafe: a pointer that is not null must point to as much as the header says.
#![allow(clippy::missing_safety_doc)]

mod table;

use std::ffi::{CStr, c_char};
use std::mem::MaybeUninit;

use table::{MESSAGE, Open, guarded, with};
use vvlc::{Error, Result, Simulation, Simulator, Source};

const ACTOR: i32 = 1;
const EMITTER: i32 = 2;
const DETECTOR: i32 = 3;
const CONNECTION: i32 = 4;

/// Where a result goes.
type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// Each structure has the fields of the header's, in their order.
type Pose = [f64; 7];
type Link = [f64; 7];
#[repr(C)]
pub struct Connection([f64; 4], [i32; 2]);
#[repr(C)]
pub struct Collision(f64, [i32; 2]);

fn given<T>(pointer: Option<T>, name: &str) -> Result<T> {
    pointer.ok_or_else(|| Error::input(format!("`{name}` is a null pointer")))
}

fn put<T>(place: Out<T>, name: &str, value: impl FnOnce() -> Result<T>) -> Result<()> {
    given(place, name)?.write(value()?);
    Ok(())
}

unsafe fn text<'a>(pointer: *const c_char, name: &str) -> Result<&'a str> {
    // SAFETY: it is not null, so the caller has given a string that ends in a zero.
    let bytes = given((!pointer.is_null()).then(|| unsafe { CStr::from_ptr(pointer) }), name)?;
    bytes.to_str().map_err(|_| Error::input(format!("`{name}` is not UTF-8")))
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_message() -> *const c_char {
    MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn vvlc_open(
    scenario: *const c_char,
    overrides: *const *const c_char,
    count: usize,
    simulation: Out<i32>,
) -> i32 {
    // SAFETY: a list that is not null has `count` strings.
    let each =
        |index| unsafe { text(*given(overrides.as_ref().map(|_| overrides.add(index)), "overrides")?, "an override") };
    let open = || {
        let overrides = (0..count).map(|index| each(index).map(String::from)).collect::<Result<Vec<_>>>()?;
        let source = Source::file_or_scene(unsafe { text(scenario, "scenario") }?);
        table::insert(Simulation::new(&Simulator::new().load(source, &overrides)?)?)
    };
    guarded(|| put(simulation, "simulation", open))
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_close(simulation: i32) -> i32 {
    with(simulation, |open| {
        table::remove(simulation);
        open.simulation.finish()
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn vvlc_record(simulation: i32, path: *const c_char) -> i32 {
    with(simulation, |open| open.simulation.record(unsafe { text(path, "path") }?))
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_reset(simulation: i32, run: usize) -> i32 {
    with(simulation, |open| open.simulation.reset(Some(run)))
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_advance(simulation: i32, time: f64) -> i32 {
    with(simulation, |open| open.simulation.advance(time))
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn vvlc_find(simulation: i32, kind: i32, name: *const c_char, handle: Out<i32>) -> i32 {
    with(simulation, |open| put(handle, "handle", || open.names.handle(kind, unsafe { text(name, "name") }?)))
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_get_pose(simulation: i32, actor: i32, pose: Out<Pose>) -> i32 {
    let fields = |vvlc::Pose { position, heading, pitch, roll, speed, .. }| {
        [position.x, position.y, position.z, heading, pitch, roll, speed.unwrap_or(0.0)]
    };
    with(simulation, |Open { simulation, names, .. }| {
        put(pose, "pose", || Ok(simulation.pose(names.of(ACTOR, actor)?)?.map_or([f64::NAN; 7], fields)))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_set_pose(simulation: i32, actor: i32, pose: Option<&Pose>) -> i32 {
    with(simulation, |Open { simulation, names, .. }| {
        let [x, y, z, heading, pitch, roll, speed] = *given(pose, "pose")?;
        let mut pose = vvlc::Pose::new([x, y, z].into(), heading);
        (pose.pitch, pose.roll, pose.speed) = (pitch, roll, Some(speed));
        simulation.set_pose(names.of(ACTOR, actor)?, pose)
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_change_speed(simulation: i32, actor: i32, to: f64, rate: f64) -> i32 {
    with(simulation, |Open { simulation, names, .. }| simulation.change_speed(names.of(ACTOR, actor)?, to, rate))
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_read_link(simulation: i32, emitter: i32, detector: i32, link: Out<Link>) -> i32 {
    with(simulation, |Open { simulation, names, .. }| {
        put(link, "link", || {
            let it = simulation.link(names.of(EMITTER, emitter)?, names.of(DETECTOR, detector)?)?;
            Ok([it.dc_gain, it.mean_delay, it.power_delay_spread, it.distance, it.received_power, it.snr_db, it.ber])
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_read_connection(simulation: i32, connection: i32, figures: Out<Connection>) -> i32 {
    with(simulation, |Open { simulation, names, .. }| {
        put(figures, "figures", || {
            let it = simulation.connection(names.of(CONNECTION, connection)?)?;
            Ok(Connection(
                [it.sinr_db, it.ber, it.packet_error_rate, it.bit_rate],
                [it.is_in_outage, it.is_active].map(i32::from),
            ))
        })
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn vvlc_collisions(
    simulation: i32,
    collisions: *mut Collision,
    room: usize,
    count: Out<usize>,
) -> i32 {
    with(simulation, |Open { simulation, names, .. }| {
        put(count, "count", || {
            given((room == 0 || !collisions.is_null()).then_some(()), "collisions")?;
            let all = simulation.collisions();
            for (index, one) in all.iter().enumerate().take(room) {
                let pair = [&one.actor, &one.other].map(|name| names.handle(ACTOR, name).unwrap_or(0));
                // SAFETY: the list has `room` places.
                unsafe { collisions.add(index).write(Collision(one.time, pair)) };
            }
            Ok(all.len())
        })
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn vvlc_take_warning(simulation: i32, found: Out<i32>) -> i32 {
    with(simulation, |Open { simulation, warnings, .. }| {
        warnings.extend(simulation.take_warnings());
        put(found, "found", || Ok(warnings.pop_front().inspect(|warning| table::tell(warning)).is_some().into()))
    })
}
