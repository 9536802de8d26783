//! The header of a study's trace.

use vvlc_optics::simd::Kernel;
use vvlc_scenario::{Drawn, Scenario, Study};
use vvlc_trace::{Connection, Grid, Header, Links, Quantity, Shard, SweptValues, TimeAxis, When};

use crate::survey::Found;

/// In the towns of the benchmark, one in so many links in range is lit, and so many components carry its light. These
/// only size the chunks and the blocks.
const IN_RANGE_PER_LIT: usize = 3;
const PARTS_PER_LINK: usize = 4;
const IMAGES_PER_CAMERA: usize = 8;

pub fn header(study: &Study, first: &Scenario, shard: Option<Shard>, needs: &Found) -> Header {
    let cameras = first.cameras().count();
    let recorded = |quantity: &Quantity| match quantity.declared().when {
        When::Required | When::Always => true,
        When::Receiver => first.has_receivers(),
        When::SlowEmitter => needs.has_slow_emitters,
        When::Daylight => first.daylight.is_some(),
        When::Connections => !first.connections.is_empty(),
        When::Cir => first.output.cir,
        When::ComponentCir => first.output.component_cir,
        When::Rays => first.output.rays,
        When::Paths => first.output.paths > 0,
        When::Angles => first.output.angles,
        When::OnlyLit => first.output.only_lit,
        When::Cameras => cameras > 0,
        When::OnlySeen => cameras > 0 && first.output.only_lit,
    };
    let rays = (0..).zip(first.components()).filter(|_| first.output.rays).flat_map(|(index, (_, scatterers))| {
        std::iter::repeat_n(index, scatterers.map_or(0, |scatterers| scatterers.placement.count()))
    });
    let full_name = |actor: usize, own: &str| format!("{}/{own}", first.actors[actor].name);
    let outage_ber: Vec<_> = needs.combinations.values().map(|&(ber, _)| ber).collect();
    let one_threshold = outage_ber.iter().all(|&ber| ber == first.channel.outage_ber);
    let time = TimeAxis::new(first.time.start, first.time.step, first.time.count);
    let links = needs.cost.links.div_ceil(IN_RANGE_PER_LIT).max(1);
    let parts = links * first.components().count().min(PARTS_PER_LINK);
    let grid = |vvlc_scenario::Map { name, grid, .. }: &vvlc_scenario::Map| {
        let vvlc_scenario::Grid { first, step, columns, rows } = *grid;
        Grid { name: name.clone(), x: first.x, y: first.y, step, columns, rows }
    };
    let layers = |map: usize| if first.maps[map].detector.receiver.is_some() { 3 } else { 1 };
    let maps = (0..first.maps.len()).flat_map(|map| Quantity::of_map(map).into_iter().take(layers(map)));
    let mut header = Header {
        name: study.name().into(),
        description: study.description().into(),
        software: concat!("vvlc ", env!("CARGO_PKG_VERSION")).into(),
        kernel: Kernel::chosen().map_or("none", Kernel::name).into(),
        seed: study.seed(),
        scenario: study.yaml().into(),
        files: study.files().iter().map(|file| (file.path.display().to_string(), file.sha256.clone())).collect(),
        plan: None,
        outage_ber: if one_threshold { vec![first.channel.outage_ber] } else { outage_ber },
        draws: study.draws(),
        sweep: Vec::new(),
        random: Vec::new(),
        shard,
        time: shard.filter(|_| study.combinations() * study.draws() == 1).map_or(time, |shard| time.cut(shard)),
        delay_step: first.channel.delay_step,
        taps: needs.taps,
        paths: first.output.paths,
        bounce_orders: first.channel.bounces + 1,
        tx: first.emitters().map(|(actor, emitter)| full_name(actor, &emitter.name)).collect(),
        rx: first.detectors().map(|(actor, detector)| full_name(actor, &detector.name)).collect(),
        cameras: first.cameras().map(|(actor, camera)| full_name(actor, &camera.name)).collect(),
        actors: first.actors.iter().map(|actor| actor.name.clone()).collect(),
        components: first.components().map(|(name, _)| name.into()).collect(),
        connections: Vec::new(),
        maps: first.maps.iter().map(grid).collect(),
        stored: if first.output.only_lit {
            Links::Lit { links, parts, images: cameras * IMAGES_PER_CAMERA }
        } else {
            Links::All
        },
        ray_components: rays.collect(),
        quantities: Quantity::ALL.iter().copied().filter(recorded).chain(maps).collect(),
    };
    for swept in study.swept() {
        let (units, values) = match &swept.values {
            vvlc_scenario::SweptValues::Numbers(numbers) => (swept.unit, SweptValues::Numbers(numbers.clone())),
            vvlc_scenario::SweptValues::Texts(texts) => ("1", SweptValues::Texts(texts.clone())),
        };
        header.add_swept_key(&swept.key, units, values);
    }
    for key in study.random() {
        let draws = (0..header.runs()).map(|run| header.combination_and_draw(run));
        let (mut numbers, mut texts) = (Vec::new(), Vec::new());
        draws.for_each(|(combination, draw)| match study.drawn(key, combination, draw) {
            Drawn::Number(number) => numbers.push(number),
            Drawn::Text(index) => texts.extend(key.texts().map(|all| all[index].clone())),
        });
        match key.texts() {
            Some(_) => header.add_random_key(key.key(), "1", SweptValues::Texts(texts)),
            None => header.add_random_key(key.key(), key.unit(), SweptValues::Numbers(numbers)),
        }
    }
    for connection in &first.connections {
        let detectors = connection.detectors.iter().map(|&rx| header.rx[rx].clone()).collect();
        let emitters = connection.emitters.iter().map(|&tx| header.tx[tx].clone()).collect();
        header.connections.push(Connection { name: connection.name.clone(), emitters, detectors });
    }
    header
}
