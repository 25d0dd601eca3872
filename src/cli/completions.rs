//! `buslane completions`

use super::print;
use crate::error::Result;

#[derive(clap::Args)]
pub(crate) struct Args {
    shell: clap_complete::Shell,
}

pub(crate) fn run(args: Args, mut command: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "buslane", &mut script);
    print::result(String::from_utf8_lossy(&script).trim_end())
}
