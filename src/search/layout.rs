//! A choice of bus lanes.

use std::fmt::{self, Write as _};

use crate::error::{Error, Result};

/// Which candidates get a bus lane: one bit for each. It prints as a string of 0 and 1.
///
/// ```
/// use buslane::Layout;
///
/// let layout = Layout::parse("0110", 4)?;
/// assert_eq!(layout, Layout::from(vec![false, true, true, false]));
/// assert_eq!(layout.bits().iter().filter(|&&lane| lane).count(), 2);
/// assert_eq!(Layout::none(2).to_string() + &Layout::all(2).to_string(), "0011");
/// # Ok::<(), buslane::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Layout(pub(crate) Vec<bool>);

impl Layout {
    /// No new lane on any of `bits` candidates.
    pub fn none(bits: usize) -> Self {
        Self(vec![false; bits])
    }

    /// A lane on each of `bits` candidates.
    pub fn all(bits: usize) -> Self {
        Self(vec![true; bits])
    }

    /// For each candidate, whether it gets a lane.
    pub fn bits(&self) -> &[bool] {
        &self.0
    }

    /// Reads `none`, `all`, or exactly `bits` characters 0 and 1.
    pub fn parse(text: &str, bits: usize) -> Result<Self> {
        let refuse = |cause: String| {
            let remedy = format!("give `none`, `all`, or a 0 or 1 for each of {bits} candidates");
            Err(Error::input(cause, remedy))
        };
        let text = text.trim();
        match text {
            "none" => return Ok(Self::none(bits)),
            "all" => return Ok(Self::all(bits)),
            _ => {}
        }
        if let Some((index, other)) = (1..).zip(text.chars()).find(|(_, c)| !"01".contains(*c)) {
            return refuse(format!("character {index} of the layout is {other:?}"));
        }
        if text.len() != bits {
            return refuse(format!(
                "the layout has {} characters, but the network has {bits} candidates",
                text.len()
            ));
        }
        Ok(Self(text.chars().map(|c| c == '1').collect()))
    }

    /// The positions that are set, in rising order.
    pub(crate) fn ones(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.0.len()).filter(|&bit| self.0[bit])
    }

    /// The positions at which `other` differs, in rising order.
    pub(crate) fn differences<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = usize> + 'a {
        (0..self.0.len()).filter(|&bit| self.0[bit] != other.0[bit])
    }

    /// How many those are.
    pub(crate) fn distance(&self, other: &Self) -> usize {
        (self.0.iter().zip(&other.0))
            .filter(|(a, b)| a != b)
            .count()
    }

    pub(crate) fn flip(&mut self, bit: usize) {
        self.0[bit] = !self.0[bit];
    }

    pub(crate) fn flipped(&self, bit: usize) -> Self {
        let mut other = self.clone();
        other.flip(bit);
        other
    }

    /// In the order of [`Self::ones`].
    pub(crate) fn each_without_one(&self) -> Vec<Self> {
        self.ones().map(|bit| self.flipped(bit)).collect()
    }
}

impl From<Vec<bool>> for Layout {
    fn from(bits: Vec<bool>) -> Self {
        Self(bits)
    }
}

impl serde::Serialize for Layout {
    fn serialize<S: serde::Serializer>(&self, output: S) -> Result<S::Ok, S::Error> {
        output.collect_str(self)
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .try_for_each(|&bit| f.write_char(if bit { '1' } else { '0' }))
    }
}

/// For each position, how many of the layouts set it.
pub(super) fn tally(layouts: &[Layout]) -> Vec<usize> {
    let mut counts = vec![0; layouts.first().map_or(0, |layout| layout.0.len())];
    for layout in layouts {
        for (count, &bit) in counts.iter_mut().zip(&layout.0) {
            *count += usize::from(bit);
        }
    }
    counts
}

/// Differing bits, averaged over all pairs of layouts; 0 when there is no pair.
pub(crate) fn mean_hamming(layouts: &[Layout]) -> f64 {
    let n = layouts.len();
    if n < 2 {
        return 0.0;
    }
    let differing: usize = tally(layouts).iter().map(|ones| ones * (n - ones)).sum();
    differing as f64 / (n * (n - 1) / 2) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::layouts;

    #[test]
    fn a_layout_prints_as_it_was_written() {
        for (text, printed) in [(" 0110\r\n", "0110"), ("none", "0000"), ("all", "1111")] {
            assert_eq!(Layout::parse(text, 4).unwrap().to_string(), printed);
        }
    }

    #[test]
    fn a_wrong_length_or_character_is_named() {
        let cause = |text| Layout::parse(text, 4).unwrap_err().cause;
        assert_eq!(
            cause("011"),
            "the layout has 3 characters, but the network has 4 candidates"
        );
        assert_eq!(cause("01é0"), "character 3 of the layout is 'é'");
    }

    #[test]
    fn mean_hamming_averages_over_pairs() {
        // The three pairs differ in 2, 4 and 2 bits.
        assert_eq!(mean_hamming(&layouts("0000 0011 1111")), 8.0 / 3.0);
        assert_eq!(mean_hamming(&layouts("0101")), 0.0);
    }
}
