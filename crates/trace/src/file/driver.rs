//! Lets HDF5 work on a [`JournaledFile`], as a driver of its "virtual file layer".
//!
//! HDF5 then never touches a file itself. So it takes no lock, whatever `HDF5_USE_FILE_LOCKING` says, and the
//! system's errors reach the user as Rust words them.

use std::cell::RefCell;
use std::ffi::{CString, c_char, c_int, c_uint, c_ulong};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};
use std::{ptr, slice};

use hdf5::file::{FileAccess, FileCreate, LibraryVersion, MetadataCacheConfig};
use hdf5::globals::{H5E_ERR_CLS, H5E_READERROR, H5E_VFL};
use hdf5::{File, Result, h5check, sync::sync};
use hdf5_sys::h5e::{H5E_DEFAULT, H5Epush2};
use hdf5_sys::h5f::{H5F_ACC_RDONLY, H5F_ACC_RDWR, H5F_ACC_TRUNC, H5F_close_degree_t, H5Fcreate, H5Fopen};
use hdf5_sys::{h5fd, h5i::hid_t, h5p::H5Pset_driver};
use vvlc_base::lock;

use super::journal::JournaledFile;

/// HDF5 would let its cache of the chunk index grow with the file that it writes.
const INDEX_CACHE_BYTES: usize = 1 << 20;

pub type Shared = Arc<Mutex<JournaledFile>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Read,
    Write,
    Create,
}

thread_local! {
    /// The file that this thread is asking HDF5 to open.
    static OPENING: RefCell<Option<Shared>> = const { RefCell::new(None) };
}

pub fn open(bytes: &Shared, mode: Mode) -> Result<File> {
    let mut access = FileAccess::build();
    if mode != Mode::Read {
        let size = INDEX_CACHE_BYTES;
        let cache = MetadataCacheConfig { initial_size: size, min_size: size, max_size: size, ..Default::default() };
        access.libver_bounds(LibraryVersion::V18, LibraryVersion::V18).mdc_config(&cache);
    }
    let (access, creation) = (access.finish()?, FileCreate::build().obj_track_times(false).finish()?);
    OPENING.set(Some(Arc::clone(bytes)));
    // SAFETY: the identifiers are alive, the driver takes no settings, and `sync` holds the library's lock.
    let file = sync(|| unsafe {
        h5check(H5Pset_driver(access.id(), driver(), ptr::null()))?;
        hdf5::from_id(h5check(match mode {
            Mode::Read => H5Fopen(c"trace".as_ptr(), H5F_ACC_RDONLY, access.id()),
            Mode::Write => H5Fopen(c"trace".as_ptr(), H5F_ACC_RDWR, access.id()),
            Mode::Create => H5Fcreate(c"trace".as_ptr(), H5F_ACC_TRUNC, creation.id(), access.id()),
        })?)
    });
    OPENING.set(None);
    file
}

/// `H5FD_class_t` of H5FDdevelop.h, which `hdf5_sys` declares wrongly. A member that is zero is left to the library.
/// The releases from 1.10 on differ only in the first two members, and in those after `write`.
#[repr(C)]
struct Class {
    version: c_uint,
    value: c_int,
    name: *const c_char,
    maxaddr: u64,
    fc_degree: H5F_close_degree_t,
    /// The members from `terminate` to `dxpl_free`.
    settings: [usize; 11],
    open: extern "C" fn(*const c_char, c_uint, hid_t, u64) -> Option<Box<Handle>>,
    close: extern "C" fn(Box<Handle>) -> c_int,
    cmp: usize,
    query: extern "C" fn(*const Handle, &mut c_ulong) -> c_int,
    get_type_map: extern "C" fn(&Handle, &mut [c_int; 7]) -> c_int,
    alloc_and_free: [usize; 2],
    get_eoa: extern "C" fn(&Handle, c_int) -> u64,
    set_eoa: extern "C" fn(&Handle, c_int, u64) -> c_int,
    get_eof: extern "C" fn(&Handle, c_int) -> u64,
    get_handle: usize,
    read: unsafe extern "C" fn(&Handle, c_int, hid_t, u64, usize, *mut u8) -> c_int,
    write: unsafe extern "C" fn(&Handle, c_int, hid_t, u64, usize, *const u8) -> c_int,
    rest: [usize; 32],
}

