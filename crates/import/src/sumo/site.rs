//! Where the traffic is, so that polygons can be put in the same place and at the same height.

use std::collections::HashMap;

use glam::{DVec2, DVec3};

use crate::geographic::{LonLat, Projection};
use crate::xml::{self, Tag};

/// The coordinates and the heights of the traffic.
#[derive(Debug, Default)]
pub struct Site {
    /// What the traffic was projected about, if it is in longitude and latitude.
    pub origin: Option<LonLat>,
    /// Whether SUMO ran with `--fcd-output.utm`, which leaves the network's offset out.
    pub(super) says_utm: bool,
    pub(super) location: Option<Location>,
    /// The box around all traffic that was read.
    pub(super) bounds: Option<[DVec2; 2]>,
    /// Points on the roads, in order of x. Empty if all are at z = 0.
    pub(super) ground: Vec<DVec3>,
    pub(super) has_no_traffic: bool,
}

impl Site {
    /// For polygons that come alone. `origin` is the scenario's, if it has one yet.
    pub fn without_traffic(origin: Option<LonLat>) -> Self {
        Self { origin, has_no_traffic: true, ..Self::default() }
    }

    /// The point of the traffic that is nearest to `point`; none if all traffic is at z = 0.
    pub(super) fn road_near(&self, point: DVec2) -> Option<DVec3> {
        let (left, right) = self.ground.split_at(self.ground.partition_point(|road| road.x < point.x));
        let (mut distance, mut nearest) = (f64::INFINITY, None);
        // This goes outward on both sides, until x alone is further off than the best so far.
        for step in 0.. {
            let pair = [left.iter().nth_back(step), right.get(step)];
            let near = pair.map(|road| road.filter(|road| (road.x - point.x).abs() < distance));
            if near == [None; 2] {
                break;
            }
            for road in near.into_iter().flatten() {
                if road.truncate().distance(point) < distance {
                    (distance, nearest) = (road.truncate().distance(point), Some(*road));
                }
            }
        }
        nearest
    }
}

/// Collects the lowest point of the traffic in each square of a grid. The lowest is the one under any bridge.
#[derive(Default)]
pub struct Ground(HashMap<[i64; 2], DVec3>);

impl Ground {
    /// In metres. On a 5% grade, a square's lowest point is 0.25 m below its middle.
    const SQUARE: f64 = 10.0;

    pub fn add(&mut self, point: DVec3) {
        let square = (point.truncate() / Self::SQUARE).floor().to_array().map(|index| index as i64);
        let lowest = self.0.entry(square).or_insert(point);
        *lowest = if point.z < lowest.z { point } else { *lowest };
    }

    pub fn into_points(self) -> Vec<DVec3> {
        let mut points: Vec<DVec3> = self.0.into_values().collect();
        points.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        if points.iter().all(|point| point.z == 0.0) { Vec::new() } else { points }
    }
}

/// A `<location>`: a network's coordinates are those of its projection, plus its offset.
#[derive(Clone, Copy, Debug)]
pub struct Location {
    pub offset: DVec2,
    /// If it is UTM on WGS 84 or a like ellipsoid, as netconvert makes it by default.
    pub projection: Option<Projection>,
}

impl Location {
    pub fn new(tag: &Tag) -> Result<Self, String> {
        let [offset, parameters] = tag.attributes(["netOffset", "projParameter"])?;
        let offset =
            offset.text().and_then(|text| text.split(',').take(2).map(xml::coordinate).collect::<Option<Vec<_>>>());
        let words: Vec<&str> = parameters.text().unwrap_or_default().split_whitespace().collect();
        let zone = words.iter().find_map(|word| word.strip_prefix("+zone=")?.parse().ok());
        let is_like_wgs84 =
            words.iter().filter_map(|word| word.strip_prefix("+ellps=")).all(|name| ["WGS84", "GRS80"].contains(&name));
        let zone = zone.filter(|zone| (1..=60).contains(zone) && words.contains(&"+proj=utm") && is_like_wgs84);
        Ok(Self {
            offset: if let Some(&[x, y]) = offset.as_deref() { DVec2::new(x, y) } else { DVec2::ZERO },
            projection: zone.map(|zone| Projection::utm(zone, words.contains(&"+south"))),
        })
    }
}
