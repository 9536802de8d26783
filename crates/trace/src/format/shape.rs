//! The names, axes and sizes of a trace's datasets, which depend on how it stores its links.

use std::borrow::Cow;

use crate::{Dimension, Header, Links, Quantity};

impl Header {
    /// The name of the dataset. A list of lit links has other axes than the matrix, and so has another name.
    pub fn dataset(&self, quantity: Quantity) -> Cow<'static, str> {
        match quantity.map() {
            Some(map) => format!("map_{}{}", self.maps[map].name, quantity.name()).into(),
            _ if self.is_lit() && quantity.is_of_links() => format!("lit_{}", quantity.name()).into(),
            _ if self.is_lit() && quantity.is_of_images() => format!("seen_{}", quantity.name()).into(),
            _ => quantity.name().into(),
        }
    }

    /// The name of the dimension scale of `axis`.
    pub fn axis_name(&self, axis: Dimension) -> Cow<'static, str> {
        match axis {
            Dimension::MapX(map) | Dimension::MapY(map) => self.dataset(Quantity::Map(map)) + axis.label().name,
            _ => axis.label().name.into(),
        }
    }

    /// The axes of `quantity` after run and time.
    pub fn axes(&self, quantity: Quantity) -> Cow<'static, [Dimension]> {
        use Dimension::*;
        let all = quantity.declared().axes;
        match (quantity.map(), &self.stored) {
            (Some(map), _) => vec![Tx, MapY(map), MapX(map)].into(),
            (_, Links::All) => all.into(),
            (_, Links::Lit { .. }) if quantity.is_of_images() => [&[Seen], &all[2..]].concat().into(),
            _ if !quantity.is_of_links() => all.into(),
            (_, Links::Chosen(_)) => {
                all.iter().filter(|&&axis| axis != Rx).map(|&axis| if axis == Tx { Lit } else { axis }).collect()
            }
            (_, Links::Lit { .. }) => {
                let list = if all.contains(&Component) { LitPart } else { Lit };
                let rest = all.iter().copied().filter(|axis| ![Rx, Tx, Component].contains(axis));
                [list].into_iter().chain(rest).collect()
            }
        }
    }

    /// The list along which `quantity` runs, if it has one that differs in length between snapshots.
    pub fn list_of(&self, quantity: Quantity) -> Option<Dimension> {
        let first = self.axes(quantity).first().copied();
        first.filter(|axis| self.is_lit() && matches!(axis, Dimension::Lit | Dimension::LitPart | Dimension::Seen))
    }

    /// How many values of `quantity` each place on its first axis after run and time has.
    pub fn row_width(&self, quantity: Quantity) -> usize {
        self.axes(quantity).iter().skip(1).map(|&axis| self.length(axis)).product()
    }

    /// How many places `axis` has.
    pub fn length(&self, axis: Dimension) -> usize {
        match axis {
            Dimension::Run => self.runs(),
            Dimension::Time => self.time.count,
            Dimension::Rx => self.rx.len(),
            Dimension::Tx => self.tx.len(),
            Dimension::Delay => self.taps,
            Dimension::Component => self.components.len(),
            Dimension::Bounce => self.bounce_orders,
            Dimension::Actor => self.actors.len(),
            Dimension::Connection => self.connections.len(),
            Dimension::Xyz => 3,
            Dimension::Uv => 2,
            Dimension::Path => self.paths,
            Dimension::Camera => self.cameras.len(),
            Dimension::Seen => {
                if let Links::Lit { images, .. } = self.stored {
                    images
                } else {
                    0
                }
            }
            Dimension::MetadataRow => 1,
            Dimension::Ray => self.ray_components.len(),
            Dimension::MapX(map) => self.maps[map].columns,
            Dimension::MapY(map) => self.maps[map].rows,
            Dimension::Lit | Dimension::LitPart => match self.stored {
                Links::Lit { links, .. } if axis == Dimension::Lit => links,
                Links::Lit { parts, .. } => parts,
                _ => self.links(),
            },
        }
    }

    /// The shape of `quantity` over so many runs and times.
    pub fn shape(&self, quantity: Quantity, runs: usize, times: usize) -> Vec<usize> {
        [runs, times].into_iter().chain(self.axes(quantity).iter().map(|&axis| self.length(axis))).collect()
    }

    /// How many values of `quantity` one snapshot has.
    pub fn width(&self, quantity: Quantity) -> usize {
        self.axes(quantity).iter().fold(1, |width, &axis| width.saturating_mul(self.length(axis)))
    }

    /// The bytes of `quantity` in one snapshot, before compression.
    pub fn bytes(&self, quantity: Quantity) -> usize {
        self.width(quantity).saturating_mul(quantity.storage().bytes())
    }

    /// The bytes of one snapshot, before compression.
    pub fn snapshot_bytes(&self) -> usize {
        self.quantities.iter().fold(0, |bytes, &quantity| bytes.saturating_add(self.bytes(quantity)))
    }
}
