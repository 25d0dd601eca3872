//! The `buslane` command as users run it. One binary, since each takes long to link.

mod import;
mod setup;
mod support;
