//! One simulation's result as a fixed number of bytes, for the cache and the journals.

use sha2::{Digest, Sha256};

use crate::search::Layout;
use crate::sim::Measures;

/// Stands for one layout, under one draw, in one scenario.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CacheKey(pub [u8; KEY_BYTES]);

const KEY_BYTES: usize = 16;
pub(crate) const REALS: usize = 12;
pub(crate) const RECORD_BYTES: usize = KEY_BYTES + 8 * REALS + 1;

impl CacheKey {
    pub(crate) fn new(simulation: &str, draw: &str, layout: &Layout) -> Self {
        let bits: Vec<u8> = layout.0.iter().map(|&bit| u8::from(bit)).collect();
        let hash = Sha256::new()
            .chain_update(simulation)
            .chain_update(draw)
            .chain_update(bits)
            .finalize();
        Self(std::array::from_fn(|index| hash[index]))
    }
}

/// Lists the real-valued measures once for both directions; leaving one out does not compile.
macro_rules! reals {
    ($($field:ident),*) => {
        pub(crate) fn reals(measures: &Measures) -> [f64; REALS] {
            [$(measures.$field),*]
        }

        pub(crate) fn measures([$($field),*]: [f64; REALS], gridlocked: bool) -> Measures {
            Measures { $($field,)* gridlocked }
        }
    };
}

reals!(
    objective,
    total_hours,
    car_hours,
    bus_hours,
    car_trips,
    bus_trips,
    mean_car_minutes,
    mean_bus_minutes,
    bus_share,
    walk_hours,
    wait_hours,
    stranded_hours
);

pub(crate) fn encode(key: CacheKey, measures: &Measures) -> Vec<u8> {
    let mut record = key.0.to_vec();
    record.extend(reals(measures).into_iter().flat_map(f64::to_le_bytes));
    record.push(measures.gridlocked.into());
    record
}

/// Reads the first [`RECORD_BYTES`].
pub(crate) fn decode(record: &[u8]) -> (CacheKey, Measures) {
    let (words, _) = record[KEY_BYTES..].as_chunks();
    let reals = std::array::from_fn(|index| f64::from_le_bytes(words[index]));
    let key = CacheKey(std::array::from_fn(|index| record[index]));
    (key, measures(reals, record[RECORD_BYTES - 1] != 0))
}

/// A key and measures that differ with `number` in every field.
#[cfg(test)]
pub(crate) fn sample(number: u32) -> (CacheKey, Measures) {
    let reals = std::array::from_fn(|index| f64::from(number) + index as f64 / 13.0);
    let key = CacheKey::new(&number.to_string(), "", &Layout::none(1));
    (key, measures(reals, number % 2 == 1))
}
