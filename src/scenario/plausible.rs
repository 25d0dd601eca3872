//! What a planner would not believe. Each function gives the warning, if one is due.

/// The people that a packed twelve-metre bus holds, seated and standing.
pub(crate) const MOST_ON_A_BUS: f64 = 100.0;
const STOPS_A_KM: f64 = 3.0;
/// Seconds at a stop.
const USUAL_DWELL: std::ops::RangeInclusive<f64> = 5.0..=60.0;

/// `loads` holds each line's id and the people on its buses where they are fullest.
pub(crate) fn overfull<'a>(loads: impl Iterator<Item = (&'a str, f64)>) -> Option<String> {
    let loads: Vec<_> = loads.collect();
    let over = || loads.iter().filter(|(_, load)| *load > MOST_ON_A_BUS);
    let (line, load) = over().max_by(|a, b| a.1.total_cmp(&b.1))?;
    Some(format!(
        "the buses of {} of {} lines would hold over {MOST_ON_A_BUS} people, and those of line \
         {line} {load:.0}. The model has no crowding, so lanes there look better than they are. \
         Check the demand, the bus share and the headways",
        over().count(),
        loads.len()
    ))
}

/// `advantage` is the bus constant less the car's. It may be worth two hours of riding, but it is
/// believed up to 3, and never beyond 10, whatever the sensitivity.
pub(crate) fn odd_constant(advantage: f64, per_minute: f64) -> Option<String> {
    let side = if advantage > 0.0 { "above" } else { "below" };
    (advantage.abs() > (120.0 * per_minute).clamp(3.0, 10.0)).then(|| {
        format!(
            "the bus constant is {:.1} {side} the car's, so the bus share has little to do with the \
             service; check the share, and whether the lines reach the zones",
            advantage.abs()
        )
    })
}

/// Of the seconds at each stop, and those for each km that it serves.
pub(crate) fn odd_dwell(per_stop: f64, per_km: f64) -> Option<String> {
    let seconds = per_stop + per_km / STOPS_A_KM;
    let cause = if seconds < *USUAL_DWELL.start() {
        "the simulated streets are slower than the timetable; check the demand and the speeds"
    } else {
        "the timetable holds padding or congestion that the model lacks; check the demand"
    };
    (!USUAL_DWELL.contains(&seconds))
        .then(|| format!("the fitted stop times come to {seconds:.0} s at stops a third of a km apart, so {cause}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_implausible_is_warned_of() {
        assert_eq!(overfull([("a", 100.0)].into_iter()), None);
        let warning = overfull([("a", 101.0), ("b", 20.0), ("c", 250.4)].into_iter()).unwrap();
        assert!(
            warning.contains("2 of 3 lines") && warning.contains("line c 250."),
            "{warning}"
        );
        let odd = |advantage, per_minute| odd_constant(advantage, per_minute).is_some();
        assert_eq!(
            [
                odd(2.9, 0.025),
                odd(-3.1, 0.025),
                odd(8.4, 0.5),
                odd(16.0, 0.5)
            ],
            [false, true, false, true]
        );
        assert_eq!(
            [0.0, 75.0, 200.0].map(|per_km| odd_dwell(2.0, per_km).is_some()),
            [true, false, true]
        );
    }
}
