//! Writes a trace's header: its attributes, its axes, and its datasets while they are still empty.

use hdf5::types::{TypeDescriptor, VarLenArray};
use hdf5::{Dataset, Extent, File, H5Type, ObjectReference1, Result};
use serde_json::{Map, Value, json};

use super::checkpoint::Checkpoint;
use crate::block::{deflate, lit};
use crate::file::h5;
use crate::format::layout::{self, Dimension, Label, Storage, When};
use crate::{Header, SweptKey, SweptValues, Tiling};

/// How many values of a long axis are in memory at once.
const SLAB: usize = 1 << 14;

pub fn write(file: &File, header: &Header, tiling: Tiling) -> Result<()> {
    let attributes = write_attributes(file, header)?;
    let mut skeleton = Skeleton { file, header, scales: Vec::new(), axes: Map::new(), dark: Map::new() };
    skeleton.write_axes()?;
    skeleton.write_study()?;
    let snapshots_done = skeleton.numbers(layout::SNAPSHOTS_DONE, Dimension::Run, |_| 0_i64)?;
    Checkpoint(&snapshots_done).create()?;
    skeleton.create_columns(tiling)?;
    skeleton.write_metadata(attributes)?;
    for scale in skeleton.scales.iter().filter(|scale| !scale.users.is_empty()) {
        scale.dataset.new_attr_builder().with_data(&scale.users).create("REFERENCE_LIST")?;
    }
    Ok(())
}

/// Returns a copy of those that never change. A number is a list of decimal texts there, since JSON readers round.
fn write_attributes(file: &File, header: &Header) -> Result<Map<String, Value>> {
    let mut copy = Map::new();
    let mut note = |name: &str, value: Value| copy.insert(name.into(), value);
    h5::set_attribute(file, "complete", &0_i64)?;
    h5::set_attribute(file, "seed", &header.seed)?;
    note("seed", json!([header.seed.to_string()]));
    let version =
        if header.is_lit() || header.time.is_cut() || header.rx.is_empty() { layout::FORMAT_VERSION } else { 1 };
    for (name, count) in [("format_version", version), ("draws", header.draws as i64)] {
        h5::set_attribute(file, name, &count)?;
        note(name, json!([count.to_string()]));
    }
    let (time_step, delay_step) = ([header.time.step], [header.delay_step]);
    for (name, numbers) in
        [("time_step", &time_step[..]), ("delay_step", &delay_step), ("outage_ber", &header.outage_ber)]
    {
        match numbers {
            [one] => h5::set_attribute(file, name, one)?,
            several => drop(file.new_attr_builder().with_data(several).create(name)?),
        }
        note(name, numbers.iter().map(|number| format!("{number:e}")).collect());
    }
    let files = Map::from_iter(header.files.iter().map(|(path, hash)| (path.clone(), hash.as_str().into())));
    let random: Vec<_> = header.random.iter().map(|drawn| &drawn.dataset).collect();
    let texts = [
        ("shard", header.shard.map(|shard| shard.to_string())),
        ("shard_time", header.time.is_cut().then(|| json!(header.time).to_string())),
        ("maps", (!header.maps.is_empty()).then(|| json!(header.maps).to_string())),
        ("plan", header.plan.clone()),
        ("name", Some(header.name.clone())),
        ("description", Some(header.description.clone())),
        ("software", Some(header.software.clone())),
        ("kernel", Some(header.kernel.clone())),
        ("scenario", Some(header.scenario.clone())),
        ("file_sha256", Some(Value::from(files).to_string())),
        ("random", (!random.is_empty()).then(|| json!(random).to_string())),
        ("connections", (!header.connections.is_empty()).then(|| json!(header.connections).to_string())),
        ("sweep", Some(serde_json::to_string(&header.sweep).map_err(|error| error.to_string())?)),
    ];
    for (name, text) in texts.into_iter().filter_map(|(name, text)| Some((name, h5::variable_text(&text?)))) {
        h5::set_attribute(file, name, &text)?;
        note(name, text.as_str().into());
    }
    Ok(copy)
}

/// An entry of a dimension scale's `REFERENCE_LIST`.
#[derive(Clone, H5Type)]
#[repr(C)]
struct ScaleUser {
    dataset: ObjectReference1,
    dimension: u32,
}

struct Scale {
    axis: Dimension,
    dataset: Dataset,
    reference: ObjectReference1,
    users: Vec<ScaleUser>,
}

struct Skeleton<'a> {
    file: &'a File,
    header: &'a Header,
    scales: Vec<Scale>,
    /// The names of each dataset's axes.
    axes: Map<String, Value>,
    /// The value of a dark link, for each dataset of links.
    dark: Map<String, Value>,
}

/// One more than the longest text, since Octave takes the last byte for a terminator.
fn text_width(texts: &[String]) -> usize {
    texts.iter().map(String::len).max().unwrap_or(0) + 1
}

