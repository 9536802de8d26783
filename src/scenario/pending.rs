//! The signatures of the loader.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Scenario, Source};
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

/// One swept key.
#[derive(Clone, Debug, PartialEq)]
pub struct Swept {
    /// As for `--set`.
    pub key: String,
    /// The unit of a bare number; `1` for ratios and counts, and empty for text.
    pub unit: &'static str,
    pub values: SweptValues,
    /// How many successive combinations share a value.
    stride: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SweptValues {
    Numbers(Vec<f64>),
    Texts(Vec<String>),
}

impl Swept {
    /// Which of the values a combination takes.
    pub fn index(&self, _combination: usize) -> usize {
        todo!()
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Quantity { Angle, Area, Length, Ratio, Speed, Time, Acceleration }

#[derive(Clone, Debug)]
pub struct Parameter {}

impl Parameter {
    pub fn quantity(_: &'static str, _: Quantity, _default: &'static str, _: &'static str) -> Self { todo!() }
    pub fn count(_: &'static str, _default: &'static str, _: &'static str) -> Self { todo!() }
    pub fn within(self, _: f64, _: f64) -> Self { todo!() }
    pub fn name(&self) -> &str { todo!() }
    /// As a scenario would write it; none for a parameter that is required or optional.
    pub fn default(&self) -> Option<&str> { todo!() }
    /// The unit of a bare number, or else the kind of value: `m`, `count`, `file`.
    pub fn unit(&self) -> String { todo!() }
    pub fn description(&self) -> &str { todo!() }
}

#[derive(Clone, Debug)]
pub struct Parameters {}

impl Parameters {
    pub fn number(&self, _: &str) -> f64 { todo!() }
    pub fn count(&self, _: &str) -> usize { todo!() }
    pub fn fill(&self, _: &str) -> String { todo!() }
}

pub struct SceneInfo {
    pub name: String,
    pub summary: String,
    pub parameters: Vec<Parameter>,
}

pub trait Catalog: Send + Sync {
    fn scenes(&self) -> Vec<SceneInfo>;
    fn yaml(&self, scene: &str, parameters: &Parameters) -> Result<String>;
}

pub struct Loaded {
    pub name: String,
    pub description: String,
    pub yaml: String,
    pub warnings: Vec<String>,
    pub files: Vec<FileRead>,
    pub draws: usize,
    pub combinations: usize,
    pub swept: Vec<Swept>,
    pub first: Arc<Scenario>,
}

impl Loaded {
    pub fn scenario(&self, _: usize) -> Result<Arc<Scenario>> { todo!() }
    pub fn scenes(&self, _: usize) -> Result<Vec<(String, Parameters)>> { todo!() }
}

pub fn load(_: &Source, _: &[String], _: Arc<dyn Catalog>) -> Result<Loaded> { todo!() }

/// The JSON Schema of a scenario file, pretty-printed, with a final line end.
pub fn json_schema(_: &dyn Catalog) -> String { todo!() }
