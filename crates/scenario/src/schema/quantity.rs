//! Numbers with units, as people type and paste them.

use crate::yaml::shorten;

/// What a number measures, and so which units it may carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A plain number, or a percentage.
    Ratio,
    /// In metres.
    Length,
    /// In seconds.
    Time,
    /// In m/s.
    Speed,
    /// In m/s².
    Acceleration,
    /// In degrees.
    Angle,
    /// In m².
    Area,
    /// In watts.
    Power,
    /// In hertz.
    Frequency,
    /// In amperes.
    Current,
    /// In A/W.
    Responsivity,
    /// In mm/h.
    Rainfall,
    /// Per metre.
    Extinction,
    /// In kelvin.
    Temperature,
    /// In F/m².
    CapacitancePerArea,
    /// In siemens.
    Conductance,
    /// In dBm.
    PowerLevel,
    /// In lumens.
    LuminousFlux,
    /// In candela.
    LuminousIntensity,
    /// In W/m².
    Irradiance,
    /// A ratio of powers, in dB.
    Gain,
    /// In lux.
    Illuminance,
}

/// How a unit converts to the bare one.
#[derive(Clone, Copy)]
enum Scale {
    /// A power of ten, applied to the decimal text so that `10 ms` and `0.01` are the same number.
    Ten(i32),
    Times(f64),
    Over(f64),
}

use Quantity::*;
use Scale::{Over, Ten, Times};

/// Each unit's spellings, the usual one first, and its scale.
type Units = &'static [(&'static str, Scale)];

/// Each quantity with its name and its units, the bare one first.
#[rustfmt::skip]
const QUANTITIES: [(Quantity, &str, Units); 22] = [
    (Ratio, "a number", &[("1", Ten(0)), ("%", Ten(-2))]),
    (Length, "a length", &[
        ("m metre metres meter meters", Ten(0)), ("km", Ten(3)), ("cm", Ten(-2)), ("mm", Ten(-3)), ("um", Ten(-6)),
        ("nm", Ten(-9)), ("ft", Times(0.3048)), ("mi", Times(1609.344)),
    ]),
    (Time, "a time", &[
        ("s sec second seconds", Ten(0)), ("ms msec", Ten(-3)), ("us", Ten(-6)), ("ns", Ten(-9)), ("ps", Ten(-12)),
        ("min", Times(60.0)), ("h", Times(3600.0)),
    ]),
    (Speed, "a speed", &[("m/s", Ten(0)), ("km/h kmh kph km/hr", Over(3.6)), ("mph mi/h", Times(0.44704)), ("ft/s", Times(0.3048))]),
    (Acceleration, "an acceleration", &[("m/s^2 m/s/s", Ten(0)), ("km/h/s", Over(3.6)), ("g", Times(9.80665))]),
    (Angle, "an angle", &[
        ("deg ° degree degrees", Ten(0)), ("rad radian radians", Times(180.0 / std::f64::consts::PI)),
        ("mrad", Times(0.18 / std::f64::consts::PI)),
    ]),
    (Area, "an area", &[("m^2", Ten(0)), ("cm^2", Ten(-4)), ("mm^2", Ten(-6)), ("um^2", Ten(-12))]),
    (Power, "a power", &[("W", Ten(0)), ("kW", Ten(3)), ("mW", Ten(-3)), ("uW", Ten(-6))]),
    (Frequency, "a frequency", &[("Hz fps", Ten(0)), ("kHz", Ten(3)), ("MHz", Ten(6)), ("GHz", Ten(9))]),
    (Current, "a current", &[("A", Ten(0)), ("mA", Ten(-3)), ("uA", Ten(-6)), ("nA", Ten(-9)), ("pA", Ten(-12))]),
    (Responsivity, "a responsivity", &[("A/W mA/mW", Ten(0)), ("mA/W", Ten(-3))]),
    (Rainfall, "a rainfall", &[("mm/h mm/hr", Ten(0)), ("in/h", Times(25.4))]),
    (Extinction, "an extinction", &[
        ("/m 1/m m^-1", Ten(0)), ("/km 1/km km^-1", Ten(-3)), ("dB/km", Times(std::f64::consts::LN_10 / 1e4)),
    ]),
    (Temperature, "a temperature", &[("K", Ten(0))]),
    (CapacitancePerArea, "a capacitance per area", &[("F/m^2", Ten(0)), ("pF/cm^2", Ten(-8)), ("pF/mm^2", Ten(-6))]),
    (Conductance, "a conductance", &[("S", Ten(0)), ("mS", Ten(-3))]),
    (PowerLevel, "a power level", &[("dBm", Ten(0))]),
    (LuminousFlux, "a luminous flux", &[("lm lumen lumens", Ten(0)), ("klm", Ten(3))]),
    (LuminousIntensity, "a luminous intensity", &[("cd candela", Ten(0)), ("kcd", Ten(3)), ("mcd", Ten(-3))]),
    (Irradiance, "an irradiance", &[("W/m^2", Ten(0)), ("kW/m^2", Ten(3)), ("mW/cm^2", Ten(1))]),
    (Gain, "a gain in dB", &[("dB", Ten(0))]),
    (Illuminance, "an illuminance", &[("lx lux", Ten(0)), ("klx", Ten(3))]),
];

