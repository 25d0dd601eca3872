//! How alike lanes are, by what each does to the traffic when it is flipped alone.

use crate::random::Random;

/// Of Lloyd's algorithm. The clusters need not settle, since each search wants others.
const ROUNDS: usize = 10;

pub(super) struct Likeness {
    /// By lane: its effects, on a common scale.
    effects: Vec<Vec<f64>>,
}

fn square_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

impl Likeness {
    /// Each kind of effect is taken about its median, in units of its mean deviation. Large ones
    /// are then damped, so that a lane that causes gridlock does not set the scale.
    pub(super) fn new(mut effects: Vec<Vec<f64>>) -> Self {
        for kind in 0..effects.first().map_or(0, Vec::len) {
            let mut values = Vec::from_iter(effects.iter().map(|lane| lane[kind]));
            values.sort_by(f64::total_cmp);
            let median = (values[values.len() / 2] + values[(values.len() - 1) / 2]) / 2.0;
            let deviations = values.iter().map(|value| (value - median).abs());
            let unit = (deviations.sum::<f64>() / values.len() as f64).max(f64::MIN_POSITIVE);
            for lane in &mut effects {
                lane[kind] = libm::asinh((lane[kind] - median) / unit);
            }
        }
        Self { effects }
    }

    /// From 0 to 1, which is that of lanes with the same effects.
    pub(super) fn between(&self, one: usize, other: usize) -> f64 {
        let (one, other) = (&self.effects[one], &self.effects[other]);
        libm::exp(-square_distance(one, other) / one.len() as f64)
    }

    /// At most `count` groups of alike lanes, by k-means++ (Arthur and Vassilvitskii 2007). The kinds of
    /// effect get random weights, so each call gives other groups.
    pub(super) fn clusters(&self, count: usize, random: &mut Random) -> Vec<Vec<usize>> {
        let weights = Vec::from_iter(self.effects[0].iter().map(|_| 0.5 + random.unit()));
        let weighted = |lane: &Vec<f64>| lane.iter().zip(&weights).map(|(a, b)| a * b).collect();
        let points: Vec<Vec<f64>> = self.effects.iter().map(weighted).collect();
        let mut centres = vec![points[random.below(points.len())].clone()];
        let mut gaps = vec![f64::INFINITY; points.len()];
        while centres.len() < count.min(points.len()) {
            for (gap, point) in gaps.iter_mut().zip(&points) {
                *gap = gap.min(square_distance(point, &centres[centres.len() - 1]) + 1e-12);
            }
            centres.push(points[random.weighted(&gaps)].clone());
        }
        let mut groups = nearest(&points, &centres);
        for _ in 1..ROUNDS {
            let mean = |group: &Vec<usize>| {
                let sum = |kind| group.iter().map(|&lane| points[lane][kind]).sum::<f64>();
                Vec::from_iter((0..weights.len()).map(|kind| sum(kind) / group.len() as f64))
            };
            let next = nearest(&points, &Vec::from_iter(groups.iter().map(mean)));
            if std::mem::replace(&mut groups, next) == groups {
                break;
            }
        }
        groups
    }
}

/// The points nearest to each centre that has any.
fn nearest(points: &[Vec<f64>], centres: &[Vec<f64>]) -> Vec<Vec<usize>> {
    let mut groups = vec![Vec::new(); centres.len()];
    for (lane, point) in points.iter().enumerate() {
        let gaps = centres.iter().map(|centre| square_distance(point, centre));
        let nearest = gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        groups[nearest.map_or(0, |(centre, _)| centre)].push(lane);
    }
    groups.retain(|group| !group.is_empty());
    groups
}
