//! Whether a GMNS list of uses lets in cars or buses.

use std::collections::HashMap;
use std::path::Path;

use crate::error::Result;
use crate::import::summary::Summary;
use crate::text;
use crate::text::table::{CsvTable, Ids, Names, key};

pub(crate) const ALLOWED: Names = &["allowed_uses", "allowed_use"];
const MOST_GROUPS: usize = 2000;
const LETTER: Names = &["mode", "mode_id"];
const DESCRIPTION: Names = &["mode_name", "description", "name"];
const CARS: [&str; 17] = [
    "all",
    "any",
    "auto",
    "autos",
    "automobile",
    "car",
    "cars",
    "sov",
    "da",
    "drive",
    "drivealone",
    "vehicle",
    "motorvehicle",
    "motorcar",
    "passenger",
    "a",
    "c",
];
const BUSES: [&str; 7] = ["bus", "buses", "transit", "psv", "brt", "trolleybus", "t"];
const OTHERS: [&str; 28] = [
    "none",
    "walk",
    "foot",
    "ped",
    "pedestrian",
    "w",
    "p",
    "bike",
    "bicycle",
    "cycle",
    "b",
    "truck",
    "trucks",
    "hgv",
    "freight",
    "taxi",
    "motorcycle",
    "emergency",
    "parking",
    "shoulder",
    "twltl",
    "rail",
    "lightrail",
    "railway",
    "tram",
    "subway",
    "ferry",
    "aeroway",
];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Allowed {
    /// With one person in them, so a lane for car pools has none.
    pub cars: bool,
    pub buses: bool,
}

impl Allowed {
    fn with(self, other: Self) -> Self {
        Self {
            cars: self.cars || other.cars,
            buses: self.buses || other.buses,
        }
    }

    /// By a usual name, as a `key`.
    fn named(word: &str) -> Option<Self> {
        let pool = ["hov", "sr"].iter().any(|start| {
            word.strip_prefix(start)
                .is_some_and(|rest| rest.bytes().all(|byte| byte.is_ascii_digit()))
        });
        let allowed = Self {
            cars: CARS.contains(&word),
            buses: BUSES.contains(&word),
        };
        (allowed != Self::default() || pool || OTHERS.contains(&word)).then_some(allowed)
    }

    /// By a use's row in `use_definition.csv`.
    fn defined(persons: f64, car_equivalents: f64) -> Self {
        Self {
            cars: (1.0..2.0).contains(&persons) && (0.9..=1.1).contains(&car_equivalents),
            buses: persons >= 8.0 && car_equivalents > 1.0,
        }
    }
}

/// The uses and groups that the folder defines, as `key`s.
pub(crate) struct Uses(HashMap<String, Allowed>);

fn words(list: &str) -> impl Iterator<Item = &str> {
    list.split([',', ';', '|'])
        .map(str::trim)
        .filter(|word| !key(word).is_empty())
}

impl Uses {
    pub(crate) fn read(folder: &Path, summary: &mut Summary) -> Result<Self> {
        let mut uses = Self(HashMap::new());
        let names: [Names; 3] = [&["use"], &["persons_per_vehicle"], &["pce"]];
        if let Some(table) = uses.open(&folder.join("use_definition.csv"), names[0])? {
            let [name, persons, pce] = names.map(|names| table.column(names));
            let mut ids = Ids::new("use");
            table.each(|row| {
                let name = key(&ids.add(row, name)?);
                let numbers = row.optional_number(persons)?.zip(row.optional_number(pce)?);
                let defined = numbers.map(|(persons, pce)| Allowed::defined(persons, pce));
                uses.0.extend(
                    Allowed::named(&name)
                        .or(defined)
                        .map(|allowed| (name, allowed)),
                );
                Ok(())
            })?;
        }
        let names: [Names; 2] = [&["use_group"], &["uses"]];
        let mut groups = Vec::new();
        if let Some(table) = uses.open(&folder.join("use_group.csv"), names[0])? {
            let [name, members] = names.map(|names| table.column(names));
            let mut ids = Ids::new("group of uses");
            table.each(|row| {
                if groups.len() == MOST_GROUPS {
                    return Err(row.error(
                        name,
                        format!("it is past the limit of {MOST_GROUPS} groups"),
                        "keep those that link.csv and lane.csv name",
                    ));
                }
                groups.push((key(&ids.add(row, name)?), row.text(members).to_owned()));
                Ok(())
            })?;
        }
        for (name, _) in &groups {
            uses.0
                .insert(name.clone(), Allowed::named(name).unwrap_or_default());
        }
        // Groups hold groups, in any order. A round that adds nothing is the last.
        let mut grew = true;
        while std::mem::take(&mut grew) {
            for (name, members) in &groups {
                let allowed = uses.0[name].with(uses.of(members, summary));
                grew |= uses.0.insert(name.clone(), allowed) != Some(allowed);
            }
        }
        Ok(uses)
    }

    /// The table, if it has the `column` that GMNS gives it. One that lacks that is read as letters.
    fn open(&mut self, path: &Path, column: Names) -> Result<Option<CsvTable>> {
        let text = path
            .exists()
            .then(|| text::read_decoded(path))
            .transpose()?;
        let Some(text) = text.filter(|decoded| !decoded.text.trim().is_empty()) else {
            return Ok(None);
        };
        let known: [Names; 4] = [&["use"], &["use_group"], LETTER, DESCRIPTION];
        let table = CsvTable::naming_most(path.display().to_string(), text, &known)?;
        if table.column(column).exists() {
            return Ok(Some(table));
        }
        self.read_letters(&table).map(|()| None)
    }

    /// A table of modes as EMME and AequilibraE have them: a letter, and the words for it.
    fn read_letters(&mut self, table: &CsvTable) -> Result<()> {
        let (letter, description) = (table.require(LETTER)?, table.require(DESCRIPTION)?);
        table.each(|row| {
            let words = row
                .text(description)
                .split(|c: char| !c.is_alphanumeric())
                .filter(|word| word.len() > 1);
            let allowed = words
                .filter_map(|word| Allowed::named(&key(word)))
                .fold(Allowed::default(), Allowed::with);
            self.0.insert(key(row.text(letter)), allowed);
            Ok(())
        })
    }

    fn known(&self, word: &str) -> Option<Allowed> {
        let one = |word: &str| self.0.get(word).copied().or_else(|| Allowed::named(word));
        // A word such as `wct` lists a mode with each letter. Any longer word has unknown letters too.
        let word = key(word);
        let letters = word.chars().map(|letter| one(&letter.to_string()));
        let spelt = || {
            letters
                .clone()
                .try_fold(Allowed::default(), |all, one| Some(all.with(one?)))
        };
        one(&word).or_else(|| spelt().filter(|_| !word.is_empty()))
    }

    /// Whether a list has a word that is not understood.
    pub(crate) fn is_unclear(&self, list: &str) -> bool {
        words(list).any(|phrase| {
            self.known(phrase).is_none()
                && phrase
                    .split_whitespace()
                    .any(|word| self.known(word).is_none())
        })
    }

    pub(crate) fn of(&self, list: &str, summary: &mut Summary) -> Allowed {
        let mut allowed = Allowed::default();
        for phrase in words(list) {
            let parts: Vec<&str> = if self.known(phrase).is_some() {
                vec![phrase]
            } else {
                phrase.split_whitespace().collect()
            };
            for word in parts {
                match self.known(word) {
                    Some(more) => allowed = allowed.with(more),
                    None => summary.unknown("these uses are unknown, and count as neither cars nor buses unless use_definition.csv or use_group.csv defines them", word),
                }
            }
        }
        allowed
    }
}
