//! Which of an OMX file's lookups name the zones of its rows and of its columns.

use std::collections::HashSet;

use hdf5_reader::{Dataset, Datatype};

use super::hdf5::{damaged, named, names, numbers};
use super::id_column::ID;
use crate::error::{Error, Result};
use crate::text::table::{find, key, shortened, stable_id};

const REMEDY: &str = "name the lookup of the zones' ids with --demand-lookup or the manifest's `lookup`, or export the file again with one";
/// Names that say which side a lookup is for, where it has no `DIM`.
const SIDES: [[&str; 3]; 2] = [["row", "orig", "from"], ["col", "dest", "to"]];
const MOST_LOOKUPS: usize = 200;

/// One that gives each zone an id of its own.
struct Lookup<'a> {
    set: &'a Dataset,
    ids: Vec<String>,
    /// 0 if it is for the rows alone, and 1 for the columns.
    side: Option<usize>,
}

impl<'a> Lookup<'a> {
    fn of(set: &'a Dataset, size: u64) -> Result<Option<Self>> {
        if !matches!(*set.shape(), [length] | [length, 1] | [1, length] if length == size) {
            return Ok(None);
        }
        let ids: Vec<String> = match set.dtype() {
            Datatype::FixedPoint { .. } | Datatype::FloatingPoint { .. } => {
                numbers(set)?.iter().map(f64::to_string).collect()
            }
            _ => set
                .read_strings()
                .map_err(damaged)?
                .iter()
                .map(|id| stable_id(id))
                .collect(),
        };
        let dimension = set
            .attribute("DIM")
            .and_then(|value| value.read_as_f64())
            .ok();
        let name = key(set.name());
        let is_named = |stems: &[&str; 3]| {
            stems.iter().any(|stem| name.starts_with(stem))
                && !name.starts_with("tow")
                && !name.starts_with("tot")
        };
        let side = match dimension {
            Some(dimension) => [0.0, 1.0].iter().position(|&side| side == dimension),
            None => SIDES.iter().position(is_named),
        };
        let is_distinct = ids.iter().collect::<HashSet<_>>().len() as u64 == size;
        Ok(is_distinct.then_some(Self { set, ids, side }))
    }

    fn has_the_zones_of(&self, other: &Self) -> bool {
        self.ids.iter().collect::<HashSet<_>>() == other.ids.iter().collect()
    }

    fn is_numeric(&self) -> bool {
        self.ids.iter().all(|id| id.parse::<u64>().is_ok())
    }
}

/// The ids of the rows, and those of the columns. Each of the `warnings` follows the file's name.
pub(super) fn zone_ids(
    sets: &[Dataset],
    size: u64,
    wanted: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<[Vec<String>; 2]> {
    if sets.len() > MOST_LOOKUPS {
        return Err(Error::input(
            format!("it is past the limit of {MOST_LOOKUPS} lookups"),
            "export it with those of its zones alone",
        ));
    }
    let mut all = Vec::new();
    for set in sets {
        // Only a lookup that is asked for must be readable.
        all.extend(Lookup::of(set, size).or_else(|error| {
            if wanted == Some(set.name()) {
                Err(error)
            } else {
                Ok(None)
            }
        })?);
    }
    let chosen = match wanted {
        Some(name) => {
            let set = named(sets, name, "lookup")?;
            let cause = format!(
                "the lookup `{}` does not give each of the {size} zones an id of its own",
                shortened(name)
            );
            all.iter()
                .find(|one| one.set.name() == set.name())
                .ok_or_else(|| Error::input(cause, REMEDY))?
        }
        None if all.is_empty() => {
            let why = match sets {
                [] => "has no lookup of its zones".to_owned(),
                _ => format!(
                    "has no lookup that gives each zone an id of its own (it has {})",
                    names(sets)
                ),
            };
            warnings.push(format!(" {why}, so they are numbered from 1 to {size}"));
            return Ok([(); 2].map(|()| (1..=size).map(|zone| zone.to_string()).collect()));
        }
        None => likeliest(&all, warnings)?,
    };
    let partner = |side: usize| {
        let opposite = || all.iter().filter(move |one| one.side == Some(1 - side));
        opposite()
            .find(|one| one.has_the_zones_of(chosen))
            .or(opposite().next().filter(|_| opposite().count() == 1))
    };
    let sides = match (chosen.side, chosen.side.and_then(partner)) {
        (Some(0), Some(columns)) => [chosen, columns],
        (_, Some(rows)) => [rows, chosen],
        _ => [chosen; 2],
    };
    if sides[0].ids != sides[1].ids {
        let [rows, columns] = sides.map(|one| shortened(one.set.name()));
        warnings.push(format!(
            ": its rows are the zones of the lookup `{rows}`, and its columns those of `{columns}`"
        ));
    } else if let Some(other) = all
        .iter()
        .find(|one| one.ids != chosen.ids && one.has_the_zones_of(chosen))
    {
        let [own, other] = [chosen, other].map(|one| shortened(one.set.name()));
        warnings.push(format!(": the lookup `{own}` is used for its rows and its columns, though `{other}` has the same ids in another order"));
    }
    Ok(sides.map(|one| one.ids.clone()))
}

/// The only one for the rows, or the one named as ids are, or the only one of whole numbers.
fn likeliest<'a>(all: &'a [Lookup<'a>], warnings: &mut Vec<String>) -> Result<&'a Lookup<'a>> {
    let for_rows = Vec::from_iter(all.iter().filter(|one| one.side != Some(1)));
    let rivals = if for_rows.is_empty() {
        all.iter().collect()
    } else {
        for_rows
    };
    if rivals.iter().all(|one| one.ids == rivals[0].ids) {
        return Ok(rivals[0]);
    }
    let labels = Vec::from_iter(rivals.iter().map(|one| one.set.name().to_owned()));
    let numeric = Vec::from_iter(rivals.iter().filter(|one| one.is_numeric()));
    let listed = names(rivals.iter().map(|one| one.set));
    let chosen = match (find(&labels, ID), &numeric[..]) {
        (Some(at), _) => rivals[at],
        (None, [only]) => only,
        _ => {
            return Err(Error::input(
                format!("several of its lookups could be the zones' ids: {listed}"),
                REMEDY,
            ));
        }
    };
    warnings.push(format!(
        ": of the lookups {listed}, `{}` is taken for the zones' ids; --demand-lookup chooses",
        shortened(chosen.set.name())
    ));
    Ok(chosen)
}
