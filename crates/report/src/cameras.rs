//! What some cameras see over one run.

use std::collections::BTreeMap;

use serde_json::{Value, json};

use super::choice::Choice;
use super::reading::Run;
use super::series::{Envelope, floats};
use vvlc_base::Result;
use vvlc_trace::{Block, ImageSummary, Quantity, Span};

/// One lamp in one camera.
#[derive(Clone)]
struct Track {
    /// At the first snapshot of each bin: its centre, its size, and its flags as the bits of a number.
    boxes: Vec<[f32; 5]>,
    /// Of its SNR and its bit rate.
    curves: [Envelope; 2],
}

pub fn of(run: &Run, choice: &Choice) -> Result<Value> {
    use Quantity::*;
    if choice.cameras.is_empty() {
        return Ok(json!([]));
    }
    let (trace, bins) = (run.trace.whole(), run.bins);
    let blank = Track { boxes: vec![[f32::NAN; 5]; bins.count()], curves: [Envelope::new(bins), Envelope::new(bins)] };
    let pairs = choice.cameras.iter().flat_map(|(camera, lamps)| lamps.iter().map(move |&tx| (*camera, tx)));
    let mut tracks: BTreeMap<_, _> = pairs.map(|pair| (pair, blank.clone())).collect();
    let figures = [ImageCentre, ImageSize, PixelSnrDb, CameraBitRate];
    let wanted = [&figures[..], &ImageSummary::FLAGS, &Quantity::SEEN_IMAGES].concat();
    Run { trace, ..*run }.spans(1, ImageCentre, |span| {
        let mut block = Block::new(&Vec::from_iter(wanted.iter().copied().filter(|&of| trace.header.has(of))));
        trace.read_into(&span, &mut block)?;
        let ([centres, sizes, snrs, rates], flags) =
            (figures.map(|of| block.singles(of)), ImageSummary::FLAGS.map(|of| block.singles(of)));
        block.images(&trace.header, |snapshot, pair, at| {
            let (Some(Track { boxes, curves }), time) = (tracks.get_mut(&pair), span.at(snapshot).1) else { return };
            curves.iter_mut().zip([snrs, rates]).for_each(|(curve, values)| curve.add(time, values[at]));
            if time % bins.stride == 0 {
                let bits = flags.iter().rev().fold(0.0, |bits, flag| 2.0 * bits + flag[at]);
                boxes[time / bins.stride] =
                    [centres[2 * at], centres[2 * at + 1], sizes[2 * at], sizes[2 * at + 1], bits];
            }
        });
        Ok(())
    })?;
    let pixels = trace.read::<f64>(CameraPixels, &Span { runs: run.index..run.index + 1, times: 0..1 })?;
    let view = |&(camera, ref lamps): &(usize, Vec<usize>)| {
        let lamp = |&tx: &usize| {
            let Track { boxes, curves: [snr, rate] } = &tracks[&(camera, tx)];
            json!({"name": trace.header.tx[tx], "index": tx, "boxes": floats(boxes.iter().flatten().copied()), "snr": snr.json(), "rate": rate.json()})
        };
        json!({"name": trace.header.cameras[camera], "index": camera, "pixels": pixels[2 * camera..][..2], "lamps": lamps.iter().map(lamp).collect::<Value>()})
    };
    Ok(choice.cameras.iter().map(view).collect())
}
