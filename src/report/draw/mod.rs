//! Figures as SVG, the same inside the page and in files of their own.

pub mod chart;
pub mod colour;
pub mod heat;
pub mod map;
mod svg;
