//! Tests that drive the real `vvlc` binary, one module for each topic.

mod budget;
mod cameras;
mod cases;
mod commands;
mod damage;
mod drives;
mod input_faults;
mod inputs;
mod library;
#[cfg(unix)]
mod manual;
mod maps;
#[cfg(unix)]
mod nothing_lost;
#[cfg(target_os = "linux")]
mod other_systems;
mod released;
mod report;
mod resume;
mod scenarios;
mod solver;
mod studies;
mod support;
mod town;
mod trace;
