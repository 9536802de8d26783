//! From the tally of an instant's light to its response: the taps, their statistics, and the geometry of each link.

use std::borrow::Cow;

use glam::DVec3;
use vvlc_geometry::Form;
use vvlc_optics::simd::*;
use vvlc_optics::{DelayMoments, delay_moments, max_bit_rate, path_loss_db};

use crate::ends::Link;
use crate::response::{Parts, Signal};
use crate::tally::{Dimensions, Tally};
use crate::team::refill;
use crate::{Finding, Moment, Path, Response, Scene, Settings};

/// Empties the response for so many `links`. The rays, which are written only in part, are set to "nothing there".
pub fn clear(response: &mut Response, scene: &Scene, links: usize) {
    let (wanted, rays) = (scene.settings.rays, scene.clouds.iter().map(|cloud| cloud.points.len()).sum::<usize>());
    response.columns().into_iter().for_each(Vec::clear);
    response.links.clear();
    response.parts.link.clear();
    response.parts.component.clear();
    response.findings.clear();
    response.signals.clear();
    response.paths.clear();
    response.seconds_per_metre = scene.settings.medium.taps_per_metre * scene.settings.delay_step;
    refill(&mut response.ray_gain, wanted, links * rays, 0.0);
    refill(&mut response.ray_delay, wanted, links * rays, f32::NAN);
    refill(&mut response.ray_aod, wanted, scene.emitters * rays, f32::NAN);
    refill(&mut response.ray_aoa, wanted, (scene.devices.len() - scene.emitters) * rays, f32::NAN);
    refill(&mut response.ray_position, wanted, 3 * rays, f64::NAN);
}

/// Appends a row of so many `taps`, which is 0 but for those that are `lit` from the `first` on.
#[inline(always)]
fn push_taps(rows: &mut Vec<f32>, taps: usize, first: usize, lit: &[f32]) {
    let start = rows.len();
    rows.resize(start + taps, 0.0);
    rows[start + first..][..lit.len()].copy_from_slice(lit);
}

#[derive(Default)]
pub struct Buffers {
    /// The sum of a link's layers.
    summed: Vec<f32>,
}

impl Buffers {
    /// Adds each link that is kept to the response.
    pub fn fill<S: Simd>(&mut self, simd: S, now: &Moment, tally: &mut Tally, response: &mut Response) {
        let (settings, Dimensions { taps, layers, .. }) = (&now.scene.settings, tally.dimensions);
        let (delay_step, rays) = (settings.delay_step, response.ray_position.len() / 3);
        for (link, &ends) in now.ends.wanted.iter().enumerate() {
            let (gain, row) = (tally.dc_gain(link) as f32, response.links.len());
            if settings.only_lit && gain == 0.0 {
                continue;
            }
            response.links.push(ends);
            response.dc_gain.push(gain);
            if !settings.has_delays {
                continue;
            }
            if settings.paths > 0 {
                add_paths(now, tally, link, response);
            }
            add_parts(&mut response.parts, tally, link, row, settings);
            let (mut first, mut lit, mut late) = tally.layer(link, 0);
            if layers > 1 {
                refill(&mut self.summed, true, taps, 0.0);
                tally.add_up(link, &mut self.summed);
                (first, lit, late) = (0, &self.summed[..], (0..layers).map(|layer| tally.layer(link, layer).2).sum());
            }
            if settings.cir {
                push_taps(&mut response.cir, taps, first, lit);
            }
            let pair = (ends.1, ends.0);
            if gain > 0.0
                && now.scene.budget.as_ref().is_some_and(|budget| budget.modulated.binary_search(&pair).is_ok())
            {
                let mut own = lit.to_vec();
                if late > 0.0 {
                    own.resize(taps - first, 0.0);
                    own.push(late);
                }
                response.signals.push(Signal { pair, first, taps: own });
            }
            let DelayMoments { mean, spread, power_spread, .. } = delay_moments(simd, lit);
            response.gain_error.push(if gain > 0.0 { tally.error(link) as f32 / gain } else { f32::NAN });
            response.late_gain.push(late);
            response.path_loss_db.push(path_loss_db(f64::from(gain)) as f32);
            response.mean_delay.push(((first as f64 + mean) * delay_step) as f32);
            response.rms_delay_spread.push((spread * delay_step) as f32);
            response.power_delay_spread.push((power_spread * delay_step) as f32);
            response.max_bit_rate.push(max_bit_rate(spread * delay_step) as f32);
            response.link_bounce_gain.extend(tally.by_bounces(link).iter().map(|&gain| gain as f32));
            if rays > 0 {
                response.ray_gain.copy_within(link * rays..(link + 1) * rays, row * rays);
                response.ray_delay.copy_within(link * rays..(link + 1) * rays, row * rays);
            }
        }
        response.ray_gain.truncate(response.links.len() * rays);
        response.ray_delay.truncate(response.links.len() * rays);
        // The kernels know a link by its place in their batch.
        for finding in &mut response.findings {
            if let Finding::Noisy(link) | Finding::Capped(link) | Finding::Scattering(link) = finding {
                *link = now.ends.pair(now.ends.wanted[*link]);
            }
        }
    }
}

