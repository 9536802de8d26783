//! The keys of a camera.

use super::*;

tables! {
    pub struct CameraKeys {
        offset: DVec3 = OFFSET,
        azimuth: f64 = AZIMUTH,
        elevation: f64 = ELEVATION,
        roll: f64 = ROLL,
        pixels: Option<Placed<Vec<u64>>> = optional(Kind::List(&Kind::Count { min: 1, max: 1 << 16 }), "The columns and the rows of its sensor; by default [1920, 1080]")
            .elsewhere(&["resolution"]),
        pixel_pitch: f64 = default(Range::new(Length, 1e-7, 1e-3).usually("um").kind(), "3 um", "Between pixels").elsewhere(&["pixel_size"]),
        focal_length: f64 = default(Range::new(Length, 1e-4, 0.9).usually("mm").kind(), "6 mm", "With the sensor's size, it sets the field of view")
            .elsewhere(&["fov"]),
        f_number: f64 = default(Range::new(Ratio, 0.5, 1e3).kind(), "2", "The focal length over the aperture's diameter").elsewhere(&["aperture"]),
        exposure: Placed<f64> = default(Range::new(Time, 1e-9, 1.0).usually("us").kind(), "100 us", "How long each row collects light"),
        row_time: Placed<f64> = default(Range::new(Time, 0.0, 0.1).usually("us").kind(), "15 us", "From one row to the next; 0 is a global shutter")
            .elsewhere(&["shutter", "line_time"]),
        frame_rate: f64 = default(Range::new(Frequency, 1e-3, 1e9).kind(), "30", "Frames in a second").elsewhere(&["fps"]),
        efficiency: f64 = default(Range::positive(Ratio, 1.0).usually("%").kind(), "0.5", "Electrons for each photon at the lens"),
        read_noise: f64 = default(Range::new(Ratio, 0.0, 1e12).kind(), "3", "The noise of a pixel in the dark, in electrons"),
        full_well: f64 = default(Range::new(Ratio, 1.0, 1e12).kind(), "10000", "The most electrons that a pixel holds"),
        blur: f64 = default(Range::new(Ratio, 0.0, 1e3).kind(), "0.7", "The standard deviation of the lens's blur, in pixels"),
    }
}
