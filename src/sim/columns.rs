//! How values are laid out by destination: a column each, sixteen to a group, three groups to a tile.
//! The header of `engine::vector` is a guide to this layout.

pub(crate) const COLUMNS_IN_GROUP: usize = 16;
pub(crate) const GROUPS_IN_TILE: usize = 3;
pub(crate) const COLUMNS_IN_TILE: usize = GROUPS_IN_TILE * COLUMNS_IN_GROUP;

/// One value for each destination of a group: a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Group(pub [f32; COLUMNS_IN_GROUP]);

impl Group {
    pub(crate) const ZERO: Self = Self([0.0; COLUMNS_IN_GROUP]);
}
