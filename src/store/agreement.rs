//! How well the rows of `observations` agree, in the words of an import's summary and of reports.

use super::appraisal::Compared;
use crate::text::count;

/// The values of [`Compared::kind`].
pub(crate) const STREET_COUNT: &str = "street_count";
pub(crate) const MOTORWAY_COUNT: &str = "motorway_count";
pub(crate) const BUS_DELAY: &str = "bus_delay";
pub(crate) const TIMETABLE_DELAY: &str = "timetable_delay";
pub(crate) const BOARDINGS: &str = "boardings";
pub(crate) const KINDS: [&str; 5] = [
    STREET_COUNT,
    MOTORWAY_COUNT,
    BUS_DELAY,
    TIMETABLE_DELAY,
    BOARDINGS,
];
/// A flow within this GEH of its count is commonly taken to match it.
pub(crate) const GOOD_GEH: f64 = 5.0;
/// A fit clearly beats its rival if its error on what was left out is under this share of the rival's.
const CLEARLY_BETTER: f64 = 0.9;

/// The usual measure of a modelled flow against a count, both in cars an hour.
pub(crate) fn geh(modelled: f64, observed: f64) -> f64 {
    let squared = 2.0 * (modelled - observed) * (modelled - observed);
    (squared / (modelled + observed).max(f64::MIN_POSITIVE)).sqrt()
}

impl Compared {
    /// A value of this observation as it is compared: a leg's seconds are those of a km.
    pub(crate) fn scaled(&self, value: f64) -> f64 {
        self.length_m
            .map_or(value, |metres| 1000.0 * value / metres)
    }
}

type Estimate = fn(&Compared) -> Option<f64>;

/// The root of the mean squared error. Legs count by their length.
fn rmse(rows: &[&Compared], estimate: Estimate) -> Option<f64> {
    let (mut squares, mut weights) = (0.0, 0.0);
    for row in rows {
        let Some(estimate) = estimate(row) else {
            continue;
        };
        let (miss, weight) = (
            row.scaled(estimate - row.observed),
            row.length_m.unwrap_or(1.0),
        );
        (squares, weights) = (squares + weight * miss * miss, weights + weight);
    }
    (weights > 0.0).then(|| (squares / weights).sqrt())
}

/// The errors of the fit and of its rival on what was left out. `None` if nothing was.
fn held_out(rows: &[&Compared]) -> Option<(f64, f64)> {
    rmse(rows, |row| row.left_out).zip(rmse(rows, |row| row.rival))
}

/// Why the traffic on streets with no count cannot be trusted, if some streets have one.
pub(crate) fn doubt_about_uncounted_streets(all: &[Compared]) -> Option<&'static str> {
    let rows = Vec::from_iter(all.iter().filter(|row| row.kind == STREET_COUNT));
    rows.first()?;
    match held_out(&rows) {
        Some((ours, theirs)) if ours < CLEARLY_BETTER * theirs => None,
        Some(_) => {
            Some("the model predicts uncounted streets little or no better than a crude guess")
        }
        None => Some("the counts are too few to test the model on uncounted streets"),
    }
}

/// Spearman's coefficient, with tied values sharing their ranks. `None` if one side never varies.
fn rank_correlation(pairs: &[[f64; 2]]) -> Option<f64> {
    let [first, second] = [0, 1].map(|side| {
        let mut sorted: Vec<f64> = pairs.iter().map(|pair| pair[side]).collect();
        sorted.sort_by(f64::total_cmp);
        let centred = pairs.iter().map(|pair| {
            let below = sorted.partition_point(|&value| value < pair[side]);
            let up_to = sorted.partition_point(|&value| value <= pair[side]);
            (below + up_to) as f64 - pairs.len() as f64
        });
        centred.collect::<Vec<f64>>()
    });
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let spread = (dot(&first, &first) * dot(&second, &second)).sqrt();
    (spread > 0.0).then(|| dot(&first, &second) / spread)
}

