//! What to import, and how. Each step of the import is given only its own part of the options.
//!
//! The fields stand for the flags of `buslane import`, and `None` leaves the choice to the import.

use std::path::{Path, PathBuf};

use jiff::civil::Date;

use crate::scenario::Class;
use crate::scenario::{Area, Metres, Seconds};
use crate::scenario_folder::demand::Part;
use crate::scenario_folder::units::{LengthUnit, SpeedUnit, TimeUnit};

pub(crate) const USUAL_SIGNAL_CYCLE: Seconds = Seconds::new(90.0);
/// The morning peak, in seconds since midnight.
pub(crate) const USUAL_HOUR: u32 = 8 * 3600;
pub(crate) const USUAL_MATCH_RADIUS: Metres = Metres::new(50.0);

/// The file or folder that holds the roads.
#[derive(Debug)]
pub(crate) enum Source {
    Osm(PathBuf),
    Gmns(PathBuf),
    Tntp(PathBuf),
    Sumo(PathBuf),
}

impl Source {
    pub(crate) fn path(&self) -> &Path {
        let (Self::Osm(path) | Self::Gmns(path) | Self::Tntp(path) | Self::Sumo(path)) = self;
        path
    }

    /// A table of a scenario folder that lies beside the roads, as it may in a GMNS folder.
    pub(crate) fn own_table(&self, name: &str) -> Option<PathBuf> {
        match self {
            Self::Gmns(folder) => Some(folder.join(name)).filter(|path| path.is_file()),
            _ => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Options {
    pub source: Source,
    pub roads: RoadOptions,
    pub units: Units,
    pub when: When,
    pub feeds: Feeds,
    /// A table of lines written by hand.
    pub lines: Option<PathBuf>,
    pub corridors: CorridorOptions,
    pub demand: DemandOptions,
    pub observed: Observed,
}

#[derive(Clone, Debug)]
pub(crate) struct RoadOptions {
    pub area: Option<Area>,
    /// The classes to keep. If there are none, the import chooses.
    pub classes: Vec<Class>,
    pub left_hand_traffic: bool,
    pub signal_cycle: Seconds,
}

/// The units of the source's figures.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Units {
    pub length: Option<LengthUnit>,
    /// Lengths are measured from the coordinates, whatever the source states.
    pub measure_lengths: bool,
    pub speed: Option<SpeedUnit>,
    pub time: Option<TimeUnit>,
}

/// The hour to study.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct When {
    pub date: Option<Date>,
    /// Seconds since midnight.
    pub hour: Option<u32>,
}

#[derive(Debug)]
pub(crate) struct Feeds {
    pub paths: Vec<PathBuf>,
    /// How far a stop or a shape may lie from its road.
    pub match_radius: Metres,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CorridorOptions {
    pub length: Option<Metres>,
    /// How many candidates are left open.
    pub most: Option<usize>,
    /// For every candidate that it fits. Otherwise the import proposes one for each.
    pub treatment: Option<crate::scenario::Treatment>,
}

#[derive(Debug, Default)]
pub(crate) struct DemandOptions {
    pub matrix: Option<PathBuf>,
    pub part: Part,
    pub zones: Option<PathBuf>,
    /// The column of that file with the zones' ids.
    pub zone_id: Option<String>,
    pub zone_count: Option<u16>,
    /// Zones are spread over the roads far from every bus line too.
    pub whole_map: bool,
}

/// The share of a weekday's traffic in a mean hour of its peak. Cities have from 7% to 10%.
pub(crate) const USUAL_PEAK_SHARE: f64 = 0.08;

/// The files of observations.
#[derive(Debug)]
pub(crate) struct Observed {
    pub counts: Option<PathBuf>,
    pub bus_speeds: Option<PathBuf>,
    pub boardings: Option<PathBuf>,
    pub peak_share: f64,
}

impl Default for Observed {
    fn default() -> Self {
        Self {
            counts: None,
            bus_speeds: None,
            boardings: None,
            peak_share: USUAL_PEAK_SHARE,
        }
    }
}

impl Observed {
    pub(crate) fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.counts, &self.bus_speeds, &self.boardings]
            .into_iter()
            .flatten()
    }
}

impl Options {
    /// With every choice left to the import.
    #[cfg(any(test, fuzzing))]
    pub(crate) fn of(source: Source) -> Self {
        Self {
            source,
            roads: RoadOptions {
                area: None,
                classes: Vec::new(),
                left_hand_traffic: false,
                signal_cycle: USUAL_SIGNAL_CYCLE,
            },
            units: Units::default(),
            when: When::default(),
            feeds: Feeds {
                paths: Vec::new(),
                match_radius: USUAL_MATCH_RADIUS,
            },
            lines: None,
            corridors: CorridorOptions::default(),
            demand: DemandOptions::default(),
            observed: Observed::default(),
        }
    }

    /// The single files that an import reads and that could have the name of one that it writes.
    pub(crate) fn inputs(&self) -> Vec<PathBuf> {
        let map = match &self.source {
            Source::Osm(file) => Some(file.clone()),
            _ => None,
        };
        [&map, &self.lines, &self.demand.matrix, &self.demand.zones]
            .into_iter()
            .flatten()
            .chain(self.observed.paths())
            .cloned()
            .collect()
    }
}
