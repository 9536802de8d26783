//! YAML as a tree whose nodes know where they were written, so that a message can point at them.

mod json_comments;
pub mod key_path;
mod parse;
pub mod print;
#[cfg(test)]
pub mod tests;
mod tree;

pub use key_path::Trail;
pub use parse::parse;
pub use tree::{Author, Document, Map, Node, Place, Scalar, Value, shorten};
