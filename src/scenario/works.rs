//! How the bus lane of a link would be built.

use super::Metres;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Treatment {
    /// A car lane becomes the bus lane, up to the stop line.
    #[default]
    Convert,
    /// The same, but the lane stops short of each stop line, and starts again as far beyond it.
    SetBack,
    /// The lane is made from parking or a verge, and cars keep theirs.
    Add,
}

impl Treatment {
    pub(crate) const ALL: [Self; 3] = [Self::Convert, Self::SetBack, Self::Add];

    pub(crate) fn name(self) -> &'static str {
        ["convert", "set_back", "add"][self as usize]
    }

    /// The car lanes that a link needs for it.
    pub(crate) fn least_lanes(self) -> u8 {
        if self == Self::Add { 1 } else { 2 }
    }
}

/// What `candidate.csv` says of one link.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Works {
    pub treatment: Treatment,
    /// From the end of this link, where it is stated.
    pub set_back: Option<Metres>,
    /// The lane is there in every layout.
    pub is_fixed: bool,
}
