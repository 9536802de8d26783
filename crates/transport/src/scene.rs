//! All that the kernels are told, besides the actors' poses and the links.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::DVec3;
use vvlc_geometry::{Cuboid, Field, Model, Object, Scenery};
use vvlc_optics::simd::Kernel;
use vvlc_optics::{Daylight, Floor, Lobe, Material, Medium, Phase, Receiver, Transform};

use crate::lattice::Lattice;
use crate::{Budget, Cloud, Effort, Map};

/// Which paths are traced, how finely, and what is kept of them.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub kernel: Kernel,
    pub medium: Medium,
    /// Seconds between taps.
    pub delay_step: f64,
    pub taps: usize,
    /// Without them only the DC gain counts, and the taps mean nothing.
    pub has_delays: bool,
    /// Metres between an emitter and a detector beyond which their link is dark. It may be infinite.
    pub range: f64,
    /// How many there are. Light is booked under the one that it meets last; 0 is the line of sight.
    pub components: usize,
    pub line_of_sight: bool,
    pub blockage: bool,
    pub bounces: usize,
    /// The most turns in the air, or [`AUTO_SCATTERINGS`](vvlc_optics::AUTO_SCATTERINGS). If there are any, the last component is that of the air.
    pub scatterings: usize,
    /// None if the air only attenuates.
    pub phase: Option<Phase>,
    /// Whether links are tested for light that more scatterings would add.
    pub checks_fog: bool,
    pub floor: Floor,
    pub effort: Effort,
    /// Of the samples of later bounces and of daylight.
    pub seed: u64,
    pub daylight: Option<Daylight>,
    /// Which of a snapshot's optional parts are filled.
    pub cir: bool,
    pub component_cir: bool,
    pub rays: bool,
    pub angles: bool,
    /// Whether dark links are left out of the response.
    pub only_lit: bool,
}

impl Settings {
    /// The phase function, if the air scatters any light.
    pub(crate) fn fog(&self) -> Option<Phase> {
        self.phase.filter(|_| self.scatterings > 0 && !self.medium.is_clear())
    }
}

/// A box that stands on the origin of an actor, or a mesh.
#[derive(Clone, Debug)]
pub struct Body {
    pub actor: usize,
    pub component: usize,
    /// Length, width and height.
    pub size: DVec3,
    pub material: Material,
    /// In the actor's frame. With it, the size and the material do not count.
    pub model: Option<Model>,
}

impl Body {
    fn materials(&self) -> &[Material] {
        self.model.as_ref().map_or(std::slice::from_ref(&self.material), |model| &model.materials)
    }
}

/// An emitter or a detector on its actor. The kernels treat the two alike.
#[derive(Clone)]
pub struct Device {
    pub actor: usize,
    pub actor_from_device: Transform,
    pub lobe: Lobe,
    /// While it is not, its links are dark, as those of an absent actor are.
    pub is_on: bool,
    /// An emitter's watts, for the link budget.
    pub power: f64,
    /// An emitter's 3 dB frequency in Hz, which is only passed on.
    pub bandwidth: f64,
    /// A detector's electronics, for the link budget.
    pub receiver: Option<Receiver>,
}

impl Device {
    /// One that is on no actor.
    pub fn off(lobe: Lobe) -> Self {
        let (actor, actor_from_device) = (usize::MAX, Transform::default());
        Self { actor, actor_from_device, lobe, is_on: false, power: 0.0, bandwidth: f64::INFINITY, receiver: None }
    }

    /// In the world, among the actors' `poses`. None while its actor is absent, or if it has none among them.
    #[inline(always)]
    pub(crate) fn pose(&self, poses: &[Option<Transform>]) -> Option<Transform> {
        Some(poses.get(self.actor)?.as_ref()?.carry(&self.actor_from_device))
    }
}

/// Any thread may solve it for any poses, in any order, to the same bits.
pub struct Scene {
    pub(crate) settings: Settings,
    pub(crate) scenery: Arc<Scenery>,
    /// None if no detector has a receiver.
    pub(crate) budget: Option<Arc<Budget>>,
    pub(crate) bodies: Vec<Body>,
    pub(crate) clouds: Vec<Arc<Cloud>>,
    /// The emitters, then the detectors.
    pub(crate) devices: Vec<Device>,
    pub(crate) emitters: usize,
    /// For each device, if anything is reflected or shaded.
    pub(crate) fields: Vec<Arc<Field>>,
    pub(crate) has_surfaces: bool,
    /// Whether it has only flat, matt faces, in air that does not scatter. Its stated accuracy is then higher.
    pub(crate) is_plain: bool,
    /// Whether any link may have light that only the path tracer finds.
    pub(crate) needs_paths: bool,
    /// For the emitters and for the detectors: the highest BRDF of any surface, times the highest peak of a lobe on the
    /// other side. It is infinite with a mirror.
    pub(crate) brightest: [f64; 2],
    pub(crate) needs_views: bool,
    pub(crate) lattice: Option<Lattice>,
    /// Each with the scene in which its tiles are solved.
    pub(crate) maps: Vec<(Map, Scene)>,
    pub(crate) stop: Arc<AtomicBool>,
}

