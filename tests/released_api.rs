//! Every Rust name that a release exported is still there, with its type. Most of this file is
//! checked by compiling it. Only ever add to it.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::atomic::AtomicBool;

use buslane::{
    Candidate, Control, Ending, Error, ErrorKind, Evaluation, Labels, Layout, Manifest, Measures,
    Optimiser, Progress, Result, Results, Simulator, Solution, Space, Study, Summary,
};
use serde::Serialize;

macro_rules! fields {
    ($owner:ty { $($($field:ident)+: $type:ty),+ $(,)? }) => {
        $($(const _: fn($owner) -> $type = |value| value.$field;)+)+
    };
}

macro_rules! implements {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: () = {
            const fn check<T: $($bounds)+>() {}
            $(check::<$type>();)+
        };
    };
}

fields!(Candidate { id street geometry: String, length_m: f64 });
fields!(Ending { emptied_at_min: Option<f64>, people_left: f64 });
fields!(Evaluation {
    layout: Layout,
    measures: Measures,
    lane_km trips_simulated trips_within_zone trips_no_path: f64,
    within_budget: bool,
    ending: Option<Ending>,
});
fields!(Measures {
    objective total_hours car_hours bus_hours car_trips bus_trips: f64,
    mean_car_minutes mean_bus_minutes bus_share walk_hours wait_hours stranded_hours: f64,
    gridlocked: bool,
});
fields!(Progress { done total: usize, share: f64 });
fields!(Solution { algorithm network demand model: String, seed: u64, layout: Layout, measures: Measures });
fields!(Summary { cells_run cells_done_before: usize, simulations: u64, warnings: Vec<String> });

implements!(Error: std::error::Error + Clone + Send + Sync);
implements!(ErrorKind: Copy + Debug + Eq);
implements!(Layout: Clone + Debug + Default + Display + From<Vec<bool>> + Hash + Ord + Serialize);
implements!(Ending, Measures: Copy + Debug + Default + PartialEq + Serialize);
implements!(Evaluation: Clone + Debug + Default + PartialEq + Serialize);
implements!(Candidate, Solution, Summary: Clone + Debug + PartialEq);
implements!(Progress: Copy + Debug + PartialEq);
implements!(Labels<'static>: Copy + Debug + Default);
implements!(Results, Space: Clone + Debug);
implements!(Manifest, Study: Debug);
implements!(Control<'static>: Default);
implements!(Manifest, Simulator, Study, Results, Space, Layout: Send + Sync);

const _: fn() -> ExitCode = buslane::main;
const _: fn(&Error) -> ErrorKind = Error::kind;
const _: [ErrorKind; 3] = [ErrorKind::Failed, ErrorKind::BadInput, ErrorKind::Cancelled];

const _: [fn(usize) -> Layout; 2] = [Layout::none, Layout::all];
const _: fn(&Layout) -> &[bool] = Layout::bits;
const _: fn(&str, usize) -> Result<Layout> = Layout::parse;

const _: fn(&Space) -> usize = Space::bits;
const _: fn(&Space) -> Option<f64> = Space::budget;
const _: fn(&Space, &Layout) -> f64 = Space::cost;
const _: fn(&Space, &Layout) -> bool = Space::admits;

const _: fn(&Manifest) -> Result<Simulator> = Simulator::new;
const _: fn(&Manifest, Labels) -> Result<Simulator> = Simulator::choose;
const _: fn(&Simulator) -> Vec<String> = Simulator::warnings;
const _: fn(&Simulator) -> Vec<Candidate> = Simulator::candidates;
const _: fn(&Simulator) -> &Space = Simulator::space;
const _: fn(&Simulator, &Layout) -> Result<Evaluation> = Simulator::evaluate;
const _: fn(&Simulator, &Layout) -> Result<Evaluation> = Simulator::drain;
const _: fn(&Simulator, &[Layout], &Control) -> Result<Vec<Evaluation>> = Simulator::evaluate_all;

const _: fn(&Manifest) -> Result<Study> = Study::load;
const _: fn(&Study) -> &str = Study::name;
const _: fn(&Study) -> usize = Study::cells;
const _: fn(&Study) -> Vec<String> = Study::warnings;
const _: fn(&Study) -> Result<PathBuf> = Study::default_folder;

const _: fn(&Results) -> Vec<String> = Results::warnings;
const _: fn(&Results) -> Result<Vec<Solution>> = Results::solutions;

/// It has only the methods that the trait required when it was released.
struct NoLanes(Option<usize>);

impl Optimiser for NoLanes {
    fn ask(&mut self) -> Vec<Layout> {
        Vec::from_iter(self.0.take().map(Layout::none))
    }

    fn tell(&mut self, _: &[f64]) {}
}

/// It calls the generic functions, and builds the one struct that callers may build.
#[test]
fn a_program_written_for_a_release_still_runs() -> Result<()> {
    let path = "tests/fixtures/village/experiment.yaml";
    let labels = Labels {
        network: None,
        demand: Some("counted"),
        model: None,
    };
    assert_eq!(
        Simulator::choose(&Manifest::read(path)?, labels)?
            .space()
            .bits(),
        3
    );

    let mut manifest = Manifest::read_with(path, ["algorithms=[]"])?;
    manifest.add_optimiser("no lanes", "1", |space: &Space, _seed: u64| {
        NoLanes(Some(space.bits()))
    })?;
    let (folder, stop) = (tempfile::tempdir().unwrap(), AtomicBool::new(false));
    let control = Control::new()
        .threads(1_u16)
        .cancel_on(&stop)
        .on_progress(|_: Progress| {});
    let summary: Summary = Study::load(&manifest)?.run(&folder, &control)?;
    assert_eq!(summary.cells_run, 2);

    let results = Results::open(&folder)?;
    let tables: Vec<(&str, &[PathBuf])> = results.tables().collect();
    assert!(
        tables
            .iter()
            .any(|(name, files)| *name == "solutions" && files.len() == 2)
    );
    Ok(())
}
