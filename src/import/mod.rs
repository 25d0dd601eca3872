//! Users' files in, scenarios out.

pub mod text;
