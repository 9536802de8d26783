//! What a trace needs of the HDF5 library beyond its safe Rust interface.

use std::ffi::{CString, c_int};
use std::mem::transmute;

use hdf5::types::{TypeDescriptor, VarLenUnicode};
use hdf5::{Attribute, Container, Dataset, Dataspace, Datatype, H5Type, Location, Result, h5check, sync::sync};
use hdf5_sys::h5a::{H5Acreate2, H5Awrite};
use hdf5_sys::h5d::{H5Dread, H5Dread_chunk, H5Dwrite, H5Dwrite_chunk};
use hdf5_sys::h5t::{H5T_str_t, H5Tset_strpad};
use hdf5_sys::{h5i::hid_t, h5p::H5P_DEFAULT, h5s::H5S_ALL};

/// Far more than any chunk of a trace takes. Only a damaged index names a larger one.
const IMPLAUSIBLE_CHUNK_BYTES: u64 = 16 << 20;

// It is in every release since 1.10.2, but `hdf5_sys` does not declare it.
unsafe extern "C" {
    fn H5Dget_chunk_storage_size(dataset: hid_t, origin: *const u64, bytes: *mut u64) -> c_int;
}

/// HDF5 reads one index for each axis, and no dataset has more than 32.
fn on_all_axes(origin: &[u64]) -> [u64; 32] {
    std::array::from_fn(|axis| origin.get(axis).copied().unwrap_or(0))
}

/// Stores `bytes`, which have been through the dataset's filters, as the chunk that starts at `origin`.
pub fn write_chunk(dataset: &Dataset, origin: &[u64], bytes: &[u8]) -> Result<()> {
    let padded = on_all_axes(origin);
    // SAFETY: both buffers are as long as the library will read, and `sync` holds its lock.
    sync(|| {
        h5check(unsafe {
            H5Dwrite_chunk(dataset.id(), H5P_DEFAULT, 0, padded.as_ptr(), bytes.len(), bytes.as_ptr().cast())
        })
    })
    .map(drop)
}

/// The chunk that starts at `origin`, as it is stored. None if it is missing or cannot be read.
pub fn read_chunk(dataset: &Dataset, origin: &[u64]) -> Option<Vec<u8>> {
    // HDF5 2.0 has added the size of the buffer to the arguments.
    type Before2 = unsafe extern "C" fn(hid_t, hid_t, *const u64, *mut u32, *mut u8) -> c_int;
    type Since2 = unsafe extern "C" fn(hid_t, hid_t, *const u64, *mut u32, *mut u8, *mut usize) -> c_int;
    let (id, origin, mut size, mut skipped_filters) = (dataset.id(), on_all_axes(origin), 0, 0);
    // SAFETY: the function is called by its signature in the library at hand, the buffer has the size of the chunk,
    // and `sync` holds the library's lock.
    sync(|| unsafe {
        if H5Dget_chunk_storage_size(id, origin.as_ptr(), &mut size) < 0
            || !(1..IMPLAUSIBLE_CHUNK_BYTES).contains(&size)
        {
            return None;
        }
        let (mut bytes, mut size, read) = (vec![0; size as usize], size as usize, H5Dread_chunk as *const ());
        let (origin, to) = (origin.as_ptr(), bytes.as_mut_ptr());
        let status = match hdf5::library_version() {
            (..2, ..) => transmute::<*const (), Before2>(read)(id, H5P_DEFAULT, origin, &mut skipped_filters, to),
            _ => transmute::<*const (), Since2>(read)(id, H5P_DEFAULT, origin, &mut skipped_filters, to, &mut size),
        };
        (status >= 0 && skipped_filters == 0).then_some(bytes)
    })
}

/// The width of a dataset of fixed-length strings.
fn text_width(dataset: &Container) -> Result<usize> {
    match dataset.dtype()?.to_descriptor()? {
        TypeDescriptor::FixedAscii(width) | TypeDescriptor::FixedUnicode(width) => Ok(width),
        _ => Err(format!("{} holds no names", dataset.name()).into()),
    }
}

