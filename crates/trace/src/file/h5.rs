//! What a trace needs of the HDF5 library beyond its safe Rust interface.

use std::ffi::CString;

use hdf5::types::{TypeDescriptor, VarLenUnicode};
use hdf5::{Attribute, Container, Dataset, Dataspace, Datatype, H5Type, Location, Result, h5check, sync::sync};
use hdf5_sys::h5a::{H5Acreate2, H5Awrite};
use hdf5_sys::h5d::{H5Dflush, H5Dread, H5Dwrite, H5Dwrite_chunk};
use hdf5_sys::h5t::{H5T_str_t, H5Tset_strpad};
use hdf5_sys::{h5p::H5P_DEFAULT, h5s::H5S_ALL};

/// Stores `bytes`, which have been through the dataset's filters, as the chunk that starts at `origin`.
pub fn write_chunk(dataset: &Dataset, origin: &[u64], bytes: &[u8]) -> Result<()> {
    // HDF5 reads one index for each axis, and no dataset has more than 32.
    let mut padded = [0; 32];
    padded[..origin.len()].copy_from_slice(origin);
    // SAFETY: both buffers are as long as the library will read, and `sync` holds its lock.
    sync(|| {
        h5check(unsafe {
            H5Dwrite_chunk(dataset.id(), H5P_DEFAULT, 0, padded.as_ptr(), bytes.len(), bytes.as_ptr().cast())
        })
    })
    .map(drop)
}

/// Writes out one dataset's values and attributes, and nothing else of its file.
pub fn flush(dataset: &Dataset) -> Result<()> {
    // SAFETY: it takes only an identifier, and `sync` holds the library's lock.
    sync(|| h5check(unsafe { H5Dflush(dataset.id()) })).map(drop)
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

/// The cause of an error in few words: the system's own, where HDF5 passes them on.
pub fn cause(error: &hdf5::Error) -> String {
    let Some(stack) = error.stack() else { return error.to_string() };
    let errno = stack.iter().find_map(|frame| frame.desc().split("errno = ").nth(1)?.split(',').next()?.parse().ok());
    match (errno, stack.last()) {
        (Some(errno), _) => std::io::Error::from_raw_os_error(errno).to_string(),
        (None, Some(frame)) => frame.desc().to_owned(),
        (None, None) => error.to_string(),
    }
}
