//! What a trace holds and how it is cut up, without any file.

pub mod difference;
pub mod header;
#[allow(missing_docs, reason = "each axis is described by its label")]
pub mod layout;
mod shape;
pub mod shard;
pub mod street;
pub mod tiling;
pub mod time;
