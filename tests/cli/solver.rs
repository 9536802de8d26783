//! The keys that steer the solver, and what a run says of its own accuracy.

use crate::support::{Ended, Folder, Trace};

/// The link is 2.6 mean free paths long.
const FOG: &str = "
time: {duration: 0}
channel: {max_delay: 2000 ns, delay_step: 20 ns, accuracy: draft}
weather: {visibility: 30}
actors:
  a: {emitters: {e: {}}}
  b: {position: [20, 0], heading: 180, detectors: {d: {area: 1 cm^2, fov: 60}}}
";

/// The gains are −59, −99 and −115 dB, and the SNRs 47, −33 and −64 dB.
const NEAR_AND_FAR: &str = "
time: {duration: 0}
output: {cir: false}
actors:
  a: {emitters: {e: {}}}
  b:
    heading: 180
    detectors:
      near: &eye {offset: [-5, 0, 0], area: 1 cm^2, fov: 60, bandwidth: 1 MHz, ambient: night}
      far: {<<: *eye, offset: [-500, 0, 0]}
      furthest: {<<: *eye, offset: [-3000, 0, 0]}
";

fn attempt(scenario: &str, settings: &[&str]) -> (Folder, Ended) {
    let folder = Folder::new();
    folder.write("a.yaml", scenario);
    let settings = settings.iter().flat_map(|setting| ["--set", setting]);
    let ended = folder.vvlc(&["run", "a.yaml", "-o", "a.h5"].into_iter().chain(settings).collect::<Vec<_>>());
    (folder, ended)
}

#[track_caller]
fn run(scenario: &str, settings: &[&str]) -> (Trace, Ended) {
    let (folder, ended) = attempt(scenario, settings);
    let ended = ended.succeeds();
    (folder.trace("a.h5"), ended)
}

#[test]
fn a_floor_darkens_the_links_below_it_and_no_others() {
    let gains = |floor: &str| run(NEAR_AND_FAR, &[&format!("channel.floor={floor}")]).0.numbers("dc_gain");
    let [near, far, furthest] = gains("null")[..] else { panic!("there are three links") };
    assert!(furthest > 0.0);
    assert_eq!(gains("-100 dB"), [near, far, 0.0]);
    assert_eq!(gains("noise"), [near, 0.0, 0.0]);
    attempt(NEAR_AND_FAR, &["channel.floor=100 dB"]).1.fails(2, &["channel.floor", "such as -100 dB"]);
}

#[test]
fn dense_fog_without_scatterings_is_warned_of_during_the_run() {
    let (folder, ended) = attempt(FOG, &[]);
    assert!(ended.succeeds().stderr.contains("a/e -> b/d is too weak by more than 1 dB"));
    assert!(!folder.vvlc(&["show", "a.yaml"]).succeeds().stderr.contains("warning"));
    assert!(!run(FOG, &["channel.scatterings=0"]).1.stderr.contains("warning"));
}

#[test]
fn automatic_scatterings_find_the_missing_light_also_in_a_sweep() {
    let (alone, ended) = run(FOG, &["channel.scatterings=auto"]);
    assert!(!ended.stderr.contains("too weak"), "{}", ended.stderr);
    let (swept, ended) = run(FOG, &["sweep={channel.scatterings: [1, auto]}"]);
    assert_eq!(swept.names("sweep_channel_scatterings"), ["1", "auto"]);
    let gains = swept.numbers("dc_gain");
    assert!(gains[1] > 2.0 * gains[0] && gains[1..] == alone.numbers("dc_gain"), "{gains:?}");
    assert!(ended.stderr.contains("(with channel.scatterings = 1)"), "{}", ended.stderr);
}

#[test]
fn the_summary_counts_the_links_whose_gain_is_noisy() {
    let (folder, ended) = attempt(FOG, &["channel.scatterings=auto"]);
    let (summary, error) = (ended.succeeds().stdout, folder.trace("a.h5").numbers("gain_error")[0]);
    let line = format!("Noisy at times: 1 link, with a `gain_error` above 1.15% and up to {:.1}%.", 100.0 * error);
    assert!(error > 0.0115 && summary.contains(&line), "{error}: {summary}");
    assert!(folder.vvlc(&["info", "a.h5"]).succeeds().stdout.contains(&line));
    assert!(!run(FOG, &[]).1.stdout.contains("Noisy"));
}
