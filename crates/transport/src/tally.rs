//! Where the kernels add up the light of one snapshot.

use std::collections::BTreeMap;
use std::ops::Range;

use vvlc_optics::simd::LANES;

use crate::Settings;
use crate::drawn::Drawn;

/// The lengths of a snapshot's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dimensions {
    pub links: usize,
    pub taps: usize,
    pub components: usize,
    /// The line of sight and each bounce.
    pub orders: usize,
    /// Rows of taps for each link: one, or one for each component.
    pub layers: usize,
    /// How many paths of each link are drawn.
    pub paths: usize,
}

impl Dimensions {
    pub fn new(settings: &Settings, links: usize) -> Self {
        let Settings { taps, components, bounces, component_cir, paths, .. } = *settings;
        Self { links, taps, components, orders: bounces + 1, layers: if component_cir { components } else { 1 }, paths }
    }

    pub fn of_one_row(taps: usize) -> Self {
        Self { links: 1, taps, components: 1, orders: 1, layers: 1, paths: 0 }
    }

    /// The row of a link that takes a component's light.
    pub fn layer(&self, component: usize) -> usize {
        if self.layers > 1 { component } else { 0 }
    }

    /// Roughly what the sums of one link take, here and in the samplers.
    pub fn bytes_per_link(&self) -> usize {
        size_of::<f32>() * self.layers * self.stride() + size_of::<f64>() * self.components + 4096 * self.paths
    }

    /// A row has room for a whole vector at its last tap, or just past it. All that lies past it is late.
    fn stride(&self) -> usize {
        self.taps + LANES
    }
}

/// The lit part of a row that is all 0.
const UNLIT: Range<usize> = Range { start: usize::MAX, end: 0 };

#[derive(Default)]
pub struct Tally {
    pub dimensions: Dimensions,
    /// [link, layer, bin]
    bins: Vec<f32>,
    /// [link, layer]: outside these, a row is 0. Most of it is, and costs nothing.
    lit: Vec<Range<usize>>,
    /// What has been set aside from some rows.
    reserves: BTreeMap<usize, Vec<f64>>,
    /// For each link, components with a gain, in the order of booking. Few of a town's components ever get one.
    credits: Vec<Vec<(usize, f32)>>,
    /// [link, order]
    bounce_gain: Vec<f64>,
    /// For each link, of its gain.
    variances: Vec<f64>,
    /// For each link, if paths are drawn.
    pub drawn: Vec<Drawn>,
}

/// The taps of one link and layer.
pub struct Row<'a> {
    pub taps: usize,
    pub bins: &'a mut [f32],
    lit: &'a mut Range<usize>,
}

impl Row<'_> {
    #[inline(always)]
    pub fn reborrow(&mut self) -> Row<'_> {
        Row { taps: self.taps, bins: self.bins, lit: self.lit }
    }

    /// Notes that these bins were added to.
    #[inline(always)]
    pub fn touch(&mut self, bins: Range<usize>) {
        *self.lit = self.lit.start.min(bins.start)..self.lit.end.max(bins.end);
    }

    #[inline(always)]
    pub fn add(&mut self, tap: usize, gain: f32) {
        let bin = tap.min(self.taps);
        self.bins[bin] += gain;
        self.touch(bin..bin + 1);
    }

    /// Adds what [`Tally::layer`] returns.
    pub fn add_all(&mut self, (first, taps, late): (usize, &[f32], f32)) {
        self.bins[first..].iter_mut().zip(taps).for_each(|(bin, tap)| *bin += tap);
        self.touch(first..first + taps.len());
        if late > 0.0 {
            self.add(self.taps, late);
        }
    }
}

impl Tally {
    pub fn reset(&mut self, dimensions: Dimensions) {
        for (row, lit) in self.bins.chunks_exact_mut(self.dimensions.stride()).zip(&mut self.lit) {
            row.get_mut(std::mem::replace(lit, UNLIT)).unwrap_or_default().fill(0.0);
        }
        self.credits.iter_mut().for_each(Vec::clear);
        self.bounce_gain.fill(0.0);
        self.drawn.clear();
        self.drawn.resize(if dimensions.paths > 0 { dimensions.links } else { 0 }, Drawn::new(dimensions.paths));
        self.variances.clear();
        self.variances.resize(dimensions.links, 0.0);
        if dimensions != self.dimensions {
            let rows = dimensions.links * dimensions.layers;
            if self.bins.len() < rows * dimensions.stride() {
                // The system gives fresh zeros for nothing, until they are written to.
                self.bins = vec![0.0; rows * dimensions.stride()];
            }
            self.lit.resize(rows, UNLIT);
            self.credits.resize_with(self.credits.len().max(dimensions.links), Vec::new);
            self.bounce_gain.resize(dimensions.links * dimensions.orders, 0.0);
            self.dimensions = dimensions;
        }
    }

