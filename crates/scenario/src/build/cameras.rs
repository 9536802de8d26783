//! Builds a camera.

use super::*;

/// Full HD.
const USUAL_PIXELS: [f64; 2] = [1920.0, 1080.0];

pub fn camera(name: &str, keys: &CameraKeys) -> Result<Camera> {
    let pixels = match keys.pixels.as_ref().map(|list| (list, &list[..])) {
        Some((_, &[columns, rows])) => DVec2::new(columns as f64, rows as f64),
        Some((list, _)) => return Err(list.error("expected the columns and the rows, such as [1920, 1080]")),
        None => USUAL_PIXELS.into(),
    };
    let CameraKeys { pixel_pitch, focal_length, f_number, frame_rate, efficiency, read_noise, full_well, blur, .. } =
        *keys;
    let (exposure, row_time) = (*keys.exposure, *keys.row_time);
    let readout = format!("reading {} rows", pixels.y);
    for (what, seconds, key) in
        [("the exposure", exposure, &keys.exposure), (&readout, pixels.y * row_time, &keys.row_time)]
    {
        // The margin admits a frame's time that was rounded, such as 33.34 ms.
        if seconds * frame_rate > 1.001 {
            let [taken, frame] = [seconds, 1.0 / frame_rate].map(|seconds| (seconds * 1e3) as f32);
            return Err(key.error(format!(
                "{what} takes {taken} ms, but a frame lasts only {frame} ms\nshorten it, or lower the `frame_rate`"
            )));
        }
    }
    let sensor = vvlc_optics::Camera {
        pixels,
        pixel_pitch,
        focal_length,
        f_number,
        exposure,
        row_time,
        frame_rate,
        efficiency,
        read_noise,
        full_well,
        blur,
    };
    Ok(Camera { name: name.to_owned(), mount: mount(keys.offset, keys.azimuth, keys.elevation, keys.roll), sensor })
}
