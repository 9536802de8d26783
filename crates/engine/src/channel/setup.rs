//! What all runs of one scenario share, worked out once.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use vvlc_base::Result;
use vvlc_geometry::Scenery;
use vvlc_optics::simd::Kernel;
use vvlc_optics::{AUTO_SCATTERINGS, Material, Medium, Transform};
use vvlc_scenario::{Parameters, Reflector, Scenario, Scene};
use vvlc_trace::Header;
use vvlc_transport::{Budget, Map, Settings};

use super::budget::budget;
use crate::survey::cost::{Cost, effort};

/// Waking other threads takes some tens of microseconds, several times in a snapshot.
const SLOW_SECONDS: f64 = 2e-3;
/// A test for fog costs as much as several bounces. So a run tests at most so many snapshots, and about so many links.
const FOG_CHECKS: usize = 32;
const FOG_CHECKED_LINKS: usize = 4096;

#[derive(Clone)]
pub struct Setup {
    pub scenario: Arc<Scenario>,
    /// The scene plugins that it names, with their parameters.
    pub plugins: Vec<(Arc<dyn Scene>, Parameters)>,
    /// It has the names and the axes.
    pub header: Arc<Header>,
    pub settings: Settings,
    pub scenery: Arc<Scenery>,
    /// None if no detector has a receiver.
    pub budget: Option<Arc<Budget>>,
    /// Each as the numbers of its emitter and its detector, in the order of the trace's [rx, tx]. A trace of lit links
    /// has none here, since each snapshot finds its own.
    pub links: Vec<(usize, usize)>,
    pub maps: Vec<Map>,
    /// Whether a snapshot takes long enough to be shared among threads.
    pub is_slow: bool,
    /// Every so many snapshots are tested for light that more scatterings in fog would add. None if there is no such light.
    pub fog_checks: Option<usize>,
    /// Makes the kernels give up.
    pub stop: Arc<AtomicBool>,
}

impl Setup {
    /// It has no plugins. The `cost` is worked out here only if the survey does not know it.
    pub fn new(scenario: Arc<Scenario>, header: &Arc<Header>, cost: Option<Cost>) -> Result<Self> {
        let (channel, output) = (&scenario.channel, scenario.output);
        let extinction = scenario.weather.extinction(channel.wavelength);
        let scattering = scenario.weather.scattering(channel.wavelength);
        let settings = Settings {
            kernel: Kernel::chosen()?,
            medium: Medium { scattering, ..Medium::new(channel.speed_of_light, channel.delay_step, extinction) },
            delay_step: channel.delay_step,
            taps: header.taps,
            has_delays: true,
            range: channel.range,
            components: header.components.len(),
            line_of_sight: channel.line_of_sight,
            blockage: channel.blockage,
            bounces: channel.bounces,
            scatterings: channel.scatterings,
            phase: scenario.phase.filter(|_| !channel.only_attenuates),
            // The channel system knows at which times to check.
            checks_fog: false,
            floor: channel.floor,
            effort: effort(channel.accuracy),
            seed: scenario.seed,
            // The channel system knows the time, and so where the sun stands.
            daylight: None,
            cir: output.cir,
            component_cir: output.component_cir,
            // The paths over point scatterers are drawn from their rays.
            rays: output.rays || (output.paths > 0 && scenario.components().any(|(_, points)| points.is_some())),
            paths: output.paths,
            angles: output.angles,
            only_lit: output.only_lit,
        };
        let links = (0..header.links()).map(|pair| header.tx_and_rx(pair)).collect();
        let maps = scenario.maps.iter().map(|one| map(&scenario, one)).collect();
        let cost = cost.unwrap_or_else(|| Cost::of(&scenario));
        let is_slow = cost.seconds > SLOW_SECONDS;
        let misses_fog = settings.phase.is_some() && scattering > 0.0 && channel.scatterings < AUTO_SCATTERINGS;
        let points: usize = scenario.maps.iter().map(|map| map.grid.columns * map.grid.rows).sum();
        let checks = (FOG_CHECKED_LINKS / (cost.links + points).max(1)).clamp(1, FOG_CHECKS);
        let fog_checks = misses_fog.then(|| scenario.time.count.div_ceil(checks));
        let scenery = Arc::new(scenery(&scenario));
        let responses: Vec<_> = scenario.detectors().map(|(_, detector)| &detector.response).collect();
        let budget = scenario.has_receivers().then(|| Arc::new(budget(&scenario, &responses, &scenario.connections)));
        let (header, plugins, stop) = (Arc::clone(header), Vec::new(), Arc::default());
        Ok(Self { scenario, plugins, header, settings, scenery, budget, links, maps, is_slow, fog_checks, stop })
    }
}

fn map(scenario: &Scenario, vvlc_scenario::Map { grid, detector, .. }: &vvlc_scenario::Map) -> Map {
    let (Transform { position, axes }, vvlc_scenario::Grid { step, columns, rows, .. }) =
        (detector.mount.actor_from_device(), *grid);
    let receiver =
        detector.receiver.map(|own| (own, Arc::new(budget(scenario, &[&detector.response; Map::TILE], &[]))));
    Map { first: position, step, columns, rows, axes, lobe: detector.lobe(), receiver }
}

fn scenery(scenario: &Scenario) -> Scenery {
    let (mut scenery, mut meshes) = (Scenery::default(), Vec::new());
    for (component, reflector) in scenario.reflectors() {
        match reflector {
            Reflector::Wall(wall) => {
                // A wall with point scatterers reflects only through them.
                let material = if wall.scatterers.is_some() { Material::BLACK } else { wall.material };
                scenery.add_wall(component, material, [wall.from, wall.to], wall.z..wall.z + wall.height);
            }
            Reflector::Plane(plane) => scenery.add_plane(component, plane.material, &plane.footprint, plane.z),
            Reflector::Building(one) => {
                let heights = one.z..one.z + one.height;
                scenery.add_building(component, one.material, &one.footprint, &one.courtyards, heights);
            }
            Reflector::Mesh(mesh) => meshes.push((component, mesh.model.clone())),
            Reflector::Actor(..) | Reflector::Panel(_) => {}
        }
    }
    meshes.into_iter().for_each(|(component, model)| scenery.add_mesh(component, model));
    scenery
}