impl Skeleton<'_> {
    fn write_axes(&mut self) -> Result<()> {
        let header = self.header;
        let first_run = header.study_runs().start;
        self.numbers(Dimension::Run.label(), Dimension::Run, |run| (first_run + run) as i64)?;
        self.numbers(Dimension::Time.label(), Dimension::Time, |index| header.time.at(index))?;
        self.numbers(Dimension::Delay.label(), Dimension::Delay, |tap| tap as f64 * header.delay_step)?;
        self.numbers(Dimension::Bounce.label(), Dimension::Bounce, |order| order as i64)?;
        if header.paths > 0 {
            self.numbers(Dimension::Path.label(), Dimension::Path, |place| place as i64)?;
        }
        let xyz = ["x", "y", "z"].map(String::from).to_vec();
        let named = [
            (Dimension::Tx, &header.tx),
            (Dimension::Rx, &header.rx),
            (Dimension::Actor, &header.actors),
            (Dimension::Component, &header.components),
            (Dimension::Xyz, &xyz),
        ];
        for (axis, names) in named {
            self.texts(axis.label(), axis, names)?;
        }
        if !header.connections.is_empty() {
            self.texts(Dimension::Connection.label(), Dimension::Connection, &header.connection_names())?;
        }
        if !header.cameras.is_empty() {
            self.texts(Dimension::Camera.label(), Dimension::Camera, &header.cameras)?;
            self.texts(Dimension::Uv.label(), Dimension::Uv, &["u", "v"].map(String::from))?;
        }
        if header.quantities.iter().any(|quantity| quantity.declared().when == When::Rays) {
            self.numbers(Dimension::Ray.label(), Dimension::Ray, |ray| ray as i64)?;
            self.numbers(layout::RAY_COMPONENT, Dimension::Ray, |ray| i64::from(header.ray_components[ray]))?;
        }
        for (map, grid) in header.maps.iter().enumerate() {
            for (axis, metres) in [(Dimension::MapX(map), grid.xs()), (Dimension::MapY(map), grid.ys())] {
                let label = Label { name: &header.axis_name(axis), ..axis.label() };
                self.numbers(label, axis, |index| metres[index])?;
            }
        }
        for &list in lit::lists(header) {
            let builder = self.file.new_dataset::<i32>().chunk(lit::SCALE_CHUNK).shuffle().deflate(1);
            let scale = builder.shape([Extent::resizable(0)]).create(list.label().name)?;
            // Some readers fail on an axis without a place.
            lit::lengthen_scale(&scale, 1)?;
            self.describe(&scale, list.label(), &[list])?;
        }
        Ok(())
    }

    /// Each run's place in the study.
    fn write_study(&mut self) -> Result<()> {
        let header = self.header;
        self.numbers(layout::COMBINATION, Dimension::Run, |run| header.combination_and_draw(run).0 as i64)?;
        self.numbers(layout::DRAW, Dimension::Run, |run| header.combination_and_draw(run).1 as i64)?;
        for (key, swept) in header.sweep.iter().enumerate() {
            self.values_of(swept, "swept", |run| header.value_index(key, header.combination_and_draw(run).0))?;
        }
        header.random.iter().try_for_each(|drawn| self.values_of(drawn, "random", |run| run))
    }

    /// `index` says which of the key's values a run has.
    fn values_of(&mut self, varied: &SweptKey, kind: &str, index: impl Fn(usize) -> usize) -> Result<()> {
        let description = format!("Value of the {kind} key {} in each run", varied.key);
        let label = Label { name: &varied.dataset, units: &varied.units, description: &description };
        let dataset = match &varied.values {
            SweptValues::Numbers(numbers) => self.numbers(label, Dimension::Run, |run| numbers[index(run)])?,
            SweptValues::Texts(texts) => self.text_of_each_run(label, texts, index)?,
        };
        h5::set_text(&dataset, "key", &varied.key)
    }

    /// Octave's `load` sees no attributes, so it finds them here, with the axes of the other datasets.
    fn write_metadata(&mut self, attributes: Map<String, Value>) -> Result<()> {
        let text = json!({"attributes": attributes, "axes": self.axes, "dark": self.dark}).to_string();
        self.numbers(Dimension::MetadataRow.label(), Dimension::MetadataRow, |row| row as i64)?;
        self.texts(layout::METADATA, Dimension::MetadataRow, &[text])
    }

    fn texts(&mut self, label: Label, axis: Dimension, texts: &[String]) -> Result<()> {
        let builder = self.file.new_dataset_builder().empty_as(TypeDescriptor::FixedAscii(text_width(texts)));
        let dataset = builder.shape(texts.len()).create(label.name)?;
        h5::write_texts(&dataset, texts)?;
        self.describe(&dataset, label, &[axis])
    }

    fn numbers<T: H5Type>(&mut self, label: Label, axis: Dimension, value: impl Fn(usize) -> T) -> Result<Dataset> {
        let length = self.header.length(axis);
        let dataset = self.file.new_dataset::<T>().no_chunk().shape(length).create(label.name)?;
        for start in (0..length).step_by(SLAB) {
            let slab = start..length.min(start + SLAB);
            dataset.write_slice(&slab.clone().map(&value).collect::<Vec<_>>(), slab)?;
        }
        self.describe(&dataset, label, &[axis])?;
        Ok(dataset)
    }

    /// Compressed, since a long text may be repeated over many runs.
    fn text_of_each_run(&mut self, label: Label, texts: &[String], index: impl Fn(usize) -> usize) -> Result<Dataset> {
        let (runs, width) = (self.header.runs(), text_width(texts));
        let rows = (16 * SLAB / width).min(runs).max(1);
        let builder = self.file.new_dataset_builder().empty_as(TypeDescriptor::FixedAscii(width));
        let builder = if runs == 0 { builder.no_chunk() } else { builder.chunk(rows).deflate(1) };
        let dataset = builder.shape(runs).create(label.name)?;
        for start in (0..runs).step_by(rows) {
            let chunk = (start..start + rows).map(|run| if run < runs { texts[index(run)].as_str() } else { "" });
            let mut bytes = Vec::new();
            deflate::compress(&h5::padded(chunk, width), &[width, 1], &mut bytes);
            h5::write_chunk(&dataset, &[start as u64], &bytes)?;
        }
        self.describe(&dataset, label, &[Dimension::Run])?;
        Ok(dataset)
    }

    fn create_columns(&mut self, tiling: Tiling) -> Result<()> {
        let header = self.header;
        for &quantity in &header.quantities {
            let builder = match quantity.storage() {
                Storage::Single => self.file.new_dataset::<f32>().fill_value(f32::NAN),
                Storage::Double => self.file.new_dataset::<f64>().fill_value(f64::NAN),
                Storage::Sparse => self.file.new_dataset::<f32>().fill_value(0_f32),
                Storage::Index => self.file.new_dataset::<i32>().fill_value(-1),
            };
            let shape = header.shape(quantity, header.runs(), header.time.count);
            let (is_list, name) = (header.list_of(quantity).is_some(), header.dataset(quantity));
            let builder = if shape.contains(&0) && !is_list {
                builder.no_chunk()
            } else {
                builder.chunk(tiling.chunk_shape(header, quantity)).shuffle().deflate(1)
            };
            let extent = |(axis, length)| match (axis, length) {
                (2, _) if is_list => Extent::resizable(1),
                // A chunk may not be longer than an axis that is fixed.
                (_, 0) if is_list => Extent::resizable(0),
                _ => Extent::fixed(length),
            };
            let dataset =
                builder.shape(shape.into_iter().enumerate().map(extent).collect::<Vec<_>>()).create(&*name)?;
            let axes = [&[Dimension::Run, Dimension::Time], &*header.axes(quantity)].concat();
            self.describe(&dataset, Label { name: &name, ..quantity.declared().label }, &axes)?;
            if quantity.is_of_links() || quantity.is_of_images() {
                let (value, needs_receiver) = (quantity.declared().dark, i64::from(quantity.needs_receiver()));
                // A NaN is left out, since it would make equal attributes compare as unequal.
                if !value.is_nan() {
                    h5::set_attribute(&dataset, "dark_value", &value)?;
                    h5::set_attribute(&dataset, "needs_receiver", &needs_receiver)?;
                }
                let copy = json!({"dark_value": format!("{value:e}"), "needs_receiver": needs_receiver});
                self.dark.insert(name.into(), copy);
            }
        }
        Ok(())
    }

    /// Labels a dataset and attaches the scales of its axes, or makes it a scale if it is named after its axis.
    /// The attributes are those of HDF5's "Dimension Scale Specification and Design Notes".
    fn describe(&mut self, dataset: &Dataset, label: Label, axes: &[Dimension]) -> Result<()> {
        self.axes.insert(label.name.into(), axes.iter().map(|&axis| self.header.axis_name(axis)).collect());
        h5::set_text(dataset, "units", label.units)?;
        h5::set_text(dataset, "description", label.description)?;
        let reference: ObjectReference1 = self.file.reference(label.name)?;
        if label.name == self.header.axis_name(axes[0]) {
            for (name, text) in [("CLASS", "DIMENSION_SCALE"), ("NAME", label.name)] {
                h5::set_terminated_text(dataset, name, text)?;
            }
            self.scales.push(Scale { axis: axes[0], dataset: dataset.clone(), reference, users: Vec::new() });
            return Ok(());
        }
        let mut attached = Vec::new();
        for (dimension, &axis) in (0..).zip(axes) {
            let scale = self.scales.iter_mut().find(|scale| scale.axis == axis).expect("axes are written first");
            scale.users.push(ScaleUser { dataset: reference, dimension });
            attached.push(VarLenArray::from_slice(&[scale.reference]));
        }
        dataset.new_attr_builder().with_data(&attached).create("DIMENSION_LIST").map(drop)
    }
}
