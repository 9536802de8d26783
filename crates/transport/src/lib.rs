//! Carries light from emitters to detectors at one instant: [`solve`].
//!
//! Each part of the integral has its own kernel, and all add to one tally. The line of sight is exact. `rays` takes
//! point scatterers, `surfaces` the first bounce off flat faces, by quadrature, and `paths` samples what is left.
//! `ambient` finds the daylight, and `budget` turns all of it into currents. `maps` and `cameras` are stages of
//! their own. Start reading at `kernels`.
//!
//! Light is geometrical rays of one wavelength, every actor stands still, and emitters and detectors are points.
//! No result depends on the number of threads, or on which other links are asked for.

#![deny(missing_docs)]

/// [`with_simd`](vvlc_optics::with_simd), but this crate's own tests compile the kernels for the portable path alone.
/// The engine's tests run every path, and compiling all of them twice would take minutes.
macro_rules! with_kernel {
    ($kernel:expr, $simd:ident => $body:expr) => {
        match $kernel {
            #[cfg(test)]
            vvlc_optics::simd::Kernel::Portable($simd) => $body,
            #[cfg(test)]
            _ => unimplemented!("these tests have only the portable path"),
            #[cfg(not(test))]
            kernel => vvlc_optics::with_simd!(kernel, $simd => $body),
        }
    };
}

/// What the kernels are told.
mod input {
    pub mod effort;
    pub mod parts;
    pub mod scene;
    pub mod settings;
}

mod ambient;
mod budget;
mod cameras;
mod drawn;
mod ends;
mod finish;
mod floor;
mod kernels;
mod lattice;
mod maps;
mod moment;
mod pairs;
mod paths;
mod rays;
mod response;
mod stage;
mod surfaces;
mod tally;
mod team;

pub use drawn::Path;
pub use input::effort::Effort;
pub use input::parts::{Body, Budget, Connection, Device, Map};
pub use input::scene::Scene;
pub use input::settings::Settings;
use moment::Moment;
pub use pairs::{links_in_range, pairs_within};
pub use rays::{Cloud, Host};
pub use response::{Finding, Image, Response};
use stage::Stage;
use team::Team;
use vvlc_geometry::{Bodies, Space};
use vvlc_optics::Transform;

/// The buffers for one instant. They may serve any number of scenes, one after another.
#[derive(Default)]
pub struct Workspace {
    response: Response,
    bodies: Bodies,
    stage: Stage,
    solver: Solver,
    map_team: Team<maps::Surveyor>,
    imager: cameras::Imager,
    /// Whether it has found fog to matter that is left out. One such finding is enough, and each costs time.
    has_missed_fog: bool,
}

/// The buffers of the steps that links and the tiles of maps both take.
#[derive(Default)]
struct Solver {
    team: Team<kernels::Kernels>,
    daylight_team: Team<ambient::Gatherer>,
    budget: budget::Accountant,
    floors: floor::Floors,
}

impl Solver {
    fn solve(&mut self, now: &Moment, threads: usize, response: &mut Response) {
        // Daylight comes first, since its noise may set the floor.
        let noisy_daylight = ambient::gather(now, threads, &mut self.daylight_team, &mut response.ambient_irradiance);
        self.floors.set(now.scene, now.ends, &response.ambient_irradiance);
        kernels::trace_links(&Moment { floors: &self.floors, ..*now }, threads, &mut self.team, response);
        response.findings.extend(noisy_daylight);
        self.budget.fill(response, now.scene, now.ends);
    }
}

/// What to solve. Links are the numbers of an emitter and a detector, and are sorted by detector.
#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// These links, the daylight on every detector, the maps and the cameras.
    All(&'a [(usize, usize)]),
    /// These links, and the daylight on their detectors. A link budget holds only if it has all links into its detector.
    Only(&'a [(usize, usize)]),
}

/// The channel at one instant. `poses` are those of the actors in the world, with none for one that is absent.
///
/// With more `threads` than one, the work is shared out in rayon's current pool. That changes no bit of the result.
pub fn solve<'a>(
    scene: &Scene,
    poses: &[Option<Transform>],
    wanted: Wanted,
    threads: usize,
    workspace: &'a mut Workspace,
) -> &'a Response {
    let Workspace { response, bodies, stage, solver, map_team, imager, has_missed_fog } = workspace;
    let (Wanted::All(links) | Wanted::Only(links)) = wanted;
    bodies.place(
        scene.bodies_at(poses),
        if scene.maps.is_empty() && scene.cameras.is_empty() { links.len() } else { usize::MAX },
    );
    let space = Space::new(&scene.scenery, bodies);
    let placed = scene.devices.iter().map(|device| if device.is_on { device.pose(poses) } else { None });
    stage.set(scene, placed, links, space, threads);
    let checks_fog = scene.settings.checks_fog && !*has_missed_fog;
    let none = floor::Floors::default();
    let mut now = Moment { checks_fog, ..stage.moment(scene, poses, links, space, &none) };
    let linked: Vec<_>;
    if let Wanted::Only(_) = wanted {
        let is_linked = |&end: &usize| end < scene.emitters || links.iter().any(|link| scene.emitters + link.1 == end);
        linked = now.ends.present.iter().copied().filter(is_linked).collect();
        now.ends.present = &linked;
    }
    solver.solve(&now, threads, response);
    finish::arrange(response, &now);
    if let Wanted::All(_) = wanted {
        maps::fill(&now, threads, map_team, response);
        imager.fill(&now, response);
    }
    finish::check_panels(response, &now);
    *has_missed_fog |= !scene.is_stopped()
        && response.findings.iter().any(|found| matches!(found, Finding::Scattering(_) | Finding::ScatteringInMap(_)));
    response.findings.sort_unstable();
    response
}