/// `texts` side by side, each padded with zeros to `width`.
pub fn padded<'a>(texts: impl Iterator<Item = &'a str>, width: usize) -> Vec<u8> {
    texts.flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(width)).collect()
}

/// Fills a dataset of fixed-length strings.
pub fn write_texts(dataset: &Dataset, texts: &[String]) -> Result<()> {
    let (kind, width) = (dataset.dtype()?, text_width(dataset)?);
    let bytes = padded(texts.iter().map(String::as_str), width);
    assert_eq!(bytes.len(), dataset.size() * width);
    // SAFETY: the buffer has the size of the whole dataset in its own type, and `sync` holds the library's lock.
    sync(|| h5check(unsafe { H5Dwrite(dataset.id(), kind.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.as_ptr().cast()) }))
        .map(drop)
}

/// Reads a dataset of fixed-length strings.
pub fn read_texts(dataset: &Dataset) -> Result<Vec<String>> {
    let (kind, width) = (dataset.dtype()?, text_width(dataset)?);
    let size = dataset.space()?.size().checked_mul(width).filter(|&size| size < 1 << 30);
    let mut bytes = vec![0_u8; size.ok_or("a list of names is too long")?];
    // SAFETY: the buffer has the size of the whole dataset in its own type, and `sync` holds the library's lock.
    sync(|| {
        h5check(unsafe { H5Dread(dataset.id(), kind.id(), H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.as_mut_ptr().cast()) })
    })?;
    Ok(bytes.chunks(width).map(|text| String::from_utf8_lossy(text).trim_end_matches('\0').to_owned()).collect())
}

pub fn set_attribute<T: H5Type>(owner: &Location, name: &str, value: &T) -> Result<()> {
    owner.new_attr::<T>().create(name)?.write_scalar(value)
}

pub fn variable_text(text: &str) -> VarLenUnicode {
    text.replace('\0', "\u{fffd}").parse().expect("only a zero byte is refused")
}

/// A string of variable length lives outside the attribute, so the limit of 64 KB does not apply to it.
pub fn set_text(owner: &Location, name: &str, text: &str) -> Result<()> {
    set_attribute(owner, name, &variable_text(text))
}

/// A C string of just the length of `text`, which is what HDF5's own dimension-scale functions expect.
pub fn set_terminated_text(owner: &Location, name: &str, text: &str) -> Result<()> {
    let bytes = padded([text].into_iter(), text.len() + 1);
    let (kind, space) = (Datatype::from_descriptor(&TypeDescriptor::FixedAscii(bytes.len()))?, Dataspace::try_new(())?);
    let name = CString::new(name).map_err(|error| error.to_string())?;
    // SAFETY: the buffer is one string of the attribute's own type, and `sync` holds the library's lock.
    sync(|| unsafe {
        h5check(H5Tset_strpad(kind.id(), H5T_str_t::H5T_STR_NULLTERM))?;
        let id = h5check(H5Acreate2(owner.id(), name.as_ptr(), kind.id(), space.id(), H5P_DEFAULT, H5P_DEFAULT))?;
        let attribute: Attribute = hdf5::from_id(id)?;
        h5check(H5Awrite(attribute.id(), kind.id(), bytes.as_ptr().cast())).map(drop)
    })
}

pub fn attribute<T: H5Type>(owner: &Location, name: &str) -> Result<T> {
    let values = owner.attr(name).and_then(|attribute| attribute.read_raw()).ok();
    values.and_then(|mut values| values.pop()).ok_or_else(|| format!("its attribute `{name}` cannot be read").into())
}

pub fn text(owner: &Location, name: &str) -> Result<String> {
    attribute::<VarLenUnicode>(owner, name).map(|text| String::from_utf8_lossy(text.as_bytes()).into_owned())
}

/// The innermost cause of an error. If the system refused a read, it is in the system's words.
pub fn cause(error: &hdf5::Error) -> String {
    error.stack().and_then(|stack| Some(stack.last()?.desc().to_owned())).unwrap_or_else(|| error.to_string())
}