#[repr(C)]
struct Handle {
    /// Ample room for the `H5FD_t` that the library keeps at the start.
    of_library: [u64; 32],
    bytes: Shared,
}

impl Handle {
    fn file(&self) -> MutexGuard<'_, JournaledFile> {
        lock(&self.bytes)
    }
}

fn driver() -> hid_t {
    static DRIVER: OnceLock<hid_t> = OnceLock::new();
    *DRIVER.get_or_init(|| {
        let class = Class {
            version: 1,
            // Those from 256 to 511 are free for drivers that are not published.
            value: 511,
            name: c"vvlc".as_ptr(),
            maxaddr: i64::MAX as u64,
            fc_degree: H5F_close_degree_t::H5F_CLOSE_WEAK,
            settings: [0; 11],
            open: open_handle,
            close,
            cmp: 0,
            query,
            get_type_map,
            alloc_and_free: [0; 2],
            get_eoa,
            set_eoa,
            get_eof,
            get_handle: 0,
            read,
            write,
            rest: [0; 32],
        };
        let skipped = if hdf5::library_version() < (1, 13, 0) { std::mem::offset_of!(Class, name) } else { 0 };
        // SAFETY: from there on it has the layout of that release, and is longer. The library copies it.
        sync(|| unsafe { h5fd::H5FDregister((&raw const class).byte_add(skipped).cast()) })
    })
}

extern "C" fn open_handle(_name: *const c_char, _flags: c_uint, _access: hid_t, _most: u64) -> Option<Box<Handle>> {
    OPENING.with_borrow(Clone::clone).map(|bytes| Box::new(Handle { of_library: [0; 32], bytes }))
}

extern "C" fn close(_: Box<Handle>) -> c_int {
    0
}

/// These four make the library lay a file out, and gather small writes, as it does with its default driver.
extern "C" fn query(_: *const Handle, features: &mut c_ulong) -> c_int {
    let of_metadata = h5fd::H5FD_FEAT_AGGREGATE_METADATA | h5fd::H5FD_FEAT_ACCUMULATE_METADATA;
    *features = c_ulong::from(of_metadata | h5fd::H5FD_FEAT_DATA_SIEVE | h5fd::H5FD_FEAT_AGGREGATE_SMALLDATA);
    0
}

/// `H5FD_FLMAP_DICHOTOMY`, as for the default driver: one list of free space for metadata, and one for raw data.
extern "C" fn get_type_map(_: &Handle, map: &mut [c_int; 7]) -> c_int {
    *map = [1, 1, 1, 3, 3, 1, 1];
    0
}

extern "C" fn get_eoa(handle: &Handle, _kind: c_int) -> u64 {
    handle.file().allocated
}

extern "C" fn set_eoa(handle: &Handle, _kind: c_int, address: u64) -> c_int {
    handle.file().allocated = address;
    0
}

extern "C" fn get_eof(handle: &Handle, _kind: c_int) -> u64 {
    handle.file().length
}

unsafe extern "C" fn read(handle: &Handle, _: c_int, _: hid_t, address: u64, size: usize, to: *mut u8) -> c_int {
    // SAFETY: the library passes a buffer of that size.
    let Err(error) = handle.file().read(address, unsafe { slice::from_raw_parts_mut(to, size) }) else { return 0 };
    let (cause, nowhere) = (CString::new(error.to_string()).unwrap_or_default(), c"".as_ptr());
    let (class, major, minor) = (*H5E_ERR_CLS, *H5E_VFL, *H5E_READERROR);
    // SAFETY: the format takes one C string, which is copied.
    unsafe { H5Epush2(H5E_DEFAULT, nowhere, nowhere, 0, class, major, minor, c"%s".as_ptr(), cause.as_ptr()) };
    -1
}

unsafe extern "C" fn write(handle: &Handle, _: c_int, _: hid_t, address: u64, size: usize, from: *const u8) -> c_int {
    // SAFETY: the library passes a buffer of that size.
    handle.file().write(address, unsafe { slice::from_raw_parts(from, size) });
    0
}
