use std::f64::consts::PI;
use std::fmt::Write;

use glam::DVec3;

use super::*;

fn steps(from: i32, to: i32, step: usize) -> Vec<f64> {
    (from..=to).step_by(step).map(f64::from).collect()
}

fn table(horizontal: &[f64], vertical: &[f64], candela: impl Fn(f64, f64) -> f64) -> Vec<f64> {
    horizontal.iter().flat_map(|h| vertical.iter().map(|v| candela(h.to_radians(), v.to_radians()))).collect()
}

fn ies(kind: u8, horizontal: &[f64], vertical: &[f64], candela: impl Fn(f64, f64) -> f64) -> String {
    let counts = format!("{} {}", vertical.len(), horizontal.len());
    let mut text = format!("IESNA:LM-63-2002\n[TEST] none\nTILT=NONE\n1 -1 2 {counts} {kind} 2 -.80000 0 0\n1 1 9.5\n");
    for line in [vertical, horizontal, &table(horizontal, vertical, candela)].concat().chunks(7) {
        writeln!(text, "{}", line.iter().map(f64::to_string).collect::<Vec<_>>().join(" ")).unwrap();
    }
    text
}

fn eulumdat(symmetry: u8, stored: &[f64], sets: usize, candela: impl Fn(f64, f64) -> f64) -> String {
    let (planes, gamma) = (steps(0, 330, 30), steps(0, 180, 30));
    let mut text = format!("Maker\n1\n{symmetry}\n12\n30\n7\n30\n\nName\n\n\n\n{}{sets}\n", "1\n".repeat(13));
    text += &("1\nLED 4,8 W\n1000\n\n80\n5\n".repeat(sets) + &"0,5\n".repeat(10));
    for value in [&planes[..], &gamma, &table(stored, &gamma, candela)].concat() {
        writeln!(text, "{}", value.to_string().replace('.', ",")).unwrap();
    }
    text
}

/// Valid files of each kind, for the fuzzer to start from.
pub fn samples() -> Vec<String> {
    let shape = |h: f64, v: f64| (20.0 + 9.0 * h.cos() * v.sin()).round();
    vec![
        ies(1, &[0.0, 45.0, 90.0], &[0.0, 90.0, 180.0], shape).replace("NONE", "INCLUDE\n1\n2\n0 90\n1 .9"),
        ies(1, &[45.0, 135.0, 225.0, 315.0], &[0.0, 90.0], shape),
        ies(2, &[0.0, 90.0], &[-90.0, 0.0, 90.0], shape),
        ies(3, &[-20.0, 0.0, 30.0], &[-5.0, 5.0], shape),
        eulumdat(1, &[0.0], 1, shape),
        eulumdat(3, &steps(270, 450, 30), 2, shape),
        "H [deg];V [deg];cd\n-10;-5;1,5\n-10;5;2\n20;5;4\n20;-5;3\n".into(),
        "gamma\\C,0,90,180\n0,9,9,9\n45,7,5,3\n90,1,0,0\n".into(),
        "angle,intensity\n-60,0.5\n-20,0.9\n10,1\n60,0.4\n".into(),
    ]
}

fn parsed(text: &str) -> MeasuredPattern {
    parse(Path::new("lamp"), text, None, &mut Vec::new()).unwrap().0
}

/// A type C lamp with only the symmetry that the zeros among its weights give it.
fn lopsided(up: f64, left: f64, oval: f64) -> impl Fn(f64, f64) -> f64 + Copy {
    move |c, gamma| 20.0 + 3.0 * gamma.cos() + gamma.sin() * (up * c.cos() + left * c.sin() + oval * (2.0 * c).cos())
}

fn assert_whole_sphere(pattern: &MeasuredPattern, scale: f64, candela: impl Fn(f64, f64) -> f64) {
    assert_eq!((pattern.horizontal[0], *pattern.horizontal.last().unwrap()), (0.0, 2.0 * PI));
    for c in steps(0, 330, 30).into_iter().map(f64::to_radians) {
        for gamma in [30.0, 120.0].map(f64::to_radians) {
            let found = pattern.intensity(DVec3::new(gamma.cos(), gamma.sin() * c.sin(), gamma.sin() * c.cos()));
            assert!((found - scale * candela(c, gamma)).abs() < 1e-9, "C{}", c.to_degrees());
        }
    }
}

#[test]
fn every_ies_type_c_symmetry_unfolds() {
    for (from, to, lamp) in [
        (0, 0, lopsided(0.0, 0.0, 0.0)),
        (0, 90, lopsided(0.0, 0.0, 4.0)),
        (0, 180, lopsided(5.0, 0.0, 4.0)),
        (90, 270, lopsided(0.0, 6.0, 4.0)),
        (-90, 90, lopsided(0.0, 6.0, 4.0)),
        (0, 330, lopsided(5.0, 6.0, 4.0)),
        (0, 360, lopsided(5.0, 6.0, 4.0)),
        (-180, 180, lopsided(5.0, 6.0, 4.0)),
    ] {
        assert_whole_sphere(&parsed(&ies(1, &steps(from, to, 30), &steps(0, 180, 30), lamp)), 2.0, lamp);
    }
}

