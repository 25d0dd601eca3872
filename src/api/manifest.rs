//! Reading a manifest, and adding an optimiser to it.

use std::path::Path;
use std::sync::Arc;

use crate::error::{Error, Result, without_crashing};
use crate::manifest::{Label, Source};
use crate::search::{Algorithm, Optimiser, Plugin, Space};

/// A study as its YAML file describes it. The networks and demands that it names are not read yet.
#[derive(Debug)]
pub struct Manifest(pub(super) Source);

impl Manifest {
    /// Reads and checks the file.
    ///
    /// ```
    /// assert!(buslane::Manifest::read("data/town/experiment.yaml").is_ok());
    /// assert!(buslane::Manifest::read("data/town/link.csv").is_err());
    /// ```
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(path, [""; 0])
    }

    /// Reads the file, then changes it by each `key.path=value`, as `--set` does.
    ///
    /// ```
    /// use buslane::{Manifest, Study};
    ///
    /// let manifest = Manifest::read_with("data/town/experiment.yaml", ["seeds=[7]"])?;
    /// assert_eq!(Study::load(&manifest)?.cells(), 2);
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn read_with(
        path: impl AsRef<Path>,
        changes: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self> {
        let changes: Vec<String> = changes.into_iter().map(Into::into).collect();
        without_crashing(Error::bug, || Source::read(path.as_ref(), &changes)).map(Self)
    }

    /// Adds an algorithm to the study. `start` makes its search for each cell, from the layouts
    /// that it may propose and the cell's seed.
    ///
    /// A cell that was finished with the same `label` and `version` is not run again. So change
    /// `version` whenever the code or the settings change.
    ///
    /// ```
    /// use buslane::{Control, Layout, Manifest, Optimiser, Results, Study};
    ///
    /// /// Tries each lane alone.
    /// struct Singles(Vec<Layout>);
    ///
    /// impl Optimiser for Singles {
    ///     fn ask(&mut self) -> Vec<Layout> {
    ///         std::mem::take(&mut self.0)
    ///     }
    ///
    ///     fn tell(&mut self, _objectives: &[f64]) {}
    /// }
    ///
    /// let alone = ["algorithms=[]", "seeds=[1]", "sensitivity=null"];
    /// let mut manifest = Manifest::read_with("data/town/experiment.yaml", alone)?;
    /// manifest.add_optimiser("singles", "1", |space, _seed| {
    ///     let only = |lane| Layout::from(Vec::from_iter((0..space.bits()).map(|bit| bit == lane)));
    ///     Singles((0..space.bits()).map(only).filter(|one| space.admits(one)).collect())
    /// })?;
    /// # let folder = tempfile::tempdir().unwrap();
    /// Study::load(&manifest)?.run(&folder, &Control::new())?;
    /// let best = &Results::open(&folder)?.solutions()?[0];
    /// assert_eq!(best.layout.to_string().matches('1').count(), 1);
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn add_optimiser<O: Optimiser + 'static>(
        &mut self,
        label: &str,
        version: &str,
        start: impl Fn(&Space, u64) -> O + Send + Sync + 'static,
    ) -> Result<()> {
        let refuse = |cause, remedy| Error::input(cause, remedy).at(format!("optimiser {label:?}"));
        let checked = Label::new(label.to_owned())
            .map_err(|(cause, wanted)| refuse(cause, format!("use {wanted}")))?;
        let manifest = &mut self.0.manifest;
        if manifest.all_algorithms().iter().any(|one| one.0 == label) {
            return Err(refuse(
                "the study has an algorithm with this label",
                "choose another label".into(),
            ));
        }
        let plugin = Plugin {
            version: version.to_owned(),
            start: Arc::new(move |space, seed| Box::new(start(space, seed))),
        };
        manifest.plugins.push((checked, Algorithm::Plugin(plugin)));
        Ok(())
    }
}
