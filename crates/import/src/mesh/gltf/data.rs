//! The numbers of a glTF file: its buffers, and the accessors that say how to read them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD;

use super::document::{Accessor, Document, Sparse, View, item};
use crate::mesh::file::{LARGEST_FILE, Locate, named_by};
use crate::mesh::triangles::{MOST_TRIANGLES, MOST_VERTICES};
use crate::{quoted, text};

pub struct Data<'a> {
    document: &'a Document,
    path: &'a Path,
    locate: Locate<'a>,
    /// Each is read when it is first needed, so one that holds only pictures may be missing.
    buffers: HashMap<usize, Vec<u8>>,
    /// How many elements have been read. Instances could make a small file take any time and memory.
    elements: usize,
    /// The buffers that are files, each with its SHA-256.
    pub files: Vec<(PathBuf, String)>,
}

impl<'a> Data<'a> {
    /// `chunk` is the binary part of a GLB file, which is buffer 0.
    pub fn new(document: &'a Document, path: &'a Path, locate: Locate<'a>, chunk: Option<Vec<u8>>) -> Self {
        let is_inside = document.buffers.first().is_some_and(|buffer| buffer.uri.is_none());
        let buffers = chunk.filter(|_| is_inside).map(|chunk| (0, chunk)).into_iter().collect();
        Self { document, path, locate, buffers, elements: 0, files: Vec::new() }
    }

    /// The elements of an accessor that must have `N` numbers to each.
    pub fn read<const N: usize>(&mut self, index: usize) -> Result<Vec<[f64; N]>, String> {
        let accessor = item(&self.document.accessors, "accessors", index)?;
        self.elements(accessor).map_err(|cause| format!("accessors[{index}]: {cause}"))
    }

    fn elements<const N: usize>(&mut self, accessor: &Accessor) -> Result<Vec<[f64; N]>, String> {
        let &Accessor { buffer_view, byte_offset, component_type, normalized, count, .. } = accessor;
        let wanted = match N {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{N}"),
        };
        if accessor.kind != wanted {
            return Err(format!("its type must be {wanted} here, but is {}", quoted(&accessor.kind)));
        }
        self.elements = self.elements.saturating_add(count.saturating_mul(N.div_ceil(4)));
        if count > MOST_VERTICES || self.elements > 2 * MOST_VERTICES {
            return Err(format!("the mesh is beyond the limit of {MOST_TRIANGLES} triangles; simplify it"));
        }
        let format = Format::of(component_type, normalized)?;
        let mut elements = match buffer_view {
            Some(view) => self.in_view(view, byte_offset, count, format)?,
            None => vec![[0.0; N]; count],
        };
        if let Some(Sparse { count: changed, indices, values }) = &accessor.sparse {
            let index_format = Format::of(indices.component_type, false)?;
            let places = self.in_view(indices.buffer_view, indices.byte_offset, *changed, index_format)?;
            let values = self.in_view(values.buffer_view, values.byte_offset, *changed, format)?;
            for ([place], value) in places.into_iter().zip(values) {
                let beyond = || format!("the sparse index {place} is beyond its {count} elements");
                *elements.get_mut(place as usize).ok_or_else(beyond)? = value;
            }
        }
        Ok(elements)
    }

    fn in_view<const N: usize>(
        &mut self,
        index: usize,
        offset: usize,
        count: usize,
        format: Format,
    ) -> Result<Vec<[f64; N]>, String> {
        let &View { buffer, byte_offset, byte_length, byte_stride } =
            item(&self.document.buffer_views, "bufferViews", index)?;
        let (whole, size) = (self.buffer(buffer)?, N * format.bytes);
        let bytes = whole.get(byte_offset..byte_offset.saturating_add(byte_length)).ok_or_else(|| {
            format!("bufferViews[{index}] runs past the {} bytes of buffers[{buffer}]; is that cut short?", whole.len())
        })?;
        let stride = byte_stride.filter(|&stride| stride > 0).unwrap_or(size);
        if stride < size {
            return Err(format!("bufferViews[{index}] has a stride of {stride} bytes, but an element takes {size}"));
        }
        if count > 0 && stride.saturating_mul(count - 1).saturating_add(offset).saturating_add(size) > bytes.len() {
            return Err(format!("its {count} elements run past the {} bytes of bufferViews[{index}]", bytes.len()));
        }
        let number = |at: usize| (format.decode)(&bytes[at..]) / format.full_scale;
        // The least signed integer is a little under −1.
        let least = if format.full_scale > 1.0 { -1.0 } else { f64::NEG_INFINITY };
        let element =
            |start: usize| std::array::from_fn(|part| number(start + part * format.bytes).clamp(least, f64::INFINITY));
        Ok((0..count).map(|index| element(offset + index * stride)).collect())
    }

    fn buffer(&mut self, index: usize) -> Result<&[u8], String> {
        if !self.buffers.contains_key(&index) {
            let uri = item(&self.document.buffers, "buffers", index)?.uri.as_deref();
            let bytes = uri.ok_or_else(|| "it has no `uri`, and the file has no binary chunk for it".to_owned());
            let bytes = bytes.and_then(|uri| self.fetch(uri)).map_err(|cause| format!("buffers[{index}]: {cause}"))?;
            self.buffers.insert(index, bytes);
        }
        Ok(&self.buffers[&index])
    }

    fn fetch(&mut self, uri: &str) -> Result<Vec<u8>, String> {
        if uri.starts_with("data:") {
            let (_, encoded) = uri.split_once(";base64,").ok_or("its data must be in base64")?;
            let bytes = STANDARD_NO_PAD.decode(encoded.trim_end_matches('='));
            return bytes.map_err(|cause| format!("its base64 is damaged: {cause}"));
        }
        let name = unescaped(uri).replace('\\', "/");
        if name.starts_with('/') || name.contains(':') {
            return Err(format!("{} must be a relative path; put the file beside the model", quoted(uri)));
        }
        let path = named_by(self.path, &name);
        let (bytes, sha256) =
            text::read_bytes(&(self.locate)(&path), LARGEST_FILE).map_err(|error| error.to_string())?;
        self.files.push((path, sha256));
        Ok(bytes)
    }
}

/// Replaces each `%20` and the like by its byte.
fn unescaped(uri: &str) -> String {
    let mut pieces = uri.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// How one number is stored. All are little-endian.
#[derive(Clone, Copy)]
struct Format {
    bytes: usize,
    decode: fn(&[u8]) -> f64,
    /// The stored value that stands for 1.
    full_scale: f64,
}

impl Format {
    fn of(component_type: u32, is_normalized: bool) -> Result<Self, String> {
        let (bytes, largest, decode): (_, _, fn(&[u8]) -> f64) = match component_type {
            5120 => (1, 127.0, |b| (b[0] as i8).into()),
            5121 => (1, 255.0, |b| b[0].into()),
            5122 => (2, 32767.0, |b| i16::from_le_bytes([b[0], b[1]]).into()),
            5123 => (2, 65535.0, |b| u16::from_le_bytes([b[0], b[1]]).into()),
            5125 => (4, 1.0, |b| u32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()),
            5126 => (4, 1.0, |b| f32::from_le_bytes([b[0], b[1], b[2], b[3]]).into()),
            other => return Err(format!("{other} is no `componentType`")),
        };
        Ok(Self { bytes, decode, full_scale: if is_normalized { largest } else { 1.0 } })
    }
}
