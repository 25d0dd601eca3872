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
    use crate::report::{self, StudyResults, check::Comparison};
    use crate::store::{Unhashed, folder_name};

    let compose = |studies: Vec<StudyResults>| {
        let out = match (&args.out, studies.as_slice()) {
            (Some(out), _) => out.clone(),
            (None, [only]) => PathBuf::from("reports").join(folder_name(&only.name)?),
            (None, _) => {
                let cause = "a report on several folders has no name of its own";
                return Err(Error::input(cause, "say where it goes with --out DIR"));
            }
        };
        let against = args.comparing.against(false)?;
        let comparison = against.map(|against| Comparison::new(&studies, against));
        let comparison = comparison.transpose()?.map(|found| found.section());
        let document = report::document(&studies, comparison)?;
        Ok((studies, document, out))
    };
    // Reading files with no hash through would double the time. It is needed only if the report
    // meets damage, to find the cells to leave out.
    let (studies, document, out) = report::load(&args.folders, Unhashed::FooterOnly)
        .and_then(compose)
        .inspect(|(studies, ..)| super::check::warn_of_damage(studies))
        .or_else(|_| compose(super::check::load(&args.folders)?))?;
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
