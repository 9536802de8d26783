//! SUMO's traffic and polygons.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexMap;

use super::cache::{Files, Wanted};
use vvlc_base::Result;
use vvlc_import::sumo;
use vvlc_motion::Track;

/// The part of SUMO's output that a scenario needs.
pub struct Traffic {
    pub participants: IndexMap<String, Participant>,
    /// The id and the class of each type that the route files define.
    pub types: Vec<(String, &'static str)>,
    pub start: f64,
    /// It is negative if the file ends before `start`.
    pub duration: f64,
    fcd: PathBuf,
    site: sumo::Site,
}

pub struct Participant {
    pub type_name: String,
    pub class: &'static str,
    /// Length, width and height.
    pub size: [f64; 3],
    pub track: Arc<Track>,
}

impl Files {
    /// Gives the outlines in the coordinates of the `traffic`, if there is any.
    pub fn buildings(
        &self,
        path: &Path,
        types: &[String],
        traffic: Option<&Traffic>,
    ) -> Result<Arc<Vec<sumo::Outline>>> {
        self.once((path, types, traffic.map(|traffic| &traffic.fcd)), |seen| {
            let alone = sumo::Site::without_traffic(seen.origin);
            let site = traffic.map_or(&alone, |traffic| &traffic.site);
            let buildings = sumo::read_buildings(self.located(path), types, site)?;
            seen.note(path, buildings.sha256, buildings.warnings);
            if traffic.is_none() {
                seen.note_origin(path, buildings.origin)?;
                if buildings.is_located && buildings.origin.is_none() {
                    seen.unprojected = Some(path.to_owned());
                }
            }
            Ok(buildings.outlines)
        })
    }

    /// Where the user gives no start or duration, the file's first and last time steps do.
    pub(crate) fn traffic(&self, fcd: &Path, routes: &[&Path]) -> Result<Arc<Traffic>> {
        let Wanted { start, duration, actors, .. } = &self.wanted;
        let read_from = |start: f64, origin| {
            let routes = routes.iter().map(|path| self.located(path).to_owned()).collect();
            let window = Some(start..=start + duration.unwrap_or(f64::INFINITY));
            sumo::read(self.located(fcd), &sumo::Options { routes, window, named: actors.clone(), origin })
        };
        self.once((fcd, routes), |seen| {
            let mut traffic = read_from(start.unwrap_or(0.0), seen.origin)?;
            let (first, last) = traffic.span.clone().into_inner();
            if start.is_none() && duration.is_some() && first > 0.0 {
                traffic = read_from(first, seen.origin)?;
            }
            for (path, (_, sha256)) in [fcd].iter().chain(routes).zip(traffic.files) {
                seen.note(path, sha256, std::mem::take(&mut traffic.warnings));
            }
            seen.note_origin(fcd, traffic.site.origin)?;
            let participants = traffic.participants.into_iter().map(|one| {
                (
                    one.name,
                    Participant {
                        type_name: one.type_name,
                        class: one.class,
                        size: [one.length, one.width, one.height],
                        track: Arc::new(one.track),
                    },
                )
            });
            let start = start.unwrap_or(first.max(0.0));
            // To the nanosecond, so that the difference of two decimal times is the decimal that it should be.
            let duration = duration.unwrap_or(((last - start) * 1e9).round() / 1e9);
            Ok(Traffic {
                participants: participants.collect(),
                types: traffic.types,
                start,
                duration,
                fcd: fcd.to_owned(),
                site: traffic.site,
            })
        })
    }
}
