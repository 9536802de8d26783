use super::*;

/// Each has 0.2 A/W at 400 nm and 0.6 A/W at 800 nm.
pub const LAYOUTS: [&str; 17] = [
    "wavelength,responsivity\n400,0.2\n800,0.6\n",
    "400 0.2\n800 0.6\n",
    "\u{feff}Wavelength [µm];R [mA/W]\r\n0,8;600\r\n0,4;200\r\n",
    "# Diode 7\nresponse\tlambda\n0.2\t4e-7\n0.6\t8e-7\n",
    ",wavelength_nm,value\n0,400,0.2\n1,800,0.6\n",
    "Wavelength,Responsivity\nnm,mA/W\n400,200\n800,600\n",
    "nm,A/W,Remarks\n400,0.2,ok\n600,,7\n800,0.6,\n",
    "Pixel,Wavelength,QE [%],Response\n1,400,62,0.2\n2,800,93,0.6\n",
    "nm,mA/W\n400,190\n400,210\n800,600\n",
    "Wavelength (nm),Quantum efficiency\n400,0.619921\n800,0.9298815\n",
    "nm;E.Q.E.\n400;61,9921\n800;92,98815\n",
    "Data from a Node\n\nXAxis mode: Wavelengths\nTrigger mode: 4\n>>>>>Begin Data<<<<<\n400,00\t0,20\n800,00\t0,60\n",
    "Range 200 1100\n>>>>>Begin Data<<<<<\n400 0.2\n800 0.6\n>>>>>End Data<<<<<\nCalibration\n7\n",
    "#Maker\n[SpectrumHeader]\n#XAxisUnit;nm_air\n[Data]\n4e2;2e-1\n8e2;6e-1\n[EndOfFile]",
    "Time [ms]: 6\nWave ;Dark ;Response;Note\n[nm] ;[counts] ;[A/W]\n\n 400; 7; 0.2;0\n 800; 7; 0.6;0\n",
    "Model\tA\nCCT\t5000\n400nm\t0.2\n800nm\t0.6\n\nGain\t2\n",
    "Wavelength,380\nGain,high\nDate,today\n\nWavelength,Value\n400,0.2\n800,0.6\nEND\n",
];

fn table(content: &str, measure: Measure) -> Result<SpectrumFile> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.csv"), content).unwrap();
    read(&folder.path().join("a.csv"), measure)
}

#[test]
fn every_usual_layout_gives_the_same_curve() {
    for content in LAYOUTS {
        let found = table(content, Measure::Responsivity).unwrap_or_else(|error| panic!("{error}\n{content}"));
        assert!((found.spectrum.at(500e-9) - 0.3).abs() < 1e-12 && found.warnings.is_empty(), "{content}{found:?}");
        assert_eq!(found.spectrum.at(900e-9), 0.0);
    }
    for content in ["W\tD\tS\tP\n400\t7\t9\t2\n800\t7\t8\t1\n", "nm,photons\n400,1\n800,1\n"] {
        let SpectrumFile { spectrum, warnings, .. } = table(content, Measure::Power).unwrap();
        assert!((spectrum.at(500e-9) / spectrum.at(600e-9) - 7.0 / 6.0).abs() < 1e-12 && warnings.is_empty());
    }
}

#[test]
fn what_is_no_spectrum_is_refused_at_its_line() {
    for (content, wanted) in [
        ("wavelength\n400\n500\n", ":1: expected 2 columns"),
        ("wavelength,value\n400,1\n400,2\n", "two wavelengths"),
        ("wavelength,value\n400,0\n500,-30\n", ":3: the value -30 is below 0"),
        ("wavelength,value\nnm,dB\n400,0\n500,30\n", "decibels"),
        ("wavelength,value\n400,0\n500,0\n", "all 0"),
        ("wavelength [m],value\n400,1\n500,1\n", ":2: the wavelength 400 is not"),
        ("wavelength,response [%]\n400,50\n500,100\n", "should be in A/W"),
        ("#XAxisUnit;eV\n[Data]\n1.5;1\n3;1\n", "`#XAxisUnit;eV` should be a wavelength"),
        ("THz,value\n400,1\n500,1\n", "`THz` should be a wavelength"),
        ("400,1\n500,1\n[Dark]\n400,2\n", ":3: `[Dark]` ends the table, but line 4 has more rows"),
        ("{\"nm\": [400, 500]}", "this is JSON; a spectrum is"),
    ] {
        let error = table(content, Measure::Responsivity).expect_err(content).to_string();
        assert!(error.contains(wanted), "{error}");
    }
}

#[test]
fn what_is_only_suspect_gets_a_warning() {
    let led = |dark: f64| {
        let counts = |nm: i32| dark + 50_000.0 * (-(f64::from(nm - 630) / 12.0).powi(2)).exp();
        (200..=1100).step_by(5).map(|nm| format!("{nm},{:.2}\n", counts(nm))).collect::<String>()
    };
    for (content, measure, wanted) in [
        (&*led(3000.0), Measure::Power, "does not fall to 0 at 200 and 1100 nm"),
        (&led(0.0), Measure::Power, ""),
        ("wavelength,value\n400,0.3\n900,1\n", Measure::Power, ""),
        ("wavelength,value\n400,0.3\n900,1\n", Measure::Responsivity, "taken as A/W"),
        ("400,0.37\n900,0.85\n", Measure::Responsivity, "`quantum efficiency`"),
        ("nm,relative QE (%)\n400,30\n900,100\n", Measure::Responsivity, "absolute quantum efficiency"),
        ("wavelength,a,b\n400,1,2\n500,2,1\n", Measure::Power, "column `a` is read, and not `b`"),
        ("400,1\n400,2\n500,1\n", Measure::Power, "lines 1 and 2"),
        ("400,1\n450,NaN\n500,1\n", Measure::Power, "line 2 has no value"),
        ("200,-3\n400,9\n500,1\n", Measure::Power, "-3 on line 1"),
    ] {
        let warnings = table(content, measure).unwrap().warnings;
        assert!(
            warnings.len() == usize::from(!wanted.is_empty()) && warnings.concat().contains(wanted),
            "{warnings:?}"
        );
    }
}
