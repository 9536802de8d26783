//! The von Mises distribution, truncated to an arc.

use std::f64::consts::PI;

/// Knots in each stretch over which the density only falls.
const KNOTS: usize = 128;
/// A density that has fallen by e to this power is taken as 0.
const DEPTH: f64 = 30.0;

/// Inverts the distribution function, so that a sample takes the same time however far out in the tail the arc is,
/// and moves only a little when a sweep changes a parameter. Between knots, the log of the density is a straight line.
pub struct TruncatedVonMises {
    cells: Vec<Cell>,
    /// The likeliest angle, which is all there is when the density is too steep for f64.
    peak: f64,
}

struct Cell {
    from: f64,
    width: f64,
    /// The rise of the log of the density across it.
    rise: f64,
    mass: f64,
    /// With that of the cells before.
    cumulated: f64,
}

impl TruncatedVonMises {
    /// Angles are from the mean. The arc runs anticlockwise from `from`, in [−π, π], over at most π.
    pub fn new(concentration: f64, from: f64, span: f64) -> Self {
        // κ·cos x is κ − 2κ·hav x, and the haversine keeps its digits near the mean.
        let haversine = |angle: f64| libm::sin(angle / 2.0).powi(2);
        let to = from + span;
        let turning = (((from / PI).floor() + 1.0) * PI).min(to);
        let likelier = |a: f64, b: f64| if haversine(b) < haversine(a) { b } else { a };
        let peak = likelier(likelier(from, turning), to);
        let least = haversine(peak);
        let log_density = |angle: f64| -2.0 * (concentration * (haversine(angle) - least));
        let reach = 2.0 * libm::asin((least + DEPTH / 2.0 / concentration).min(1.0).sqrt());

        let (mut cells, mut cumulated) = (Vec::with_capacity(2 * KNOTS), 0.0);
        for (start, end) in [(from, turning), (turning, to)] {
            let mode = (start.midpoint(end) / (2.0 * PI)).round() * 2.0 * PI;
            let (start, end) = (start.max(mode - reach), end.min(mode + reach));
            let (width, mut level) = ((end - start) / KNOTS as f64, log_density(start));
            for knot in (0..KNOTS).take_while(|_| width > 0.0) {
                let from = start + width * knot as f64;
                let rise = log_density(from + width) - level;
                let mass = width * libm::exp(level) * if rise == 0.0 { 1.0 } else { libm::expm1(rise) / rise };
                cumulated += mass;
                cells.push(Cell { from, width, rise, mass, cumulated });
                level += rise;
            }
        }
        Self { cells, peak }
    }

    /// The angle below which the share `uniform` of the samples lies.
    pub fn quantile(&self, uniform: f64) -> f64 {
        let wanted = uniform * self.cells.last().map_or(0.0, |cell| cell.cumulated);
        let Some(cell) = self.cells.get(self.cells.partition_point(|cell| cell.cumulated <= wanted)) else {
            return self.peak;
        };
        let share = 1.0 - (cell.cumulated - wanted) / cell.mass;
        let along = if cell.rise == 0.0 { share } else { libm::log1p(share * libm::expm1(cell.rise)) / cell.rise };
        if along.is_finite() { cell.from + cell.width * along.clamp(0.0, 1.0) } else { self.peak }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_follow_the_density_also_far_in_the_tail() {
        let arcs = [
            (50.0, -0.19, 1.5),
            (0.0, -1.0, 2.0),
            (2.0, 2.0, 3.0),
            (50.0, 2.2, 1.9),
            (5e3, 1.0, 0.5),
            (1e6, -3.0, 3.1),
        ];
        for (concentration, from, span) in arcs {
            const STEPS: usize = 1_000_000;
            let angle = |step: usize| from + span * (step as f64 + 0.5) / STEPS as f64;
            let top = (0..STEPS).map(|step| angle(step).cos()).fold(-1.0, f64::max);
            let density: Vec<f64> = (0..STEPS).map(|step| (concentration * (angle(step).cos() - top)).exp()).collect();
            let total: f64 = density.iter().sum();
            let distribution = TruncatedVonMises::new(concentration, from, span);
            for share in [0.001, 0.1, 0.3, 0.55, 0.9, 0.999] {
                let steps = (distribution.quantile(share) - from) / span * STEPS as f64;
                let below = density[..steps as usize].iter().sum::<f64>() + density[steps as usize] * steps.fract();
                assert!((below / total - share).abs() < 1e-4, "κ {concentration} at {share}: {}", below / total);
            }
        }
    }

    #[test]
    fn an_absurd_concentration_gives_the_nearest_end() {
        assert!((TruncatedVonMises::new(1e300, -2.0, 0.5).quantile(0.3) + 1.5).abs() < 1e-9);
    }
}
