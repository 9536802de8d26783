//! The open simulations by their handles, and the border that no panic crosses.

use std::cell::RefCell;
use std::collections::{BTreeMap, VecDeque};
use std::ffi::CString;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Arc, Mutex};

use vvlc::{Error, ErrorKind, Result, Simulation};
use vvlc_base::lock;

/// The axis and the name of each kind of handle, from `VVLC_ACTOR` on.
const KINDS: [(&str, &str); 4] =
    [("actor", "actor"), ("tx", "emitter"), ("rx", "detector"), ("connection", "connection")];
/// A handle has its kind above so many bits, so that one of another kind is caught.
const INDEX_BITS: i32 = 28;

/// The last handle that was given out, and the simulations that are open.
static TABLE: Mutex<(i32, BTreeMap<i32, Shared>)> = Mutex::new((0, BTreeMap::new()));

type Shared = Arc<Mutex<Open>>;

thread_local! {
    pub static MESSAGE: RefCell<CString> = RefCell::default();
}

pub struct Open {
    pub simulation: Simulation,
    pub names: Names,
    pub warnings: VecDeque<String>,
}

/// Those of each of the [`KINDS`].
pub struct Names([Vec<String>; 4]);

impl Names {
    pub fn handle(&self, kind: i32, name: &str) -> Result<i32> {
        let index = (kind as usize).wrapping_sub(1);
        let names = self.0.get(index).ok_or_else(|| Error::input(format!("there is no kind {kind}")))?;
        Ok(kind << INDEX_BITS | vvlc_engine::find(name, names, KINDS[index].1)? as i32)
    }

    pub fn of(&self, kind: i32, handle: i32) -> Result<&str> {
        let (names, (_, word)) = (&self.0[kind as usize - 1], KINDS[kind as usize - 1]);
        let name = names.get((handle ^ kind << INDEX_BITS) as usize).map(String::as_str);
        name.ok_or_else(|| Error::input(format!("{handle} is the handle of no {word}; get one from vvlc_find")))
    }
}

pub fn insert(simulation: Simulation) -> Result<i32> {
    let names = Names(KINDS.map(|(axis, _)| simulation.names(axis).unwrap_or_default()));
    let (last, all) = &mut *lock(&TABLE);
    *last = last.checked_add(1).ok_or_else(|| Error::failure("all handles are used up"))?;
    all.insert(*last, Arc::new(Mutex::new(Open { simulation, names, warnings: VecDeque::new() })));
    Ok(*last)
}

pub fn remove(handle: i32) {
    let _open = lock(&TABLE).1.remove(&handle);
}

pub fn tell(message: &str) {
    // A thread that is ending has nowhere to keep it.
    let _ = MESSAGE.try_with(|kept| kept.replace(CString::new(message.replace('\0', " ")).unwrap_or_default()));
}

/// Gives the status of some `work`, and keeps its message.
pub fn guarded(work: impl FnOnce() -> Result<()>) -> i32 {
    let (status, message) = match panic::catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(())) => return 0,
        Ok(Err(error)) => (if error.kind() == ErrorKind::Input { 2 } else { 1 }, error.to_string()),
        Err(cause) => {
            let text = cause.downcast_ref::<String>().map(String::as_str).or(cause.downcast_ref::<&str>().copied());
            (3, format!("a fault in vvlc: {}", text.unwrap_or("its cause is unknown")))
        }
    };
    tell(&message);
    status
}

/// As [`guarded`], for work on the simulation of a `handle`.
pub fn with(handle: i32, work: impl FnOnce(&mut Open) -> Result<()>) -> i32 {
    guarded(|| {
        let open = lock(&TABLE).1.get(&handle).cloned();
        let open = open.ok_or_else(|| Error::input(format!("{handle} is the handle of no open simulation")))?;
        work(&mut lock(&open))
    })
}

#[test]
fn a_panic_becomes_a_status() {
    assert_eq!(guarded(|| panic!("lost {}", 7)), 3);
    MESSAGE.with_borrow(|message| assert_eq!(message.to_str(), Ok("a fault in vvlc: lost 7")));
}
