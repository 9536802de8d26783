//! Readers of outside formats.

pub mod text;
