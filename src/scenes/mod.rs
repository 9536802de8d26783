//! Scene plugins and their registry.
