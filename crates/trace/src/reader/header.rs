//! Reads a trace's header from its attributes and axes.

use hdf5::File;
use serde::de::DeserializeOwned;

use crate::format::layout::{self, Dimension, Quantity, When};
use crate::{Header, Links, SweptKey, SweptValues, TimeAxis, file::h5};

fn malformed(name: &str) -> hdf5::Error {
    format!("its attribute `{name}` is malformed").into()
}

/// An attribute that holds a list in JSON, and may be left out if that is empty.
fn list<T: DeserializeOwned>(file: &File, name: &str) -> hdf5::Result<Vec<T>> {
    if !file.attr_names()?.iter().any(|known| known == name) {
        return Ok(Vec::new());
    }
    serde_json::from_str(&h5::text(file, name)?).map_err(|_| malformed(name))
}

fn random_key(file: &File, name: String) -> hdf5::Result<SweptKey> {
    let dataset = file.dataset(&name)?;
    let values = match dataset.dtype()?.is::<f64>() {
        true => SweptValues::Numbers(dataset.read_raw()?),
        false => SweptValues::Texts(h5::read_texts(&dataset)?),
    };
    Ok(SweptKey { key: h5::text(&dataset, "key")?, units: h5::text(&dataset, "units")?, dataset: name, values })
}

pub fn read_header(file: &File) -> hdf5::Result<Header> {
    let axis = |axis: Dimension| file.dataset(axis.label().name);
    let names = |which| h5::read_texts(&axis(which)?);
    let shard = file.attr("shard").ok().map(|_| h5::text(file, "shard")?.parse().map_err(|_| malformed("shard")));
    let random = list::<String>(file, "random")?.into_iter().map(|name| random_key(file, name));
    let files: serde_json::Map<_, _> =
        serde_json::from_str(&h5::text(file, "file_sha256")?).map_err(|_| malformed("file_sha256"))?;
    let time = axis(Dimension::Time)?;
    let start = time.read_slice_1d::<f64, _>(0..1)?[0];
    let time = match h5::text(file, "shard_time") {
        Ok(text) => serde_json::from_str(&text).map_err(|_| malformed("shard_time"))?,
        Err(_) => TimeAxis::new(start, h5::attribute(file, "time_step")?, time.size()),
    };
    let mut header = Header {
        name: h5::text(file, "name")?,
        description: h5::text(file, "description")?,
        software: h5::text(file, "software")?,
        kernel: h5::text(file, "kernel")?,
        seed: h5::attribute(file, "seed")?,
        scenario: h5::text(file, "scenario")?,
        files: files.into_iter().map(|(path, hash)| (path, hash.as_str().unwrap_or_default().into())).collect(),
        plan: h5::text(file, "plan").ok(),
        outage_ber: file.attr("outage_ber")?.read_raw()?,
        draws: h5::attribute(file, "draws")?,
        sweep: list(file, "sweep")?,
        random: random.collect::<Result<_, _>>()?,
        shard: shard.transpose()?,
        time,
        delay_step: h5::attribute(file, "delay_step")?,
        taps: axis(Dimension::Delay)?.size(),
        bounce_orders: axis(Dimension::Bounce)?.size(),
        paths: axis(Dimension::Path).map_or(0, |paths| paths.size()),
        tx: names(Dimension::Tx)?,
        rx: names(Dimension::Rx)?,
        cameras: axis(Dimension::Camera).map_or(Ok(Vec::new()), |all| h5::read_texts(&all))?,
        actors: names(Dimension::Actor)?,
        components: names(Dimension::Component)?,
        connections: list(file, "connections")?,
        maps: list(file, "maps")?,
        stored: match axis(Dimension::Lit) {
            Ok(lit) => Links::Lit {
                links: lit.size(),
                parts: axis(Dimension::LitPart)?.size(),
                images: axis(Dimension::Seen).map_or(0, |seen| seen.size()),
            },
            Err(_) => Links::All,
        },
        ray_components: file.dataset(layout::RAY_COMPONENT.name).map_or(Ok(Vec::new()), |rays| rays.read_raw())?,
        quantities: Vec::new(),
    };
    let recorded = |&quantity: &Quantity| match quantity.declared().when {
        When::Required => true,
        When::OnlyLit => header.is_lit(),
        _ => file.link_exists(&header.dataset(quantity)),
    };
    // Another map may have the name that a receiver would give to a dataset of this one.
    let is_own = |quantity: &Quantity| {
        header.maps.iter().all(|other| format!("map_{}", other.name) != header.dataset(*quantity))
    };
    let maps = (0..header.maps.len())
        .flat_map(Quantity::of_map)
        .filter(|one| matches!(one, Quantity::Map(_)) || (recorded(one) && is_own(one)));
    header.quantities = Quantity::ALL.iter().copied().filter(recorded).chain(maps).collect();
    if header.draws == 0 || header.combinations() == 0 || header.tx.is_empty() || header.taps == 0 {
        return Err("it has an empty axis".into());
    }
    if header.random.iter().any(|drawn| drawn.values.count() != header.runs()) {
        return Err(malformed("random"));
    }
    Ok(header)
}
