//! An origin-destination matrix by its file's own zone ids, and how those meet a network's.

use indexmap::{IndexMap, IndexSet};

use super::loaded::{Loaded, check_zones};
use crate::error::{Error, Result};
use crate::scenario::{Demand, MAX_ZONES, Network, ZoneId};
use crate::text::some_of;
use crate::text::table::{Ids, Writer, round};

pub(crate) const MOST_TRIPS: f64 = 1e9;
const MOST_PAIRS: usize = MAX_ZONES * MAX_ZONES;
const MOST_IDS: usize = 1_000_000;
const MOST_STRANGE_PAIRS: usize = 100_000;

/// What to read from a file that holds more than one matrix.
#[derive(Debug, Default)]
pub(crate) struct Part {
    /// The matrices of an OMX file, or the columns of a long table, to add up.
    pub tables: Vec<String>,
    /// The lookup of an OMX file that holds the zones' ids.
    pub lookup: Option<String>,
}

#[derive(Debug, Default)]
pub(crate) struct Trips {
    pub zones: IndexSet<String>,
    /// Origin and destination as positions in `zones`, and trips above zero.
    pub pairs: Vec<(usize, usize, f64)>,
    pub warnings: Vec<String>,
}

impl Trips {
    /// A network's demand times a `factor`, to two decimals.
    pub(crate) fn of(demand: &Demand, network: &Network, factor: f64) -> Self {
        let mut trips = Self::default();
        let zones = || (0..).map(ZoneId::new).zip(&network.zones);
        for ((from, origin), (to, destination)) in
            zones().flat_map(|from| zones().map(move |to| (from, to)))
        {
            trips.add(
                &origin.id,
                &destination.id,
                round(factor * demand.between(from, to), 2),
            );
        }
        trips
    }

    pub(crate) fn total(&self) -> f64 {
        self.pairs.iter().map(|pair| pair.2).sum()
    }

    /// In `zones`, where it is added if it is new.
    pub(crate) fn position(&mut self, id: &str) -> usize {
        (self.zones.get_index_of(id)).unwrap_or_else(|| self.zones.insert_full(id.to_owned()).0)
    }

    /// For a reader to call as it goes.
    pub(crate) fn check_size(&self) -> Result<()> {
        if self.pairs.len() <= MOST_PAIRS && self.zones.len() <= MOST_IDS {
            return Ok(());
        }
        let cause = format!(
            "it is past the limit of {MOST_PAIRS} pairs with trips, or of {MOST_IDS} zones"
        );
        Err(Error::input(
            cause,
            "add the zones up into fewer, or cut out the study's area",
        ))
    }

    pub(crate) fn add(&mut self, origin: &str, destination: &str, trips: f64) {
        if trips > 0.0 {
            let pair = (self.position(origin), self.position(destination), trips);
            self.pairs.push(pair);
        }
    }

    /// Adds the trips of a pair that comes again to its first, and returns how many came again.
    pub(crate) fn merge_repeats(&mut self) -> usize {
        let mut sums: IndexMap<(usize, usize), f64> = IndexMap::new();
        for &(origin, destination, trips) in &self.pairs {
            *sums.entry((origin, destination)).or_default() += trips;
        }
        let repeats = self.pairs.len() - sums.len();
        self.pairs = sums
            .into_iter()
            .map(|((from, to), trips)| (from, to, trips))
            .collect();
        repeats
    }

    /// The position in `ids` of each of the matrix's zones.
    pub(crate) fn find_in<'a>(&self, ids: impl Iterator<Item = &'a String>) -> Vec<Option<usize>> {
        Ids::of("zone", ids).pair_with(self.zones.iter())
    }

    pub(crate) fn place(&self, network: &Network) -> Result<Loaded> {
        check_zones(network)?;
        let found = self.find_in(network.zones.iter().map(|zone| &zone.id));
        let strangers = || {
            self.zones
                .iter()
                .zip(&found)
                .filter(|(_, zone)| zone.is_none())
                .map(|(id, _)| id)
        };
        let mut demand = Demand::empty(network.zones.len());
        let mut unplaced_trips = 0.0;
        for &(origin, destination, trips) in &self.pairs {
            match (found[origin], found[destination]) {
                (Some(origin), Some(destination)) => {
                    demand.add(ZoneId::new(origin), ZoneId::new(destination), trips)
                }
                _ => unplaced_trips += trips,
            }
        }
        let mut warnings = self.warnings.clone();
        if demand.total() == 0.0 {
            let known = some_of(network.zones.iter().map(|zone| &zone.id));
            let cause = format!(
                "no trip joins two zones of the network: the matrix has zones {}, and the network {known}",
                some_of(strangers())
            );
            return Err(Error::input(cause, "use the same zone ids in both"));
        } else if unplaced_trips > 0.0 {
            warnings.push(format!("{unplaced_trips:.1} trips name zones that are not in the network ({}), and count as having no path", some_of(strangers())));
        }
        Ok(Loaded {
            demand,
            unplaced_trips,
            warnings,
        })
    }

    /// If very many pairs have a zone that the network lacks, makes one of all those of each such zone.
    /// They have no path either way. Returns how many were folded.
    pub(crate) fn fold_strangers(&mut self, network: &Network) -> usize {
        let found = self.find_in(network.zones.iter().map(|zone| &zone.id));
        let stranger = |&(from, to, _): &(usize, usize, f64)| {
            [from, to].into_iter().find(|&zone| found[zone].is_none())
        };
        let count = self.pairs.iter().filter_map(stranger).count();
        if count <= MOST_STRANGE_PAIRS {
            return 0;
        }
        let mut sums = vec![0.0; self.zones.len()];
        self.pairs
            .retain(|pair| stranger(pair).map(|zone| sums[zone] += pair.2).is_none());
        let folded = sums
            .into_iter()
            .enumerate()
            .filter(|(_, trips)| *trips > 0.0);
        self.pairs
            .extend(folded.map(|(zone, trips)| (zone, zone, trips.min(MOST_TRIPS))));
        count
    }

    pub(crate) fn to_csv(&self) -> String {
        let mut table = Writer::new(&["o_zone_id", "d_zone_id", "volume"]);
        for &(origin, destination, trips) in &self.pairs {
            table.row(&[
                &self.zones[origin],
                &self.zones[destination],
                &trips.to_string(),
            ]);
        }
        table.finish()
    }
}