    #[inline(always)]
    pub fn row(&mut self, link: usize, component: usize) -> Row<'_> {
        let (index, stride) =
            (link * self.dimensions.layers + self.dimensions.layer(component), self.dimensions.stride());
        Row { taps: self.dimensions.taps, bins: &mut self.bins[index * stride..][..stride], lit: &mut self.lit[index] }
    }

    /// Moves a row's sums into f64 until [`Self::restore`]. A long sum in f32 would drift: each term is rounded to
    /// the precision of the total so far.
    #[cold]
    pub fn set_aside(&mut self, link: usize, component: usize) {
        let (index, stride) =
            (link * self.dimensions.layers + self.dimensions.layer(component), self.dimensions.stride());
        let reserve = self.reserves.entry(index).or_insert_with(|| vec![0.0; stride]);
        for bin in std::mem::replace(&mut self.lit[index], UNLIT) {
            reserve[bin] += f64::from(std::mem::take(&mut self.bins[index * stride + bin]));
        }
    }

    /// Adds back all that was set aside.
    pub fn restore(&mut self) {
        while let Some((index, reserve)) = self.reserves.pop_first() {
            let mut row = self.row(index / self.dimensions.layers, index % self.dimensions.layers);
            reserve
                .into_iter()
                .enumerate()
                .filter(|(_, sum)| *sum > 0.0)
                .for_each(|(bin, sum)| row.add(bin, sum as f32));
        }
    }

    /// Books light that went into a row, under its component and its number of bounces.
    #[inline(always)]
    pub fn credit(&mut self, link: usize, component: usize, bounces: usize, gain: f64) {
        self.credit_component(link, component, gain);
        self.bounce_gain[link * self.dimensions.orders + bounces] += gain;
    }

    #[inline(always)]
    fn credit_component(&mut self, link: usize, component: usize, gain: f64) {
        if gain as f32 > 0.0 {
            self.credits[link].push((component, gain as f32));
        }
    }

    /// The same for a sampler's sums over each component and each number of bounces, each with its factor.
    pub fn credit_all(&mut self, link: usize, by_component: (&[f64], f64), by_bounces: (&[f64], f64)) {
        for (component, sum) in by_component.0.iter().enumerate() {
            self.credit_component(link, component, sum * by_component.1);
        }
        let orders = self.dimensions.orders;
        for (gain, sum) in self.bounce_gain[link * orders..][..orders].iter_mut().zip(by_bounces.0) {
            *gain += sum * by_bounces.1;
        }
    }

    /// Notes a standard `error`, or a bound, of one part of a link's gain.
    pub fn doubt(&mut self, link: usize, error: f64) {
        self.variances[link] += error * error;
    }

    /// The standard error of a link's gain.
    pub fn error(&self, link: usize) -> f64 {
        self.variances[link].sqrt()
    }

    /// Multiplies all the light of a link.
    pub fn scale(&mut self, link: usize, factor: f64) {
        let Dimensions { layers, orders, .. } = self.dimensions;
        for layer in 0..layers {
            let Row { bins, lit, .. } = self.row(link, layer);
            bins.get_mut(lit.clone()).unwrap_or_default().iter_mut().for_each(|bin| *bin *= factor as f32);
        }
        self.variances[link] *= factor * factor;
        self.credits[link].iter_mut().for_each(|(_, gain)| *gain *= factor as f32);
        self.credits[link].retain(|&(_, gain)| gain > 0.0);
        self.bounce_gain[link * orders..][..orders].iter_mut().for_each(|gain| *gain *= factor);
    }

    /// The gain of the line of sight, and of each number of bounces.
    #[inline(always)]
    pub fn by_bounces(&self, link: usize) -> &[f64] {
        &self.bounce_gain[link * self.dimensions.orders..][..self.dimensions.orders]
    }

    /// The components that carry light, each with its gain. One may come more than once, unless it is `merged`.
    #[inline(always)]
    pub fn by_components(&mut self, link: usize, merged: bool) -> &[(usize, f32)] {
        let credits = &mut self.credits[link];
        if merged {
            credits.sort_by_key(|&(component, _)| component);
            credits.dedup_by(|later, first| {
                first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
                later.0 == first.0
            });
        }
        credits
    }

    #[inline(always)]
    pub fn dc_gain(&self, link: usize) -> f64 {
        self.by_bounces(link).iter().sum()
    }

    /// Adds the taps of every layer of a link to `sums`.
    pub fn add_up(&self, link: usize, sums: &mut [f32]) {
        for (first, taps, _) in (0..self.dimensions.layers).map(|layer| self.layer(link, layer)) {
            sums[first..].iter_mut().zip(taps).for_each(|(sum, tap)| *sum += tap);
        }
    }

    /// One layer of a link: its first lit tap, the taps from there to the last lit one, and its late gain.
    #[inline(always)]
    pub fn layer(&self, link: usize, layer: usize) -> (usize, &[f32], f32) {
        let index = link * self.dimensions.layers + layer;
        let (row, Range { start, end }) = (&self.bins[index * self.dimensions.stride()..], self.lit[index].clone());
        let taps = self.dimensions.taps;
        let late = row.get(taps..end).unwrap_or_default().iter().fold(0.0, |sum, bin| sum + bin);
        (start.min(taps), row.get(start..end.min(taps)).unwrap_or_default(), late)
    }
}
