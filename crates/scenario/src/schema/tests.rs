//! Tests of numbers with units.

use super::quantity::{Quantity, Quantity::*, parse_count};

#[test]
fn quantities_read_as_people_write_them() {
    #[rustfmt::skip]
    let cases: &[(Quantity, &str, f64)] = &[
        (Time, "10ms", 0.01), (Time, "10 MS", 0.01), (Time, "0.7 ns", 0.7e-9), (Time, "1.5e3 µs", 1.5e-3),
        (Time, "3\u{a0}μs", 3e-6), (Time, "2 min", 120.0), (Time, "1e−3", 1e-3), (Angle, "80°", 80.0),
        (Angle, "80 º", 80.0), (Angle, "−30", -30.0), (Angle, "– 30 deg", -30.0), (Angle, "+.5", 0.5),
        (Angle, "3.141592653589793 rad", 180.0), (Area, "1 cm²", 1e-4), (Area, "7.5 mm^2", 7.5e-6),
        (Area, "1cm2", 1e-4), (Speed, "36 KM/H", 10.0), (Speed, "36 km / h", 10.0), (Speed, "100 mph", 44.704),
        (Acceleration, "3 m/s²", 3.0), (Length, "5_400_000", 5.4e6), (Length, "550 nm", 550e-9), (Length, "2.", 2.0),
        (Ratio, "40 %", 0.4), (Power, "5 mW", 5e-3), (Frequency, "20 mhz", 2e7), (Current, "740 uA", 740e-6),
        (Extinction, "2 /km", 2e-3), (Extinction, "0.5 1/m", 0.5), (CapacitancePerArea, "112 pF/cm²", 1.12e-6),
        (Conductance, "30 mS", 0.03), (Rainfall, "25 mm/h", 25.0), (Responsivity, "400 mA/W", 0.4),
        (Temperature, "295 K", 295.0),
    ];
    for &(quantity, text, value) in cases {
        assert_eq!(quantity.parse(text), Ok(value), "{text}");
    }
    let kept = (-Extinction.parse("10 dB/km").unwrap() * 1e3).exp();
    assert!((kept - 0.1).abs() < 1e-15);
}

#[test]
fn a_bad_quantity_names_its_cause() {
    #[rustfmt::skip]
    let cases = [
        (Speed, "7,5", "comma"), (Length, "1,000 m", "ambiguous"), (Length, "1 000", "thousands"),
        (Speed, "5 m", "the unit of a length"), (Speed, "5 knots", "km/h"), (Ratio, "1 m", "no unit"),
        (Power, "5 MW", "ambiguous"), (Time, ".nan", "finite"), (Time, "inf", "finite"), (Time, "1e999", "finite"),
        (Time, "1.2.3", "finite"), (Time, "", "finite"), (Time, "--1", "finite"), (Time, "1e99999999999 ms", "finite"),
    ];
    for (quantity, text, cause) in cases {
        let message = quantity.parse(text).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn counts_are_whole_and_exact() {
    for (text, count) in [("1e3", 1000), ("40.0", 40), ("010", 10), ("18446744073709551615", u64::MAX)] {
        assert_eq!(parse_count(text), Ok(count));
    }
    for text in ["2.5", "-1", "3 m", "1e30", "many", "1,000"] {
        assert!(parse_count(text).is_err(), "{text}");
    }
}
