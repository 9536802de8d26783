//! The data files that a scenario names. Each is parsed once for all combinations.

use std::collections::HashMap;
use std::path::PathBuf;

use super::setting::Setting;
use super::tree::Node;
use crate::Result;

/// A file that a scenario names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileRead {
    /// Absolute.
    pub path: PathBuf,
    /// In lower-case hexadecimal.
    pub sha256: String,
}

pub struct Files {
    copies: HashMap<PathBuf, PathBuf>,
}

impl Files {
    pub fn new(copies: HashMap<PathBuf, PathBuf>, _file: &Node, _overrides: &[Setting]) -> Result<Self> {
        Ok(Self { copies })
    }

    pub fn list(&self) -> Vec<FileRead> {
        Vec::new()
    }
}