/// Two phrases on the observations of one kind: how well they are fitted, and how well they are
/// foreseen when they are left out. `None` if there are none.
pub(crate) fn in_words(all: &[Compared], kind: &str) -> Option<[String; 2]> {
    let rows: Vec<&Compared> = all.iter().filter(|row| row.kind == kind).collect();
    let fitted = rmse(&rows, |row| Some(row.modelled))?;
    let sum = |of: fn(&Compared) -> f64| rows.iter().map(|row| of(row)).sum::<f64>();
    let mean = (sum(|row| row.observed) / rows.len() as f64).max(f64::MIN_POSITIVE);
    let is_delay = rows[0].length_m.is_some();
    let error = |rmse: f64| match is_delay {
        true => format!("{rmse:.1} s a km"),
        false => format!("{:.0}%", 100.0 * rmse / mean),
    };
    let (fit, rival) = if is_delay {
        let km = sum(|row| row.length_m.unwrap_or(0.0)) / 1000.0;
        let pair = |row: &&Compared| [row.observed, row.modelled].map(|value| row.scaled(value));
        let rank = rank_correlation(&Vec::from_iter(rows.iter().map(pair)));
        let fit = format!(
            "on {} buses lose {:.1} s a km at the peak ({}), and {:.1} in the model (fitted){}",
            count(rows.len(), "leg"),
            sum(|row| row.observed) / km,
            if kind == BUS_DELAY {
                "observed"
            } else {
                "by the timetable"
            },
            sum(|row| row.modelled) / km,
            rank.map_or(String::new(), |rank| format!(
                ", with a rank correlation of {rank:.2}"
            )),
        );
        (fit, "one delay for every km")
    } else if kind == BOARDINGS {
        let fit = format!(
            "{:.0} people an hour board (observed), and {:.0} in the model (fitted), with an RMSE of {} over {}",
            sum(|row| row.observed),
            sum(|row| row.modelled),
            error(fitted),
            count(rows.len(), "figure"),
        );
        (fit, "the same boardings on every bus")
    } else {
        let is_good = |row: &&&Compared| geh(row.modelled, row.observed) < GOOD_GEH;
        let fit = format!(
            "on {} (observed), the model's cars (fitted) have an RMSE of {}, and {:.0}% have a GEH under {GOOD_GEH}",
            count(
                rows.len(),
                if kind == STREET_COUNT {
                    "counted street"
                } else {
                    "counted motorway section"
                }
            ),
            error(fitted),
            100.0 * rows.iter().filter(is_good).count() as f64 / rows.len() as f64,
        );
        (fit, "one ratio of flow to capacity")
    };
    let check = match held_out(&rows) {
        Some((ours, theirs)) => format!(
            "when they are left out of the fit and predicted, they have an RMSE of {}, against {} \
             for {rival}",
            error(ours),
            error(theirs)
        ),
        None => "they are too few to leave some out, so the fit is unchecked".to_owned(),
    };
    Some([fit, check])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_measures_are_those_worked_out_by_hand() {
        assert!((geh(1150.0, 1000.0) - 4.575).abs() < 1e-3);
        // The second ranks are 1, 2.5, 2.5 and 4, which gives 4.5 / √(5 · 4.5).
        let pairs = [[1.0, 5.0], [2.0, 7.0], [3.0, 7.0], [40.0, 8.0]];
        assert!((rank_correlation(&pairs).unwrap() - 0.9487).abs() < 1e-4);
        assert_eq!(rank_correlation(&[[1.0, 5.0], [2.0, 5.0]]), None);
    }

    #[test]
    fn a_fit_is_doubted_unless_it_clearly_beats_its_rival_on_streets() {
        let doubt = |kind: &str, left_out: Option<f64>| {
            doubt_about_uncounted_streets(&[Compared {
                kind: kind.to_owned(),
                id: String::new(),
                links: String::new(),
                length_m: None,
                observed: 1000.0,
                modelled: 1000.0,
                left_out,
                rival: left_out.and(Some(800.0)),
            }])
        };
        assert_eq!(doubt(STREET_COUNT, Some(1179.0)), None);
        assert!(
            doubt(STREET_COUNT, Some(1181.0))
                .unwrap()
                .contains("crude guess")
        );
        assert!(doubt(STREET_COUNT, None).unwrap().contains("too few"));
        assert_eq!(doubt(MOTORWAY_COUNT, Some(1500.0)), None);
    }
}
