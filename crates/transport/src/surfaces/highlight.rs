//! Where a glossy face sends a lamp's light to a detector, so that no highlight slips between the samples.
//!
//! The facets that do so are least tilted on the line between the feet of the two ends. At a grazing angle the
//! highlight is a long, narrow ridge on that line; otherwise it is a spot around the mirror's point. Polygons are cut
//! along the ridge and across a spot. Each peak then lies on the edge or in the corner of a patch, where it is probed.
//!
//! A retroreflector's spot lies on the same line, where the line through both ends meets the face.

use glam::{DVec2, DVec3};
use vvlc_geometry::{Line, Polygon, Polygons};
use vvlc_optics::Material;

/// The roughness that is assumed for a plugin's lobe, about which nothing is known.
const UNKNOWN_ROUGHNESS: f64 = 0.01;

pub struct Highlight {
    /// The line of the ridge, with a unit normal.
    ridge: Line,
    /// The mirror's point, and that from which light goes straight back. Each has a line across the ridge, and its metres along it.
    spots: [Option<(Line, f64)>; 2],
    /// The metres along the ridge and across it, in which the narrowest lobe falls to a quarter.
    widths: DVec2,
}

impl Highlight {
    /// The two `ends` are in the frame of the face. None if the material has no lobe but a matt one and a mirror's.
    pub fn of(material: &Material, ends: [DVec3; 2]) -> Option<Self> {
        let unknown = material.custom.map(|_| UNKNOWN_ROUGHNESS);
        let roughness = unknown.or(material.gloss.map(|gloss| gloss.roughness).filter(|&roughness| roughness > 0.0));
        if roughness.is_none() && !material.scatters_back() {
            return None;
        }
        let ([from, to], [high, other]) = (ends.map(DVec3::truncate), ends.map(|end| end.z.abs()));
        let along = (to - from).normalize_or(DVec2::X);
        let through = |point: DVec2, normal: DVec2| Line { normal, offset: -normal.dot(point) };
        let spot = |rise: f64, width: f64| (through(from.lerp(to, high / rise), along), width);
        let (mut spots, mut widths) = ([None; 2], DVec2::splat(high.min(other)));
        if let Some(roughness) = roughness {
            // At the mirror's point, the slope of the facets grows with 1/d₁ + 1/d₂ of the two legs.
            let length = libm::hypot(from.distance(to), high + other);
            let (cos, reach) =
                ((high + other) / length, 2.0 * roughness * length * high * other / (high + other).powi(2));
            widths = DVec2::new(reach / cos, reach * cos);
            // A highlight that is as long as its distance from the ends shows in the samples along the ridge.
            spots[0] = (4.0 * roughness < cos || unknown.is_some()).then(|| spot(high + other, widths.x));
        }
        if let Some(divergence) = material.retro.map(|retro| retro.divergence).or(unknown) {
            widths.y = widths.y.min(high.min(other));
            if high != other {
                // The angle between the two legs grows with 1/d₁ − 1/d₂.
                let length = libm::hypot(from.distance(to), high - other);
                let (cos, reach) =
                    ((high - other).abs() / length, divergence * length * high * other / (high - other).powi(2));
                (spots[1], widths) =
                    (Some(spot(high - other, reach / cos)), widths.min(DVec2::new(reach / cos, reach)));
            }
        }
        Some(Self { ridge: through(from, along.perp()), spots, widths })
    }

    pub fn has_spot(&self) -> bool {
        self.spots.iter().any(Option::is_some)
    }

    /// Whether a `point` lies on the ridge.
    pub fn holds(&self, point: DVec2) -> bool {
        self.ridge.depth(point).abs() < self.widths.y
    }

    /// The squared length of a `way` on the face, in widths of the highlight.
    pub fn measure(&self, way: DVec2) -> f64 {
        (DVec2::new(self.ridge.normal.perp_dot(way), self.ridge.normal.dot(way)) / self.widths).length_squared()
    }

    /// Cuts the polygons `parts` along each of its lines, where they are wider than the highlight.
    pub fn cut(&self, polygons: &mut Polygons, parts: &mut Vec<Polygon>) {
        for (line, width) in self.spots.into_iter().flatten().chain([(self.ridge, self.widths.y)]) {
            for index in 0..parts.len() {
                let depths = polygons.corners(parts[index]).iter().map(|&corner| line.depth(corner));
                let (least, most) = depths.fold((0.0, 0.0), |(least, most), depth| (depth.min(least), depth.max(most)));
                if least < 0.0
                    && most > 0.0
                    && most - least > 2.0 * width
                    && let [Some(one), Some(other)] =
                        [line, line.flipped()].map(|side| polygons.clip(parts[index], side))
                {
                    parts[index] = one;
                    parts.push(other);
                }
            }
        }
    }
}
