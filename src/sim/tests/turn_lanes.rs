//! What an approach with turn lanes passes, against sums by hand.

use super::*;

/// Three lanes of 1,200 cars an hour, green for half the cycle: 600 each.
#[test]
fn the_fullest_group_of_lanes_sets_what_an_approach_passes() {
    let green = |duration| {
        Some(Green {
            cycle: Seconds::new(60.0),
            start: Seconds::new(0.0),
            duration: Seconds::new(duration),
        })
    };
    // For each of two equal turns: its side, its lanes and its own green.
    for (turns, as_it_is, with_a_bus_lane) in [
        (
            [(Side::Straight, 1, 3, None), (Side::Straight, 1, 3, None)],
            1800.0,
            1200.0,
        ),
        (
            [(Side::Straight, 1, 1, None), (Side::Straight, 2, 3, None)],
            1200.0,
            1200.0,
        ),
        (
            [(Side::Near, 1, 1, None), (Side::Straight, 2, 2, None)],
            1200.0 / 1.18,
            1200.0 / 2.18,
        ),
        (
            [(Side::Straight, 1, 2, None), (Side::Far, 3, 3, green(15.0))],
            600.0 / 1.05,
            600.0 / 1.05,
        ),
    ] {
        let mut town = Sketch::new(4);
        let approach = town.link(0, 1, 500.0);
        (approach.lanes, approach.green) = (3, green(30.0));
        town.candidate(0);
        for (index, (side, first_lane, last_lane, green)) in turns.into_iter().enumerate() {
            town.link(1, 2 + index, 500.0);
            town.trips(0, 2 + index, 1500.0);
            let [from, to] = [0, 1 + index].map(LinkId::new);
            town.network.turn_lanes.push(TurnLanes {
                from,
                to,
                side,
                first_lane,
                last_lane,
                flow: VehiclesPerHour::new(7.0),
                green,
            });
        }
        for signals in ["averaged", "timed"] {
            for (setting, layout, expected) in [
                ("obeyed", false, as_it_is),
                ("obeyed", true, with_a_bus_lane),
                ("ignored", false, 1800.0),
            ] {
                let model = town.model(&city(&format!(r#"{{"mode_choice": "car_only", "signals": "{signals}", "time_step_s": 5, "turn_lanes": "{setting}"}}"#)));
                for engine in ENGINES {
                    let mut passed = 0.0;
                    let mut observer =
                        |sample: LinkSample| match (sample.link.index(), sample.time.get()) {
                            (0, 1800.0) => passed -= sample.left,
                            (0, 3600.0) => passed += sample.left,
                            _ => {}
                        };
                    model.drain(engine, &[layout], Some(&mut observer));
                    assert_close(2.0 * passed, expected, 1e-3);
                }
            }
        }
    }
}
