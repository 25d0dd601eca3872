//! `buslane init`

use std::path::PathBuf;

use super::print;
use crate::error::Result;
use crate::output;

const STARTER: &str = include_str!("starter.yaml");

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The file to write. Its name becomes the study's
    #[arg(default_value = "experiment.yaml", value_hint = clap::ValueHint::FilePath)]
    file: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let path = &args.file;
    output::create(path, STARTER)?;
    let name = path.to_string_lossy();
    let quoted = shlex::try_quote(&name).unwrap_or_default();
    print::result(format_args!("Wrote {name}. Next: buslane run {quoted}"))
}
