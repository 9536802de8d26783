//! All that the kernels are told, besides the actors' poses and the links.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use glam::Vec3Swizzles;
use vvlc_geometry::{Cuboid, Field, Object, Scenery};
use vvlc_optics::{Camera, Floor, Lobe, Material, Transform};

use super::parts::SIDE;
use crate::lattice::Lattice;
use crate::{Body, Budget, Cloud, Device, Map, Settings};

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
    /// Each with its place on its actor, as a device whose lobe means nothing.
    pub(crate) cameras: Vec<(Device, Camera)>,
    pub(crate) stop: Arc<AtomicBool>,
}

impl Scene {
    /// `bodies` are in the order of their components, and so of their actors.
    /// `devices` are the emitters, and then the detectors.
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
        // Under a floor most of the time goes to cutting polygons, and a coarser edge still keeps the stated accuracy.
        let coarseness = if settings.floor == Floor::Gain(0.0) { 1 } else { 2 };
        let facets = if has_surfaces { settings.effort.facets / coarseness } else { 0 };
        let emitters = devices.partition_point(|device| !device.lobe.is_detector());
        let brdfs = all.clone().flat_map(|(materials, _)| materials).map(Material::greatest_intensity);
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
            cameras: Vec::new(),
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

    /// Adds `maps`, which are then solved at every instant.
    #[must_use]
    pub fn with_maps(self, maps: &[Map]) -> Self {
        Self { maps: maps.iter().map(|map| (map.clone(), self.for_tile(map))).collect(), ..self }
    }

    /// Adds `cameras`, each with its place on its actor.
    #[must_use]
    pub fn with_cameras(self, cameras: Vec<(Device, Camera)>) -> Self {
        Self { cameras, ..self }
    }

    /// Its emitters with a tile of a map's detectors, which belong to no actor.
    fn for_tile(&self, map: &Map) -> Self {
        let (receiver, budget) = map.receiver.clone().unzip();
        let detector = Device { is_on: true, receiver, ..Device::off(map.lobe.clone()) };
        let devices = self.devices[..self.emitters].iter().cloned().chain(std::iter::repeat_n(detector, SIDE * SIDE));
        let settings = Settings {
            taps: 1,
            has_delays: false,
            daylight: self.settings.daylight.filter(|_| receiver.is_some_and(|own| own.background_current.is_none())),
            cir: false,
            component_cir: false,
            rays: false,
            paths: 0,
            only_lit: true,
            ..self.settings
        };
        Self::new(settings, self.scenery.clone(), budget, self.bodies.clone(), self.clouds.clone(), devices.collect())
            .stopped_by(&self.stop)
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
        self.bodies.iter().filter_map(|&Body { actor, component, size, material, ref model, ref panel }| {
            let pose = poses[actor].as_ref()?;
            Some(match (model, panel) {
                (_, Some(own)) => Object::panel(component, material, actor, &pose.carry(own), size.yz()),
                (Some(model), _) => Object::mesh(component, Some(actor), model.carried(pose)),
                _ => Object::body(component, material, actor, Cuboid::standing(pose, size)),
            })
        })
    }

    /// The first and the last component of an actor's body and panels, if it has any.
    pub(crate) fn components_of(&self, actor: usize) -> Option<[usize; 2]> {
        let [first, end] =
            [actor, actor.saturating_add(1)].map(|from| self.bodies.partition_point(|body| body.actor < from));
        Some([self.bodies[first..end].first()?.component, self.bodies[end - 1].component])
    }
}

/// The field of each device. A detector's has many facets, so those of one angle share it.
fn fields(devices: &[Device], facets: u32) -> Vec<Arc<Field>> {
    let mut cones = BTreeMap::new();
    let field = |Device { lobe, .. }: &Device| {
        let new = || Arc::new(Field::new(lobe, facets));
        if let Lobe::Aperture { fov, .. } = lobe
            && lobe.table().is_none()
        {
            Arc::clone(cones.entry(fov.to_bits()).or_insert_with(new))
        } else {
            new()
        }
    };
    devices.iter().map(field).collect()
}