/// Adds the paths of a `link` of the tally. Those over point scatterers come from its rays.
#[cold]
fn add_paths(now: &Moment, tally: &mut Tally, link: usize, response: &mut Response) {
    let ((tx, rx), gain) = (now.ends.wanted[link], tally.dc_gain(link));
    let (Some(from), Some(to)) = (&now.ends.placed[tx], &now.ends.placed[now.ends.emitters + rx]) else {
        return response.paths.extend(std::iter::repeat_n(Path::NONE, tally.dimensions.paths));
    };
    let (from, to, points) = (from.position, to.position, response.ray_position.as_chunks().0);
    let rays = points.iter().map(|&at| DVec3::from(at)).zip(&response.ray_gain[link * points.len()..]);
    tally.drawn[link].offer(rays.map(|(at, &gain)| Path {
        gain: gain.into(),
        length: from.distance(at) + at.distance(to),
        turns: [at; 2],
    }));
    // Light that only the fog turns has no bounce either, so the line of sight is known by its component.
    let direct = tally.by_components(link, false).iter().find(|&&(component, _)| component == 0);
    let direct = direct.map(|&(_, gain)| Path { gain: gain.into(), length: from.distance(to), ..Path::NONE });
    response.paths.extend(tally.drawn[link].finished(gain, direct));
}

/// Adds the components of a `link` of the tally, which is the response's `row`.
#[inline(always)]
fn add_parts(parts: &mut Parts, tally: &mut Tally, link: usize, row: usize, settings: &Settings) {
    let (before, with_taps) = (parts.link.len(), settings.component_cir);
    // A matrix adds up the parts of one component by itself, in the same order.
    let credits = tally.by_components(link, settings.only_lit || with_taps);
    parts.link.extend(credits.iter().map(|_| row));
    parts.component.extend(credits.iter().map(|&(component, _)| component));
    parts.gain.extend(credits.iter().map(|&(_, gain)| gain));
    for &component in parts.component[before..].iter().filter(|_| with_taps) {
        let (first, lit, _) = tally.layer(link, tally.dimensions.layer(component));
        push_taps(&mut parts.cir, tally.dimensions.taps, first, lit);
    }
}

/// Adds what needs all links at once.
pub fn arrange(response: &mut Response, now: &Moment) {
    let scene = now.scene;
    response.emitter_bandwidth.clear();
    response.emitter_bandwidth.extend(scene.devices[..scene.emitters].iter().map(|emitter| emitter.bandwidth));
    response.emitter_lit.clear();
    response.emitter_lit.extend(now.ends.placed[..scene.emitters].iter().map(|pose| f32::from(pose.is_some())));
    fill_geometry(response, now);
    response.is_only_lit = scene.settings.only_lit;
    if !response.is_only_lit {
        fill_matrices(response, &scene.settings);
    }
}