#[test]
fn every_eulumdat_symmetry_unfolds() {
    for (symmetry, from, to, lamp) in [
        (0, 0, 330, lopsided(5.0, 6.0, 4.0)),
        (1, 0, 0, lopsided(0.0, 0.0, 0.0)),
        (2, 0, 180, lopsided(5.0, 0.0, 4.0)),
        (3, 270, 450, lopsided(0.0, 6.0, 4.0)),
        (4, 0, 90, lopsided(0.0, 0.0, 4.0)),
    ] {
        for sets in [1, 3] {
            assert_whole_sphere(&parsed(&eulumdat(symmetry, &steps(from, to, 30), sets, lamp)), 1.0, lamp);
        }
    }
}

#[test]
fn planes_that_miss_c0_are_joined_across_it() {
    let pattern = parsed(&ies(1, &[30.0, 150.0, 270.0], &[0.0, 180.0], |c, _| c.to_degrees().round()));
    assert!((pattern.intensity(DVec3::Z) - 2.0 * (30.0 * 0.75 + 270.0 * 0.25)).abs() < 1e-9);
}

#[test]
fn a_lambertian_lamp_has_pi_times_its_peak_in_every_type() {
    let half = steps(-90, 90, 1);
    for text in [
        ies(1, &[0.0], &steps(0, 90, 1), |_, gamma| gamma.cos()),
        ies(2, &steps(0, 90, 1), &half, |h, v| h.cos() * v.cos()),
        ies(3, &half, &half, |h, v| h.cos() * v.cos()),
    ] {
        let pattern = parsed(&text);
        assert!((pattern.flux() / (2.0 * PI) - 1.0).abs() < 1e-4);
        assert!((pattern.intensity(DVec3::new(0.6, 0.64, -0.48)) - 1.2).abs() < 1e-4);
        assert_eq!(pattern.intensity(DVec3::NEG_X), 0.0);
    }
}

#[test]
fn the_type_can_be_overridden() {
    let text = ies(3, &[-60.0, 60.0], &[-60.0, 60.0], |h, _| 2.0 + h);
    let right_and_up = DVec3::new(0.6, -0.48, 0.64);
    let as_b = parse(Path::new("lamp"), &text, Some(Photometry::B), &mut Vec::new()).unwrap().0;
    assert!((parsed(&text).intensity(right_and_up) - 2.0 * (2.0 + 0.48_f64.atan2(0.6))).abs() < 1e-12);
    assert!((as_b.intensity(right_and_up) - 2.0 * (2.0 + 0.48_f64.asin())).abs() < 1e-12);
}

#[test]
fn other_spellings_give_the_same_table() {
    let plain = ies(1, &[0.0, 90.0], &[0.0, 22.5, 90.0], lopsided(0.0, 0.0, 4.0));
    let (head, data) = plain.split_once("NONE\n").unwrap();
    for text in [
        plain.replace("IESNA:LM-63-2002", "IESNA91"),
        plain.replace("IESNA:LM-63-2002", "IES:LM-63-2019"),
        plain.replace("IESNA:LM-63-2002\n[TEST]", "No heading, as in 1986"),
        plain.replace("TILT=NONE", "tilt = lamp.tlt"),
        plain.replace("NONE", "INCLUDE\n1\n3\n0 45\n90 1 .95\n.9"),
        format!("{head}NONE\n{}", data.replace(' ', "\n\n")),
        format!("{head}NONE\n{}END", data.replace(' ', ",")),
        format!("{head}NONE\n{}", data.replace('.', ",").replace('-', "−")),
    ] {
        assert_eq!(parsed(&text).values, parsed(&plain).values, "{text}");
    }
}

#[test]
fn a_bad_file_is_refused_with_its_line() {
    let good = "IESNA91\nTILT=NONE\n1 -1 1 3 1 1 2 0 0 0\n1 1 9\n0 45 90\n0\n8 6 2\n";
    let ldt = eulumdat(2, &steps(0, 180, 30), 1, |_, _| 1.0);
    for (text, wanted) in [
        (good.replace("8 6 2", "8 6"), "lamp:7: the file is cut short: it ends before intensity 3 of 3"),
        (good.replace("8 6 2", "8 6 2\n1"), "lamp:8: more numbers follow"),
        (good.replace("8 6 2", "8 NaN 2"), "lamp:7: intensity 2 of 3 should be a number, but is `NaN`"),
        (good.replace("8 6 2", "8 -6 2"), "lamp:7: the intensity -6 is negative"),
        (good.replace("0 45 90", "0 90 45"), "lamp:5: the 3 vertical angles must rise"),
        (good.replace("0 45 90", "-45 0 45"), "lamp:5: vertical angle -45° is outside"),
        (good.replace("3 1 1 2", "3 1 4 2"), "lamp:3: the photometric type"),
        (good.replace("3 1 1 2", "3e9 1 1 2"), "lamp:3: the number of vertical angles"),
        (good.replace("TILT=NONE\n", ""), "lamp:6: the file ends without the `TILT=` line"),
        (ies(1, &[0.0, 45.0], &[0.0, 90.0], |_, _| 1.0), "lamp:6: horizontal angles from 0° to 45° fit no symmetry"),
        (ldt.replacen("\n2\n", "\n7\n", 1), "lamp:3: the symmetry indicator"),
        (ldt.replacen("\n2\n", "\n0\n", 1), "lamp:110: the file is cut short"),
        (ldt.replacen("\n2\n", "\n4\n", 1), "lamp:90: more numbers follow"),
        (ldt[..60].to_owned(), "cut short"),
    ] {
        let message = parse(Path::new("lamp"), &text, None, &mut Vec::new()).unwrap_err().to_string();
        assert!(message.contains(wanted), "{message}");
    }
}

