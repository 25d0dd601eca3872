//! Figures as SVG, the same inside the page and in files of their own.

pub(crate) mod chart;
pub(crate) mod colour;
pub(crate) mod heat;
mod lines;
pub(crate) mod map;
mod svg;
