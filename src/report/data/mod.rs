//! A results folder as the report sees it. All use of polars is in this module.

mod appraisal;
mod frame;
mod geometry;
mod landscape;
mod load;
pub(crate) mod logs;
mod study;

pub(crate) use appraisal::Appraisal;
pub(crate) use geometry::{Point, Shape};
pub(crate) use landscape::{Effect, Landscape};
pub(crate) use study::*;
