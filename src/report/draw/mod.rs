//! Figures as SVG, the same inside the page and in files of their own.

pub mod chart;
pub mod colour;
pub mod heat;
mod lines;
pub mod map;
mod svg;