impl Scene {
    /// `bodies` are in the order of their actors. `devices` are the emitters, and then the detectors.
    pub fn new(
        settings: Settings,
        scenery: Arc<Scenery>,
        budget: Option<Arc<Budget>>,
        bodies: Vec<Body>,
        clouds: Vec<Arc<Cloud>>,
        devices: Vec<Device>,
    ) -> Self {
        let fixed = scenery.objects().iter().map(|object| (object.materials(), object.model().is_some()));
        let all = fixed.chain(bodies.iter().map(|body| (body.materials(), body.model.is_some())));
        let any = |test: fn(&Material) -> bool| all.clone().any(|(materials, _)| materials.iter().any(test));
        let (has_surfaces, has_fog) = (settings.bounces > 0 && any(Material::reflects), settings.fog().is_some());
        let has_mesh = has_surfaces && all.clone().any(|(_, is_mesh)| is_mesh);
        let is_plain = !(has_fog || has_mesh || (has_surfaces && any(|material| !material.is_matt())));
        let needs_paths = has_fog || has_mesh || (has_surfaces && (settings.bounces > 1 || any(Material::is_mirror)));
        let needs_views = has_surfaces || (settings.blockage && !clouds.is_empty());
        let facets = if has_surfaces { settings.effort.facets } else { 0 };
        let emitters = devices.partition_point(|device| !device.lobe.is_detector());
        let brdfs = all.clone().flat_map(|(materials, _)| materials).map(Material::greatest_brdf);
        let brdf = if any(Material::is_mirror) { f64::INFINITY } else { brdfs.fold(0.0, f64::max) };
        let highest = |devices: &[Device]| devices.iter().map(|device| device.lobe.peak()).fold(0.0, f64::max);
        Self {
            emitters,
            brightest: [&devices[emitters..], &devices[..emitters]].map(|others| brdf * highest(others)),
            fields: if needs_views { fields(&devices, facets) } else { Vec::new() },
            lattice: (needs_paths || settings.checks_fog || settings.daylight.is_some())
                .then(|| Lattice::new(settings.seed)),
            settings,
            scenery,
            budget,
            bodies,
            clouds,
            devices,
            has_surfaces,
            is_plain,
            needs_paths,
            needs_views,
            maps: Vec::new(),
            stop: Arc::default(),
        }
    }

    /// Once `flag` is set, the kernels give up soon. The response keeps its shape, but its values mean nothing. This
    /// must come before [`Self::with_maps`].
    #[must_use]
    pub fn stopped_by(self, flag: &Arc<AtomicBool>) -> Self {
        Self { stop: Arc::clone(flag), ..self }
    }

    pub(crate) fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    #[must_use]
    pub fn with_maps(self, maps: &[Map]) -> Self {
        Self { maps: maps.iter().map(|map| (map.clone(), map.scene_for(&self))).collect(), ..self }
    }

    /// The most gain of a link of one `end` for each unit of [`View::overlooked`](vvlc_geometry::View::overlooked).
    pub(crate) fn gain_of_overlooked(&self, end: usize) -> f64 {
        (self.devices[end].lobe.peak() * self.brightest[usize::from(end >= self.emitters)]).clamp(1e-30, 1e30)
    }

    pub(crate) fn has_floor(&self) -> bool {
        self.settings.floor != Floor::Gain(0.0)
    }

    /// The bodies of the actors that are present.
    pub(crate) fn bodies_at(&self, poses: &[Option<Transform>]) -> impl Iterator<Item = Object> {
        self.bodies.iter().filter_map(|&Body { actor, component, size, material, ref model }| {
            let pose = poses[actor].as_ref()?;
            Some(match model {
                Some(model) => Object::mesh(component, Some(actor), model.carried(pose)),
                None => Object::body(component, material, actor, Cuboid::standing(pose, size)),
            })
        })
    }

    /// The component of an actor's body, if it has one.
    pub(crate) fn body_component(&self, actor: usize) -> Option<usize> {
        Some(self.bodies[self.bodies.binary_search_by_key(&actor, |body| body.actor).ok()?].component)
    }
}

/// The field of each device. A detector's has many facets, so those of one angle share it.
fn fields(devices: &[Device], facets: u32) -> Vec<Arc<Field>> {
    let mut cones = BTreeMap::new();
    let field = |Device { lobe, .. }: &Device| {
        let new = || Arc::new(Field::new(lobe, facets));
        if let Lobe::Aperture { fov, .. } = lobe {
            Arc::clone(cones.entry(fov.to_bits()).or_insert_with(new))
        } else {
            new()
        }
    };
    devices.iter().map(field).collect()
}