/// Notes a lit panel that lies in the plane of another face. Those of the scenery are found with their patches.
pub fn check_panels(response: &mut Response, now: &Moment) {
    let panels = now.space.bodies.iter().filter(|body| matches!(body.form, Form::Panel { .. }));
    for panel in panels {
        if let Some(other) = now.space.coplanar_with(panel)
            && [panel.component, other]
                .iter()
                .any(|one| !response.maps.is_empty() || response.parts.component.contains(one))
        {
            return response.note(Finding::Overlap([panel.component.min(other), panel.component.max(other)]));
        }
    }
}

/// The gains by component and by bounce as a full trace has them, with the links on the inner axis.
fn fill_matrices(response: &mut Response, settings: &Settings) {
    let Dimensions { links, taps, components, orders, .. } = Dimensions::new(settings, response.links.len());
    let Response { parts, link_bounce_gain, component_gain, component_cir, bounce_gain, .. } = response;
    bounce_gain.clear();
    for order in 0..orders {
        bounce_gain.extend((0..links).map(|link| link_bounce_gain[link * orders + order]));
    }
    refill(component_gain, true, components * links, 0.0);
    refill(component_cir, settings.component_cir, components * links * taps, 0.0);
    for (part, (&link, &component)) in parts.link.iter().zip(&parts.component).enumerate() {
        let at = component * links + link;
        component_gain[at] += parts.gain[part];
        if settings.component_cir {
            component_cir[at * taps..][..taps].copy_from_slice(&parts.cir[part * taps..][..taps]);
        }
    }
}

/// Scales down each link that would get more light than is sent. That happens only beside a surface or a lamp that is
/// nearer than the detector is wide. Darkens each that is surely under its floor.
pub fn limit_gains(now: &Moment, response: &mut Response, tally: &mut Tally) {
    let (rays, has_floor) = (response.ray_gain.len() / tally.dimensions.links.max(1), now.scene.has_floor());
    for (index, &(emitter, rx)) in now.ends.wanted.iter().enumerate() {
        let (gain, link) = (tally.dc_gain(index), Link { index, emitter, detector: now.ends.emitters + rx });
        let factor = if gain > 1.0 {
            response.note(Finding::Capped(index));
            1.0 / gain
        } else if has_floor && gain > 0.0 && gain + 2.0 * tally.error(index) < now.floors.of(now.scene, link).gain {
            0.0
        } else {
            continue;
        };
        tally.scale(index, factor);
        response.ray_gain[index * rays..][..rays].iter_mut().for_each(|ray| *ray *= factor as f32);
    }
}

/// The straight line between the ends of each link. It is there also while a lamp is off.
fn fill_geometry(response: &mut Response, now: &Moment) {
    let (scene, links) = (now.scene, &response.links);
    let pose = |end: usize| match &now.ends.placed[end] {
        Some(pose) => Some(Cow::Borrowed(pose)),
        None => scene.devices[end].pose(now.poses).map(Cow::Owned),
    };
    refill(&mut response.distance, true, links.len(), f32::NAN);
    response.angles.iter_mut().for_each(|angles| refill(angles, scene.settings.angles, links.len(), f32::NAN));
    for (link, &(tx, rx)) in links.iter().enumerate() {
        let (Some(from), Some(to)) = (pose(tx), pose(scene.emitters + rx)) else {
            continue;
        };
        response.distance[link] = from.position.distance(to.position) as f32;
        if scene.settings.angles {
            let bearing = |way: DVec3| [libm::atan2(way.y, way.x), libm::atan2(way.z, libm::hypot(way.x, way.y))];
            let found = [from.inward(to.position), to.inward(from.position)].map(bearing);
            for (angles, angle) in response.angles.iter_mut().zip(found.as_flattened()) {
                angles[link] = angle.to_degrees() as f32;
            }
        }
    }
}
