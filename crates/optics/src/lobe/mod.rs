//! How strongly an emitter sends, or a detector takes in, each direction: what the kernels need of a pattern.

mod angle_grid;
mod ceiling;
mod sampler;
mod shaped;
mod table;

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec3, Mat3, Vec4};
pub use shaped::Shape;
pub use table::PatternTable;

use super::simd::*;
use crate::{COINCIDENT, Pattern, Transform, effective_area, lobe_peak};

/// The highest order whose lobe is too broad to hide between the samples of a patch. It halves 27° from its axis.
const BROAD_ORDER: f64 = 6.0;
/// Below this field of view, in radians, f32 cannot tell its edge by the cosine.
const NARROW_FOV: f64 = 0.2;

/// Per steradian for an emitter, and in m² for a detector.
#[derive(Clone)]
pub enum Lobe {
    /// A lamp whose intensity follows a power of the cosine.
    Lambertian {
        /// That power.
        order: f64,
    },
    /// A lamp with a table of intensities.
    Measured(Arc<PatternTable>),
    /// A detector.
    Aperture {
        /// In m².
        area: f64,
        /// The radians from its axis to the edge of its field of view.
        fov: f64,
        /// The cosine of that.
        cos_fov: f64,
        /// 2·(1 − cos) of it, which keeps its digits for a narrow view.
        chord_squared: f64,
        /// What replaces the cosine within its field of view.
        shape: Option<Shape>,
    },
}

/// Directions drawn from a lobe.
pub struct Drawn<S: Simd> {
    /// As (forward, left, up).
    pub direction: Vectors<S>,
    /// The lobe's value there, as a share of its peak.
    pub share: Lanes<S>,
    /// The lobe's value over the density drawn from.
    pub weight: Lanes<S>,
}

impl Lobe {
    /// The kernels' form of a lamp's `pattern`.
    pub fn of_emitter(pattern: &Pattern) -> Self {
        match pattern {
            &Pattern::Lambertian { order } => Self::Lambertian { order },
            Pattern::Measured(measured) => Self::Measured(PatternTable::shared(measured)),
        }
    }

    /// A flat detector with an `area` in m², and a field of view of `fov` radians from its axis.
    pub fn of_detector(area: f64, fov: f64) -> Self {
        let chord_squared = (2.0 * libm::sin(fov / 2.0)).powi(2);
        Self::Aperture { area, fov, cos_fov: libm::cos(fov), chord_squared, shape: None }
    }

    /// The same with a `pattern` in place of its cosine, if there is one.
    #[must_use]
    pub fn with_pattern(mut self, pattern: Option<&Pattern>) -> Self {
        if let Self::Aperture { fov, shape, .. } = &mut self {
            *shape = pattern.map(|pattern| Shape::new(pattern, *fov));
        }
        self
    }

