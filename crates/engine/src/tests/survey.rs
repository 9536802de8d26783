//! Random streets with gloss, meshes and fog: `gain_error` is honest, and no link above the floor is lost.
//!
//! `VVLC_SURVEY` sets how many streets of each kind are taken.

use glam::{DVec2, DVec3};
use tempfile::TempDir;

use super::mesh::{box_sides, write};
use super::streets::Street;
use super::*;

const FLOOR: f64 = 1e-10;
/// Without a floor, fainter links than this are not judged. Their reference would take too long.
const FAINTEST: f64 = 1e-12;

/// A street whose roads, walls and vehicles have named materials.
fn glossy(seed: u64) -> String {
    let road = ["asphalt", "wet_asphalt", "soaked_asphalt", "concrete"][seed as usize % 4];
    let wall = ["material: concrete", "reflectivity: 0.2, roughness: 0.1", "material: glass"][seed as usize % 3];
    let street = Street::new(seed, seed as f64, DVec2::ZERO).tilted().yaml(false);
    let paved = street
        .replace("reflectivity: 0.2", &format!("material: {road}"))
        .replace("reflectivity: 0.5, }", &format!("{wall}}}"));
    paved.replace("reflectivity: 0.6", "material: car_paint")
}

/// The same street, with a mesh in place of each box of a vehicle. The `files` are kept in the list.
fn meshed(street: &str, files: &mut Vec<TempDir>) -> String {
    let mut text = street.to_owned();
    while let Some(start) =
        text.match_indices("length: ").map(|(at, _)| at).find(|&at| !text[at..].starts_with("length: 4,"))
    {
        let end = start + text[start..].find("material").unwrap();
        let size: Vec<f64> = text[start..end].split([' ', ',']).filter_map(|word| word.parse().ok()).collect();
        files.push(TempDir::new().unwrap());
        text.replace_range(
            start..end,
            &format!("mesh: {}, ", write(&files[files.len() - 1], &box_sides(DVec3::from_slice(&size)), 2)),
        );
    }
    text
}

/// The errors of one kind of street.
#[derive(Default)]
struct Errors {
    /// Relative to the gain, over the `gain_error`, and over what a floor allows.
    relative: Vec<f64>,
    scores: Vec<f64>,
    with_floor: Vec<f64>,
}

impl Errors {
    fn add(&mut self, street: &str, reference: &str, settings: &[&str]) {
        let solve = |yaml: &str, more: &[&str]| Rig::new(yaml, &[settings, more].concat()).first();
        let wanted = solve(reference, &["channel={accuracy: fine, floor: -145 dB, delay_step: 2000 ns}", "seed=77"]);
        let [found, floored] = ["channel.floor=-140 dB", "channel.floor=-100 dB"].map(|floor| solve(street, &[floor]));
        for (link, &truth) in wanted.dc_gain.iter().enumerate() {
            let (truth, doubt) = (f64::from(truth), f64::from(wanted.gain_error[link]));
            assert!(floored.dc_gain[link] > 0.0 || truth < 2.0 * FLOOR, "link {link} is lost in\n{street}");
            self.with_floor.push((f64::from(floored.dc_gain[link]) - truth).abs() / FLOOR.max(0.023 * truth));
            for (found, least) in
                [(&found, FAINTEST), (&floored, 2.0 * FLOOR)].into_iter().filter(|&(_, least)| truth > least)
            {
                let error = (f64::from(found.dc_gain[link]) / truth - 1.0).abs();
                // The last term is for the round edge of a field of view, which `gain_error` leaves out.
                self.scores.push(error / (f64::from(found.gain_error[link]).hypot(doubt) + 2e-4));
                self.relative.extend((least == FAINTEST).then_some(error));
            }
        }
    }
}

/// The median, the 95th percentile and the largest.
fn spread(values: &mut [f64]) -> [f64; 3] {
    values.sort_by(f64::total_cmp);
    [0.5, 0.95, 1.0].map(|share| values[((values.len() - 1) as f64 * share).round() as usize])
}

#[test]
fn real_streets_have_honest_errors_and_lose_no_link_above_the_floor() {
    let count = std::env::var("VVLC_SURVEY").map_or(1, |count| count.parse().unwrap());
    let kinds = [
        ("one bounce", false, &["weather=null"][..]),
        ("two bounces", false, &["weather=null", "channel.bounces=2"]),
        ("meshes", true, &["weather=null"]),
        ("fog", false, &["weather={extinction: null, visibility: 200}", "channel.scatterings=auto"]),
    ];
    for (kind, has_meshes, settings) in kinds {
        let mut errors = Errors::default();
        for street in (1..=count).map(glossy) {
            // A mesh is sampled, and the box that it stands for is integrated by quadrature.
            let mut files = Vec::new();
            errors.add(&if has_meshes { meshed(&street, &mut files) } else { street.clone() }, &street, settings);
        }
        let links = errors.relative.len();
        let [relative, scores, with_floor] =
            [errors.relative, errors.scores, errors.with_floor].map(|mut all| spread(&mut all));
        println!(
            "{kind}, {links} links: error {relative:.4?}, over gain_error {scores:.2?}, over the floor's {with_floor:.2?}"
        );
        assert!(relative[2] < 0.023 && scores[1] < 2.5 && scores[2] < 6.0 && with_floor[2] < 1.0, "{kind}");
    }
}