/// Real units that differ only in letter case from one above, and by a factor of 10⁹ in value.
const AMBIGUOUS: [(&str, &str); 5] = [("MW", "mW"), ("MA", "mA"), ("Mm", "mm"), ("Ms", "ms"), ("mHz", "MHz")];

impl Quantity {
    fn units(self) -> Units {
        QUANTITIES[self as usize].2
    }

    /// The name comes with its article, as in "a length".
    pub(crate) fn noun(self) -> &'static str {
        QUANTITIES[self as usize].1
    }

    /// The unit of a number that is written without one.
    pub(crate) fn bare_unit(self) -> &'static str {
        self.unit_names().next().unwrap_or_default()
    }

    pub(crate) fn unit_names(self) -> impl Iterator<Item = &'static str> {
        self.units().iter().filter_map(|(spellings, _)| spellings.split(' ').next())
    }

    pub(crate) fn spellings(self) -> impl Iterator<Item = &'static str> {
        self.units().iter().flat_map(|(spellings, _)| spellings.split(' ')).filter(|unit| *unit != "1")
    }

    fn scale(self, unit: &str, equal: fn(&str, &str) -> bool) -> Option<Scale> {
        let is_it =
            |spellings: &str| spellings.split(' ').any(|name| name != "1" && equal(&name.replace('^', ""), unit));
        self.units().iter().find(|(spellings, _)| is_it(spellings)).map(|&(_, scale)| scale)
    }

    /// A finite value in the bare unit.
    pub(crate) fn parse(self, text: &str) -> Result<f64, String> {
        // Nearly all numbers of a large scenario are bare.
        if text.bytes().all(|byte| byte.is_ascii_digit() || b".-".contains(&byte))
            && let Some(value) = text.parse::<f64>().ok().filter(|value| value.is_finite())
        {
            return Ok(value + 0.0);
        }
        let (number, written) = split(text).map_err(|cause| format!("expected {}, but {cause}", self.noun()))?;
        let value = match self.scale_of(&written)? {
            Ten(0) => number.parse().ok(),
            Ten(shift) => {
                let (digits, exponent) = number.split_once(['e', 'E']).unwrap_or((&number, "0"));
                exponent.parse::<i32>().ok().and_then(|e| format!("{digits}e{}", e.saturating_add(shift)).parse().ok())
            }
            Times(factor) => number.parse::<f64>().ok().map(|value| value * factor),
            Over(divisor) => number.parse::<f64>().ok().map(|value| value / divisor),
        };
        // Adding 0 turns −0 into 0.
        let value = value.filter(|value: &f64| value.is_finite()).map(|value| value + 0.0);
        value.ok_or_else(|| format!("`{}` is not a finite number", shorten(text)))
    }

    fn scale_of(self, written: &str) -> Result<Scale, String> {
        if written.is_empty() {
            return Ok(Ten(0));
        }
        let unit = fold(written);
        if let Some(scale) = self.scale(&unit, |a, b| a == b) {
            return Ok(scale);
        }
        let written = shorten(written);
        if let Some(scale) = self.scale(&unit, str::eq_ignore_ascii_case) {
            return match AMBIGUOUS.iter().find(|(real, _)| *real == unit) {
                Some((_, likely)) => {
                    Err(format!("`{written}` is ambiguous: `M` is mega and `m` milli; write `{likely}`"))
                }
                None => Ok(scale),
            };
        }
        let allowed = match self {
            Ratio => "it takes no unit but %".to_owned(),
            _ => format!("its units: {}", self.unit_names().collect::<Vec<_>>().join(", ")),
        };
        Err(match QUANTITIES.iter().find(|(other, ..)| other.scale(&unit, |a, b| a == b).is_some()) {
            Some((_, other, _)) => {
                format!("expected {}, but `{written}` is the unit of {other}\n{allowed}", self.noun())
            }
            None => format!("unknown unit `{written}` for {}\n{allowed}", self.noun()),
        })
    }
}