    /// Whether it is a detector that follows the cosine.
    #[inline]
    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Aperture { shape: None, .. })
    }

    /// Its table, if it has one.
    #[inline]
    pub fn table(&self) -> Option<&PatternTable> {
        match self {
            Self::Measured(table) | Self::Aperture { shape: Some(Shape::Table { table, .. }), .. } => Some(table),
            _ => None,
        }
    }

    /// The power of the cosine that it follows, unless it has a table.
    #[inline]
    fn order(&self) -> f64 {
        match *self {
            Self::Lambertian { order } | Self::Aperture { shape: Some(Shape::Power(order)), .. } => order,
            _ => 1.0,
        }
    }

    /// Whether it takes light in.
    #[inline]
    pub fn is_detector(&self) -> bool {
        matches!(self, Self::Aperture { .. })
    }

    /// Along a unit `direction` given as (forward, left, up).
    #[inline]
    pub fn value(&self, direction: DVec3) -> f64 {
        match self {
            &Self::Lambertian { order } => Pattern::Lambertian { order }.intensity(direction),
            Self::Measured(table) => table.pattern.intensity(direction),
            &Self::Aperture { area, cos_fov, shape: None, .. } => effective_area(area, cos_fov, direction.x),
            Self::Aperture { cos_fov, .. } if direction.x < *cos_fov => 0.0,
            Self::Aperture { area, shape: Some(shape), .. } => area * shape.share(direction),
        }
    }

    /// Its value from a device at `pose` towards a point, and the distance to it. The value is 0 where the two coincide.
    #[inline]
    pub fn towards(&self, pose: &Transform, point: DVec3) -> (f64, f64) {
        let distance = point.distance(pose.position);
        (if distance > COINCIDENT { self.value(pose.inward(point) / distance) } else { 0.0 }, distance)
    }

    /// The largest value. The lanes below are shares of it.
    #[inline]
    pub fn peak(&self) -> f64 {
        match self {
            Self::Lambertian { order } => lobe_peak(*order),
            Self::Measured(table) => table.peak,
            Self::Aperture { area, .. } => *area,
        }
    }

    /// The integral over the sphere.
    #[inline]
    pub fn total(&self) -> f64 {
        match self {
            Self::Lambertian { .. } | Self::Measured(_) => 1.0,
            Self::Aperture { area, fov, shape: Some(shape), .. } => area * shape.solid_angle(*fov),
            Self::Aperture { area, cos_fov, .. } => area * std::f64::consts::PI * (1.0 - cos_fov) * (1.0 + cos_fov),
        }
    }

    /// If the lobe is just the cosine from its axis, the cosine at which it ends.
    #[inline]
    pub fn cosine_down_to(&self) -> Option<f32> {
        match *self {
            Self::Lambertian { order: 1.0 } => Some(0.0),
            Self::Aperture { fov, cos_fov, shape: None, .. } if fov >= NARROW_FOV => Some(cos_fov as f32),
            _ => None,
        }
    }

    /// The share of the peak along unit directions that are known to lie in the lobe's field of view.
    /// The columns of `axes` are forward, left and up.
    #[inline(always)]
    pub fn within_field<S: Simd, const N: usize>(&self, axes: &Mat3, mut directions: [Vectors<S>; N]) -> [Lanes<S>; N] {
        if let Some(table) = self.table() {
            for way in &mut directions {
                *way = way.inward(axes);
            }
            return table.look_up(directions);
        }
        let mut shares = [directions[0].x; N];
        for (share, direction) in shares.iter_mut().zip(directions) {
            *share = match self.order() {
                1.0 => direction.along(axes.x_axis).at_least(0.0),
                order => power_of_complement(chord_squared(axes, direction) * 0.5, order as f32),
            };
        }
        shares
    }

    /// The same along any unit directions.
    #[inline(always)]
    pub fn anywhere<S: Simd>(&self, axes: &Mat3, direction: Vectors<S>) -> Lanes<S> {
        let [value] = self.within_field(axes, [direction]);
        match *self {
            Self::Lambertian { .. } => only(direction.along(axes.x_axis).simd_gt(0.0), value),
            Self::Measured(_) => value,
            Self::Aperture { chord_squared: edge, .. } => {
                only(chord_squared(axes, direction).simd_le(edge as f32), value)
            }
        }
    }

    /// The radians across its brightest part, if that is narrow enough to hide between the samples of a patch.
    #[inline(always)]
    pub fn spot_size(&self) -> Option<f32> {
        match self.table() {
            Some(table) => Some(table.spot_size),
            None => (self.order() > BROAD_ORDER).then(|| 2.0 / (self.order() as f32).sqrt()),
        }
    }

    /// About the largest share of the peak towards a quadrilateral that lies all in front or all behind.
    /// Its four corners are given by how far they are forward, left and up.
    #[inline(always)]
    pub fn ceiling<S: Simd>(&self, simd: S, corners: [Vec4; 3]) -> f32 {
        let window = ceiling::Window::around(corners);
        match self.table() {
            Some(table) => table.ceiling(simd).over(simd, &window),
            None => window.nearest_cosine().powf(self.order() as f32),
        }
    }

    /// Draws directions with a density that follows the lobe, from two numbers uniform in (0, 1).
    #[inline(always)]
    pub fn draw<S: Simd>(&self, polar: Lanes<S>, around: Lanes<S>) -> Drawn<S> {
        vectorized!(polar.simd, {
            let weight = splat(polar.simd, self.total() as f32);
            match self {
                Self::Lambertian { order } => {
                    let cos = power(polar, 1.0 / (*order as f32 + 1.0));
                    Drawn {
                        direction: about_x((-cos + 1.0) * (cos + 1.0), around),
                        share: polar / cos.at_least(1e-15),
                        weight,
                    }
                }
                Self::Measured(table) => table.draw(polar, around),
                Self::Aperture { shape: Some(shape), .. } => shape.draw(self, polar, around),
                Self::Aperture { cos_fov, .. } => {
                    let direction = about_x(polar * (1.0 - cos_fov * cos_fov) as f32, around);
                    Drawn { direction, share: direction.x, weight }
                }
            }
        })
    }
}

/// 2·(1 − cos) of the angle from the axis, without cancellation.
#[inline(always)]
fn chord_squared<S: Simd>(axes: &Mat3, direction: Vectors<S>) -> Lanes<S> {
    vectorized!(direction.x.simd, { (direction - Vectors::splat(direction.x.simd, axes.x_axis)).length_squared() })
}

/// Unit vectors at a squared sine from +x, and a share of a full turn about it.
/// With both uniform in (0, 1), their density is the cosine over π.
#[inline(always)]
pub fn about_x<S: Simd>(sin_squared: Lanes<S>, around: Lanes<S>) -> Vectors<S> {
    vectorized!(around.simd, {
        let (radius, (sin, cos)) = (sin_squared.at_least(0.0).sqrt(), sin_cos(around.mul_sub(TAU, PI)));
        Vectors { x: (-sin_squared + 1.0).at_least(0.0).sqrt(), y: radius * cos, z: radius * sin }
    })
}
