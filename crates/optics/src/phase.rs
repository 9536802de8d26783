//! How fog turns light: its phase function, per steradian.
//!
//! Angles are given by the squared chord between two unit vectors, 2 (1 − cos ψ). Unlike the cosine, it keeps its
//! digits in the narrow forward peak.

use std::f32::consts::PI;

use crate::lobe::about_x;
use crate::simd::*;
use crate::surface::choose;

/// As the most scatterings on a path, this stands for as many as the accuracy needs. No path is followed further.
pub const AUTO_SCATTERINGS: usize = 64;

/// (1 − w)·p(g₁, 0) + w·p(g₂, a), where p is the function of Draine (2003), and p(g, 0) that of Henyey and Greenstein.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Phase {
    peak: HenyeyGreenstein,
    bulk: HenyeyGreenstein,
    a: f32,
    w: f32,
}

/// With its asymmetry g, the mean cosine of a turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HenyeyGreenstein(pub f32);

impl Phase {
    /// `asymmetry` is above −1 and below 1.
    pub fn of_asymmetry(asymmetry: f64) -> Self {
        Self { peak: HenyeyGreenstein(asymmetry as f32), bulk: HenyeyGreenstein(0.0), a: 0.0, w: 0.0 }
    }

    /// The fit of Jendersie and d'Eon (2023) to Mie's theory, for water droplets of a `diameter` from 5 to 50 µm.
    pub fn of_droplets(diameter: f64) -> Self {
        let (d, exp) = (diameter * 1e6, |x: f64| libm::exp(x) as f32);
        Self {
            peak: HenyeyGreenstein(exp(-0.099_056_7 / (d - 1.671_54))),
            bulk: HenyeyGreenstein(exp(-2.206_79 / (d + 3.910_29) - 0.428_934)),
            a: exp(3.624_89 - 8.292_88 / (d + 5.528_25)),
            w: exp(-0.599_085 / (d - 0.641_583) - 0.665_888),
        }
    }

    /// Its narrower part.
    pub fn peak(&self) -> HenyeyGreenstein {
        self.peak
    }

    /// Draine's function has no handy inverse. This one, which is about as high in the forward direction, is sampled
    /// in its place.
    fn stand_in(&self) -> HenyeyGreenstein {
        HenyeyGreenstein(self.bulk.0 + 0.1)
    }

    /// Its value, and the probability density with which [`Self::sample`] turns by that much.
    #[inline(always)]
    pub fn at<S: Simd>(&self, chord_squared: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let peak = self.peak.at(chord_squared) * (1.0 - self.w);
        if self.w == 0.0 {
            return (peak, peak);
        }
        let (cos, g) = (chord_squared.mul_add(-0.5, 1.0), self.bulk.0);
        let share = (cos * cos).mul_add(self.a, 1.0) * (self.w / (1.0 + self.a * (1.0 + 2.0 * g * g) / 3.0));
        (self.bulk.at(chord_squared).mul_add(share, peak), self.stand_in().at(chord_squared).mul_add(self.w, peak))
    }

    /// Picks the asymmetry of the part that each lane samples, and makes its `polar` number uniform again.
    #[inline(always)]
    pub fn part<S: Simd>(&self, polar: Lanes<S>) -> (Lanes<S>, Lanes<S>) {
        let peak = splat(polar.simd, self.peak.0);
        if self.w == 0.0 {
            return (peak, polar);
        }
        let (is_bulk, polar) = choose(polar, splat(polar.simd, self.w));
        (is_bulk.select(splat(polar.simd, self.stand_in().0), peak), polar)
    }

    /// Directions about a unit `axis`, for the asymmetries `g` of a [`Self::part`]. It inverts the distribution of ψ.
    #[inline(always)]
    pub fn sample<S: Simd>(axis: Vectors<S>, g: Lanes<S>, polar: Lanes<S>, around: Lanes<S>) -> Vectors<S> {
        vectorized!(polar.simd, {
            let ratio = (-g + 1.0) / (g * 2.0).mul_add(polar, -g + 1.0);
            let half_chord_squared = ratio * ratio * (-polar + 1.0) * g.mul_add(polar, 1.0);
            let local = about_x(half_chord_squared * (-half_chord_squared + 1.0) * 4.0, around);
            axis.turn(Vectors { x: half_chord_squared.mul_add(-2.0, 1.0), ..local })
        })
    }
}

impl HenyeyGreenstein {
    /// Its value per steradian, for a turn with this squared chord.
    #[inline(always)]
    pub fn at<S: Simd>(self, chord_squared: Lanes<S>) -> Lanes<S> {
        vectorized!(chord_squared.simd, {
            let g = self.0;
            let inverse = inverse_sqrt(chord_squared.mul_add(g, (1.0 - g) * (1.0 - g)).at_least(1e-12));
            inverse * inverse * inverse * ((1.0 - g) * (1.0 + g) / (4.0 * PI))
        })
    }
}
