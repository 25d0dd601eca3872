//! The `buslane` command as users run it. One binary, since each takes long to link.

mod edits;
mod evaluate;
mod import;
mod results;
mod resume;
mod run;
mod setup;
mod submit;
mod support;
