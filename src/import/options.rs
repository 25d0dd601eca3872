//! What to import, and how.

use std::path::PathBuf;

use jiff::civil::Date;

use super::class::Class;
use crate::scenario::Area;
use crate::scenario_folder::demand::Part;
use crate::scenario_folder::units::{LengthUnit, SpeedUnit, TimeUnit};

/// Each field is the flag of `buslane import` with the same name, and `None` leaves it to the import.
#[derive(Debug)]
pub(crate) struct Options {
    pub osm: Option<PathBuf>,
    pub gmns: Option<PathBuf>,
    pub tntp: Option<PathBuf>,
    pub sumo: Option<PathBuf>,

    pub area: Option<Area>,
    pub whole_map: bool,
    pub roads: Vec<Class>,
    pub length_unit: Option<LengthUnit>,
    pub measure_lengths: bool,
    pub speed_unit: Option<SpeedUnit>,
    pub time_unit: Option<TimeUnit>,
    pub left_hand_traffic: bool,
    pub signal_cycle_s: f64,

    pub gtfs: Vec<PathBuf>,
    pub date: Option<Date>,
    /// Seconds since midnight.
    pub hour: Option<u32>,
    pub match_radius_m: f64,
    pub lines: Option<PathBuf>,
    pub corridor_m: Option<f64>,
    pub max_candidates: Option<usize>,

    pub demand: Option<PathBuf>,
    /// `--demand-tables` and `--demand-lookup`.
    pub demand_part: Part,
    pub zones: Option<PathBuf>,
    pub zone_count: Option<u16>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            osm: None,
            gmns: None,
            tntp: None,
            sumo: None,
            area: None,
            whole_map: false,
            roads: Vec::new(),
            length_unit: None,
            measure_lengths: false,
            speed_unit: None,
            time_unit: None,
            left_hand_traffic: false,
            signal_cycle_s: 90.0,
            gtfs: Vec::new(),
            date: None,
            hour: None,
            match_radius_m: 50.0,
            lines: None,
            corridor_m: None,
            max_candidates: None,
            demand: None,
            demand_part: Part::default(),
            zones: None,
            zone_count: None,
        }
    }
}

impl Options {
    /// The single files that an import reads and that could have the name of one that it writes.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        [&self.osm, &self.lines, &self.demand, &self.zones]
            .into_iter()
            .flatten()
            .cloned()
            .collect()
    }

    /// The file of that name in the GMNS folder, if there is one.
    pub(crate) fn in_gmns(&self, name: &str) -> Option<PathBuf> {
        self.gmns
            .as_ref()
            .map(|folder| folder.join(name))
            .filter(|path| path.is_file())
    }
}
