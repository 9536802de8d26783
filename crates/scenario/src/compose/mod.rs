//! Lays scenes, `equip`, the file and the overrides over each other, and checks the result against the keys.

mod check;
pub mod equip;
mod merge;
pub mod ready_made;
pub mod realistic;
mod recheck;
mod scene_list;
mod setting;

pub use check::{check, check_overrides, with_absolute_paths};
pub use merge::{merge, open};
pub use recheck::{Stages, refuse_newer};
pub use scene_list::SceneList;
pub use setting::{Setting, kind_at};
