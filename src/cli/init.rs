//! `buslane init`

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::print;
use crate::error::{Error, Result};

const STARTER: &str = include_str!("starter.yaml");

#[derive(clap::Args)]
pub struct Args {
    /// The file to write. Its name becomes the study's
    #[arg(default_value = "experiment.yaml", value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
}

pub fn run(args: Args) -> Result<()> {
    let path = &args.file;
    fs::create_dir_all(path.parent().unwrap_or(Path::new("")))
        .map_err(|why| Error::unwritable(path, why))?;
    let mut file = File::create_new(path).map_err(|why| match why.kind() {
        ErrorKind::AlreadyExists => {
            Error::input("it exists already", "name another file, or remove this one")
                .at(path.display())
        }
        _ => Error::unwritable(path, why),
    })?;
    (file.write_all(STARTER.as_bytes())).map_err(|why| Error::unwritable(path, why))?;
    let name = path.to_string_lossy();
    let quoted = shlex::try_quote(&name).unwrap_or_default();
    print::result(format_args!("Wrote {name}. Next: buslane run {quoted}"))
}
