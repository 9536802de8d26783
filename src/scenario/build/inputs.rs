//! Builds what comes from data sheets and files: lamp patterns, receivers and tracks.

use std::sync::Arc;

use super::*;
use crate::motion::Track;
use crate::optics::{Pattern, Receiver, order_of_half_angle};

pub fn pattern(node: &Node, _files: &Files) -> Result<Pattern> {
    let order =
        node.get("half_angle").map_or_else(|| node["order"].number(), |angle| order_of_half_angle(angle.radians()));
    Ok(Pattern::Lambertian { order })
}

pub fn receiver(_detector: &Node) -> Option<Receiver> {
    None
}

pub fn track(node: &Node, _: Option<Body>, _: TimeGrid, _: &Files, _: &mut Warnings) -> Result<Arc<Track>> {
    Err(node.error("recorded drives cannot be read yet"))
}
