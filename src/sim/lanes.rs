//! How values are laid out by destination: a column each, sixteen to a group, three groups to a tile.

pub(crate) const LANES: usize = 16;
pub(crate) const GROUPS_IN_TILE: usize = 3;
pub(crate) const COLUMNS_IN_TILE: usize = GROUPS_IN_TILE * LANES;

/// One value for each destination of a group: a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub(crate) const ZERO: Self = Self([0.0; LANES]);
}