/// One spelling for the many ways to write a square, a micro and a degree.
fn fold(unit: &str) -> String {
    let kept = unit.chars().filter(|&c| !c.is_whitespace() && !"^*".contains(c));
    kept.map(|character| match character {
        '²' => '2',
        '¹' => '1',
        '⁻' => '-',
        'µ' | 'μ' | 'Μ' => 'u',
        'º' | '˚' | '◦' | '∘' => '°',
        '⁄' | '∕' => '/',
        other => other,
    })
    .collect()
}

/// The number that starts `text`, in Rust's syntax, and the unit that follows it.
pub fn split(text: &str) -> Result<(String, String), String> {
    let visible = text.trim().chars().filter(|c| !matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}'));
    let plain: String =
        visible.map(|c| if matches!(c, '\u{2010}'..='\u{2015}' | '−' | '﹣' | '－') { '-' } else { c }).collect();
    let sign = usize::from(plain.starts_with(['+', '-']));
    let body = plain[sign..].trim_start();
    let digit_at = |index: usize| body.as_bytes().get(index).is_some_and(u8::is_ascii_digit);
    let run = |from: usize, more: &[u8]| {
        from + body.bytes().skip(from).take_while(|byte| byte.is_ascii_digit() || more.contains(byte)).count()
    };
    let mut end = if digit_at(0) || digit_at(1) && body.starts_with('.') { run(0, b"._") } else { 0 };
    if end > 0 && body[end..].starts_with(['e', 'E']) {
        let digits = end + 1 + usize::from(body[end + 1..].starts_with(['+', '-']));
        end = if digit_at(digits) { run(digits, b"") } else { end };
    }
    let (number, rest) = (format!("{}{}", &plain[..sign], body[..end].replace('_', "")), body[end..].trim_start());
    let shown = || shorten(text);
    if rest.starts_with(',') && digit_at(body.len() - rest.len() + 1) {
        Err(format!("the comma in `{}` is ambiguous; write a decimal point, and no thousands separator", shown()))
    } else if number.parse::<f64>().is_err() {
        Err(format!("`{}` is not a finite number", shown()))
    } else if rest.starts_with(|c: char| c.is_ascii_digit() || c == '\'') && !rest.starts_with("1/") {
        Err(format!("`{}` is not one number; write no thousands separator", shown()))
    } else {
        Ok((number, rest.to_owned()))
    }
}

/// A whole number of 0 or more, which may be written as `1e3`.
pub fn parse_count(text: &str) -> Result<u64, String> {
    let (number, unit) = split(text).map_err(|cause| format!("expected a whole number, but {cause}"))?;
    let exact = |value: &f64| value.fract() == 0.0 && (0.0..=2f64.powi(53)).contains(value);
    let count = number.parse().ok().or_else(|| number.parse().ok().filter(exact).map(|value: f64| value as u64));
    count.filter(|_| unit.is_empty()).ok_or_else(|| match number.parse::<f64>() {
        Ok(value) if value > 2f64.powi(53) && unit.is_empty() => format!("`{}` is far above the limit", shorten(text)),
        _ => format!("expected a whole number of 0 or more, but found `{}`", shorten(text)),
    })
}

/// The shortest text that reads back as `value`.
pub fn show(value: f64) -> String {
    if value == 0.0 || (1e-4..1e7).contains(&value.abs()) { value.to_string() } else { format!("{value:e}") }
}

/// Shows a value to two significant digits.
pub fn roughly(value: f64) -> String {
    show(format!("{value:.1e}").parse().unwrap_or(value))
}
