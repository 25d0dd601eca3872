//! The public interface as another crate sees it. Its doctests show the ordinary cases.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use buslane::{Control, ErrorKind, Layout, Manifest, Optimiser, Results, Simulator, Study};
use tempfile::tempdir;

/// A 3×3 grid with eight candidates, and two cells of BOA.
fn manifest(changes: &[&str]) -> Manifest {
    Manifest::read_with("tests/fixtures/released/study.yaml", changes.to_vec()).unwrap()
}

fn numbered(number: u32) -> Layout {
    Vec::from_iter((0..8).map(|bit| number >> bit & 1 == 1)).into()
}

/// Proposes these generations, last first.
struct Script(Vec<Vec<Layout>>);

impl Optimiser for Script {
    fn ask(&mut self) -> Vec<Layout> {
        self.0.pop().unwrap_or_default()
    }

    fn tell(&mut self, objectives: &[f64]) {
        assert!(objectives.len() != 3, "three is a crowd");
    }
}

fn with_script(changes: &[&str], version: &str, script: Vec<Vec<Layout>>) -> Study {
    let mut manifest = manifest(changes);
    let start = move |_: &_, _| Script(script.clone());
    manifest.add_optimiser("mine", version, start).unwrap();
    Study::load(&manifest).unwrap()
}

#[test]
fn a_plugged_in_optimiser_is_stopped_logged_and_reused_like_any_other() {
    let all: Vec<Layout> = (0..256).map(numbered).collect();
    let changes = ["algorithms=[exhaustive]", "seeds=[1]"];
    let study = |version| with_script(&changes, version, all.chunks(16).map(Vec::from).collect());
    let folder = tempdir().unwrap();
    let run = |version| {
        let summary = study(version).run(&folder, &Control::new()).unwrap();
        (summary.cells_run, summary.simulations > 0)
    };
    let changes_of_version = ["1", "1", "2"].map(run);
    assert_eq!(changes_of_version, [(2, true), (0, false), (1, false)]);

    let simulator = Simulator::new(&manifest(&[])).unwrap();
    let scores = simulator.evaluate_all(&all, &Control::new()).unwrap();
    let objectives = scores.iter().map(|score| score.measures.objective);
    let least = objectives.fold(f64::INFINITY, f64::min);
    let solutions = Results::open(&folder).unwrap().solutions().unwrap();
    let best = |index: usize| {
        (
            &*solutions[index].algorithm,
            solutions[index].measures.objective,
        )
    };
    // The manifest stops a search after generation 2, so the script gets through its last 48.
    let last = scores[208..].iter().map(|score| score.measures.objective);
    assert_eq!(best(0), ("exhaustive", least));
    assert_eq!(best(1), ("mine", last.fold(f64::INFINITY, f64::min)));
}

#[test]
fn a_faulty_optimiser_fails_its_own_cells_and_is_blamed() {
    for (script, cause) in [
        (vec![vec![Layout::all(9)]], "of the wrong length"),
        (vec![vec![Layout::all(8)]], "over the budget"),
        (vec![], "proposed nothing"),
        (vec![vec![Layout::none(8); 3]], "three is a crowd"),
    ] {
        let folder = tempdir().unwrap();
        let study = with_script(&["budget={lane_km: 1}"], "1", script);
        let error = study.run(&folder, &Control::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Failed);
        for part in ["2 cells failed", cause, "the optimiser that was plugged in"] {
            assert!(error.to_string().contains(part), "{error}");
        }
        let results = Results::open(&folder).unwrap();
        assert_eq!(results.solutions().unwrap().len(), 2);
        assert!(results.warnings()[0].contains("2 cells of 4"));
    }
}

#[test]
fn a_label_that_is_taken_or_blank_is_refused() {
    for label in ["boa", " ", "two\nlines"] {
        let added = manifest(&[]).add_optimiser(label, "1", |_, _| Script(Vec::new()));
        assert_eq!(added.unwrap_err().kind(), ErrorKind::BadInput);
    }
    let named = Manifest::read_with("data/town/experiment.yaml", ["algorithms=[plugin]"]);
    assert_eq!(named.unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn a_cancelled_run_resumes_to_the_same_solutions_with_rising_progress() {
    let study = Study::load(&manifest(&[])).unwrap();
    let [stopped, whole] = [(); 2].map(|()| tempdir().unwrap());
    let stop = AtomicBool::new(false);
    let control = Control::new().threads(1).cancel_on(&stop);
    let control = control.on_progress(|now| stop.store(now.done == 1, Relaxed));
    let error = study.run(&stopped, &control).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Cancelled);
    let resumed = study.run(&stopped, &Control::new()).unwrap();
    assert_eq!((resumed.cells_done_before, resumed.cells_run), (1, 1));

    let heard = Mutex::new(Vec::new());
    let control = Control::new().on_progress(|now| heard.lock().unwrap().push(now));
    study.run(&whole, &control).unwrap();
    let heard = heard.lock().unwrap();
    assert!(heard.is_sorted_by(|a, b| a.share <= b.share + 1e-12 && a.done <= b.done));
    assert_eq!(heard.last().map(|now| (now.done, now.total)), Some((2, 2)));
    let solutions = |folder| Results::open(folder).unwrap().solutions().unwrap();
    assert_eq!(solutions(&stopped), solutions(&whole));
}

#[test]
fn a_batch_is_checked_before_it_starts_and_can_be_cancelled() {
    let simulator = Simulator::new(&manifest(&[])).unwrap();
    let stop = AtomicBool::new(false);
    let control = Control::new().threads(2).cancel_on(&stop);
    let control = control.on_progress(|_| stop.store(true, Relaxed));
    let wrong = simulator.evaluate_all(&[numbered(1), Layout::none(7)], &control);
    assert!(wrong.unwrap_err().to_string().starts_with("layouts[1]: "));
    assert!(!stop.load(Relaxed));
    let cancelled = simulator.evaluate_all(&vec![numbered(1); 10], &control);
    assert_eq!(cancelled.unwrap_err().kind(), ErrorKind::Cancelled);
}
