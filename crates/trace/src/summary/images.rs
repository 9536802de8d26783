//! What each camera saw of each lamp.

use std::collections::BTreeMap;

use crate::{Block, Episodes, Extent, Header, Quantity};

/// One lamp in one camera, while it is in sight.
#[derive(Clone, Debug, Default)]
pub struct ImageSummary {
    /// At how many snapshots that is.
    pub snapshots: u64,
    /// In pixels.
    pub height: Extent,
    /// In its brightest pixel.
    pub snr_db: Extent,
    /// In bit/s.
    pub bit_rate: Extent,
    /// When it has each of the [`Self::FLAGS`].
    pub flagged: [Episodes; 3],
}

impl ImageSummary {
    /// What limits its reception.
    pub const FLAGS: [Quantity; 3] = [Quantity::ImageSaturated, Quantity::ImageTooSmall, Quantity::ImageShared];
    pub(super) const FIGURES: [Quantity; 4] =
        [Quantity::ImageCentre, Quantity::ImageSize, Quantity::PixelSnrDb, Quantity::CameraBitRate];

    /// Adds a `block` to `all`, which are known by their camera and their lamp.
    pub(super) fn add(all: &mut BTreeMap<(usize, usize), Self>, header: &Header, block: &Block) {
        let ([_, sizes, snrs, rates], flags) =
            (Self::FIGURES.map(|of| block.singles(of)), Self::FLAGS.map(|of| block.singles(of)));
        block.images(header, |snapshot, pair, at| {
            let (image, (run, time)) = (all.entry(pair).or_default(), block.span.at(snapshot));
            image.snapshots += 1;
            image.height.add(sizes[2 * at + 1].into());
            image.snr_db.add(snrs[at].into());
            image.bit_rate.add(rates[at].into());
            image
                .flagged
                .iter_mut()
                .zip(flags)
                .filter(|(_, flags)| flags[at] > 0.0)
                .for_each(|(when, _)| when.add(run, time));
        });
    }
}
