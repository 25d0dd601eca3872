//! Demand files: trips between named zones, or the population and jobs to make them from.

mod dbf;
pub(crate) mod gravity;
mod hdf5;
mod id_column;
mod loaded;
pub(crate) mod locator;
mod lookups;
pub(crate) mod matrix_file;
mod omx;
pub(crate) mod places;
mod shapes;
pub(crate) mod trips;

pub(crate) use gravity::gravity;
pub(crate) use loaded::Loaded;
pub(crate) use matrix_file::matrix;
pub(crate) use shapes::shapefile_parts;
pub(crate) use trips::Part;
