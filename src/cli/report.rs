//! `buslane report`: tables, figures and one web page from results folders.

use std::path::PathBuf;

use super::check::Comparing;
use crate::error::Result;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Results folders that `run` wrote; several make one report
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where the report goes [default: reports/<name>]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    comparing: Comparing,
}

#[cfg(not(feature = "report"))]
pub(crate) fn run(_: Args) -> Result<()> {
    Err(super::check::not_built("report"))
}

#[cfg(feature = "report")]
pub(crate) fn run(args: Args) -> Result<()> {
    use super::print;
    use crate::error::Error;
    use crate::output::Ledger;
    use crate::report::{self, check::Comparison};

    let studies = super::check::load(&args.folders)?;
    let out = match (args.out, studies.as_slice()) {
        (Some(out), _) => out,
        (None, [only]) => PathBuf::from("reports").join(crate::store::folder_name(&only.name)?),
        (None, _) => {
            let cause = "a report on several folders has no name of its own";
            return Err(Error::input(cause, "say where it goes with --out DIR"));
        }
    };
    let comparison = args
        .comparing
        .against(false)?
        .map(|against| Comparison::new(&studies, against));
    let document = report::document(
        &studies,
        comparison.transpose()?.map(|found| found.section()),
    )?;
    let ledger = Ledger::open(&out, "report")?;
    if ledger.holds_any() && studies.iter().all(|study| study.scenarios.is_empty()) {
        let cause = "no cell is finished, so the report that is here stays as it is";
        return Err(Error::failed(
            cause,
            "finish the study with `buslane run`, or choose another --out",
        )
        .at(out.display()));
    }
    ledger
        .replace(&document.files())?
        .iter()
        .for_each(print::warning);
    print::result(document.terminal())?;
    document.warnings.iter().for_each(print::warning);
    print::note(format_args!("wrote {}", out.join("index.html").display()));
    Ok(())
}
