//! Demand files: trips between named zones, or the population and jobs to make them from.

pub mod gravity;
mod loaded;
pub mod matrix_file;
mod omx;
pub mod places;
mod shapes;
pub mod trips;

pub use gravity::gravity;
pub use loaded::Loaded;
pub use matrix_file::matrix;
pub use shapes::shapefile_parts;
pub use trips::Part;