fn lamp(text: &str, options: Options) -> Result<Lamp> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), text).unwrap();
    read(&folder.path().join("a.csv"), options)
}

#[test]
fn a_csv_table_gives_the_same_lamp_as_an_ies_file() {
    let shape = |h: f64, v: f64| (50.0 + h.to_degrees() / 5.0 + v.to_degrees() / 2.5).round();
    let beam = ies(3, &[-10.0, 20.0], &[-5.0, 5.0], shape);
    let road = ies(1, &[0.0, 180.0], &[0.0, 90.0], shape);
    let round = ies(1, &[0.0], &[0.0, 20.0, 60.0], shape);
    for (text, same) in [
        ("h,v,cd\n-10,-5,46\n-10,5,50\n20,-5,52\n20,5,56\n", &beam),
        ("Lamp 7\n\nIntensity [cd];V (°);H (°)\n5,6;5;20\n4,6;-5;-10\n5;5;-10\n5,2;-5;20\n", &beam),
        ("V\\H,-10°,20°\n5,50,56\n-5,46,52\n", &beam),
        ("H/V\t-5\t5\n-10\t46\t50\n20\t52\t56\n", &beam),
        ("c_deg,gamma_rad,I\n0,0,50\n0,1.5707963267948966,86\n180,0,86\n180,1.5707963267948966,122\n", &road),
        ("gamma,C0,C180\n0,50,86\n90,86,122\n", &road),
        ("angle,relative intensity (%)\n0,50\n20,58\n60,74\n", &round),
        ("angle,I\nrad,cd\n0,50\n0.3490658503988659,58\n1.0471975511965976,74\n", &round),
        ("0 50\n20 58\n60 74\n", &round),
        ("theta,I\n-60,73\n-20,58\n0,50\n20,58\n60,75\n", &round),
    ] {
        let (found, wanted) = (lamp(text, Options::default()).unwrap(), parsed(same).normalised().unwrap());
        assert_eq!((found.pattern.photometry, found.warnings.len()), (wanted.photometry, 0), "{text}");
        for direction in [DVec3::X, DVec3::new(1.0, -0.2, 0.05).normalize(), DVec3::new(1.0, 0.1, -0.9).normalize()] {
            assert!((found.pattern.intensity(direction) - wanted.intensity(direction)).abs() < 1e-9, "{text}");
        }
    }
}

#[test]
fn a_doubtful_csv_table_is_refused_or_warned_of() {
    for (text, wanted) in [
        ("t,x,y\n0,0,0\n", "a.csv:1: this file's columns are `t`, `x`, `y`, but a lamp is"),
        ("h,v,cd\n0,0,9\n0,2,5\n-3,1,7\n", "no row has the angles -3° and 0°"),
        ("angle,cd\n0,9\n5,8\n5,7\n", "a.csv:4: line 3 has another intensity"),
        ("angle,cd\n0,9\n200,8\n", "a.csv:3: the angle 200° is outside"),
        ("angle,cd\n0,9\n20,-8\n", "a.csv:3: the intensity -8 is negative"),
        ("angle,gain [dB]\n0,9\n20,8\n", "decibels"),
        ("<html>", "a web page"),
        (",-5,5\n-1,1,2\n1,3,4\n", "along the top are taken as H"),
        ("angle,cd\n-30,1\n0,9\n30,6\n", "differ by up to 56%"),
    ] {
        let message =
            lamp(text, Options::default()).map_or_else(|error| error.to_string(), |lamp| lamp.warnings.concat());
        assert!(message.contains(wanted), "{message}");
    }
}

#[test]
fn an_upper_half_is_mirrored_only_on_request() {
    let half = ies(3, &[-20.0, 20.0], &[0.0, 10.0, 30.0], |_, v| 1.0 - v);
    let below = |mirror_down| {
        let lamp = lamp(&half, Options { mirror_down, ..Options::default() }).unwrap();
        let [up, down] = [0.3, -0.3].map(|z| lamp.pattern.intensity(DVec3::new(1.0, 0.1, z).normalize()));
        ((down / up * 1e9).round() / 1e9, lamp.warnings.len())
    };
    assert_eq!([None, Some(false), Some(true)].map(below), [(0.0, 1), (0.0, 0), (1.0, 0)]);
}
