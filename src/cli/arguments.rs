//! The arguments that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use super::print;
use super::progress::if_slow;
use crate::error::Result;
use crate::evaluation::all_cores;
use crate::manifest::Source;
use crate::store::Folder;
use crate::study::{Scenario, Study};

#[derive(clap::Args)]
pub(crate) struct ManifestArgs {
    /// The YAML file that describes the study
    #[arg(value_hint = clap::ValueHint::FilePath)]
    pub manifest: PathBuf,
    /// Change a value of the manifest, as in --set stop.generations=20
    #[arg(long = "set", value_name = "KEY.PATH=VALUE")]
    pub sets: Vec<String>,
}

impl ManifestArgs {
    fn read(&self) -> Result<Source> {
        Source::read(&self.manifest, &self.sets)
    }

    fn study(&self, folder: Option<PathBuf>) -> Result<(Study, Folder)> {
        let source = self.read()?;
        let study = self.loading(|| Study::new(&source))?;
        let folder = match folder {
            Some(folder) => folder,
            None => (study.default_folder()).map_err(|error| source.blame(&["name"], error))?,
        };
        Ok((study, Folder::new(folder)))
    }

    fn loading<T>(&self, load: impl FnOnce() -> T) -> T {
        let say = || {
            print::note(format_args!(
                "loading the scenarios of {}, which takes a while for a large network",
                self.manifest.display()
            ))
        };
        if_slow(Duration::from_secs(1), say, load)
    }
}

/// A whole study and its results folder.
#[derive(clap::Args)]
pub(crate) struct StudyArgs {
    #[command(flatten)]
    pub source: ManifestArgs,
    /// The results folder [default: data/results/<name>]
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    out: Option<PathBuf>,
}

impl StudyArgs {
    /// Checks everything, and writes nothing.
    pub(crate) fn load(&self) -> Result<(Study, Folder)> {
        let (study, folder) = self.source.study(self.out.clone())?;
        study.warnings.iter().for_each(print::warning);
        Ok((study, folder))
    }
}

/// One scenario of a study.
#[derive(clap::Args)]
pub(crate) struct ScenarioArgs {
    #[command(flatten)]
    source: ManifestArgs,
    /// The network's label, where the manifest has several
    #[arg(long, value_name = "LABEL")]
    network: Option<String>,
    /// The demand's label, where the manifest has several
    #[arg(long, value_name = "LABEL")]
    demand: Option<String>,
    /// The model's label, where the manifest has several
    #[arg(long, value_name = "LABEL")]
    model: Option<String>,
}

impl ScenarioArgs {
    /// The whole study that the scenario is part of, and its results folder.
    pub(crate) fn study(&self, folder: Option<PathBuf>) -> Result<(Study, Folder)> {
        self.source.study(folder)
    }

    pub(crate) fn load(&self) -> Result<Scenario> {
        Ok(self.load_with_source()?.1)
    }

    pub(crate) fn load_with_source(&self) -> Result<(Source, Scenario)> {
        let source = self.source.read()?;
        source.warnings().iter().for_each(print::warning);
        let wanted = [&self.network, &self.demand, &self.model].map(Option::as_deref);
        let scenario = self.source.loading(|| Scenario::choose(&source, wanted))?;
        scenario.warnings().iter().for_each(print::warning);
        Ok((source, scenario))
    }
}

#[derive(clap::Args)]
pub(crate) struct JobsArgs {
    /// Threads to work on [default: all cores]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    jobs: Option<u16>,
}

impl JobsArgs {
    pub(crate) fn threads(&self) -> usize {
        self.jobs.map_or_else(all_cores, usize::from)
    }
}
