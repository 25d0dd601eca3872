//! What keeps a bug from becoming a wrong answer, or a stray access to memory.

use std::sync::Arc;

use super::grids::grid;
use crate::error::without_panic;
use crate::sim::engine::{Cars, Vector};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::choices::Target;
use crate::sim::run::Run;
use crate::sim::traffic::links::Links;

fn prepared(size: usize) -> Arc<Prepared> {
    grid(&format!(r#"{{"size": {size}}}"#), 5000.0, 0.0, "{}").prepared
}

#[test]
fn an_engine_is_not_made_from_tables_that_do_not_fit() {
    let faults: [fn(&mut Prepared); 14] = [
        |tables| tables.destinations.zones.push(None),
        |tables| _ = transit(tables).walk.pop(),
        |tables| transit(tables).first_leg[1][1] = u32::MAX,
        |tables| tables.choices.choosers[2].first_share += 1,
        |tables| tables.choices.turns[0].links.end = 9999,
        |tables| tables.choices.turns[0].target = Target::Column(9999),
        |tables| tables.choices.turns[0].target = Target::Junction(9999),
        |tables| tables.nodes.all[3].column = Some(9999),
        |tables| tables.nodes.all[3].origin = Some(9999),
        |tables| tables.nodes.all[3].chooser = 9999,
        |tables| tables.nodes.all[3].ins.start += 1,
        |tables| tables.nodes.node_of_in[0] += 1,
        |tables| tables.nodes.degree -= 1,
        |tables| tables.nodes.widest_batch -= 1,
    ];
    for (index, fault) in faults.into_iter().enumerate() {
        let mut tables = prepared(3);
        let engine = Vector::new(&tables);
        assert!(
            Arc::get_mut(&mut tables).is_none(),
            "an engine's tables cannot change"
        );
        drop(engine);
        fault(Arc::get_mut(&mut tables).unwrap());
        assert!(
            without_panic(|| Vector::new(&tables)).is_none(),
            "fault {index}"
        );
    }
}

#[test]
fn an_engine_refuses_the_roads_of_another_model() {
    let (own, other) = (prepared(3), prepared(5));
    let links = Links::new(&other.links, &other.nodes);
    assert!(without_panic(|| Vector::new(&own).choose_routes(&links)).is_none());
}

#[test]
fn a_nan_in_the_traffic_reaches_the_measures_and_is_refused() {
    let prepared = prepared(3);
    let faults: [fn(&mut Run<Vector>); 3] = [
        |run| run.totals.car_seconds = f64::NAN,
        |run| run.riders.tally.riding_seconds = f64::NAN,
        |run| run.links.left[0] = f64::NAN,
    ];
    for fault in faults {
        let mut run = Run::<Vector>::new(&prepared);
        run.reset(&prepared, &[false; 8]);
        for step in 0..prepared.clock.steps() {
            if step == 10 {
                fault(&mut run);
            }
            run.step(&prepared, &mut None);
        }
        let measures = run.totals.measures(&prepared, &run.riders.tally, None);
        assert!(
            measures.objective.is_nan() && measures.checked().is_err(),
            "{measures:?}"
        );
    }
}

fn transit(tables: &mut Prepared) -> &mut super::prepared::transit_plan::TransitPlan {
    Arc::get_mut(&mut tables.transit).unwrap()
}
