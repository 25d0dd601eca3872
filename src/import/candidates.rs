//! Finds the stretches where a bus lane could go, and joins them into corridors.

use std::collections::{BTreeMap, HashMap};

use super::draft::{Draft, chains};
use super::naming::{Namer, Names};
use super::observed::Stops;
use super::options::CorridorOptions;
use super::summary::{Summary, Topic};
use crate::scenario::Class;
use crate::scenario::junctions::{Junctions, side_of};
use crate::scenario::{LinkId, Metres, Side, Treatment};
use crate::scenario_folder::write::Stretch;

/// For when there are more stretches than may be open, or than [`MOST_STRETCHES`], or when one is a scrap.
const CORRIDOR_M: f64 = 1000.0;
const MOST_STRETCHES: usize = 30;
const SCRAP_M: f64 = 30.0;
/// A shorter corridor is not worth its signs and markings. This is assumed.
const SHORTEST_CORRIDOR_M: f64 = 300.0;

pub(crate) fn find(
    draft: &Draft,
    stops: &Stops,
    options: CorridorOptions,
    summary: &mut Summary,
) -> Vec<Stretch> {
    let stretches = stretches(draft, options.treatment);
    let most = options.most.unwrap_or(usize::MAX);
    let has_scraps = stretches.iter().any(|one| one.length.get() < SCRAP_M);
    let corridor_m = options.length.map(Metres::get).unwrap_or(
        if has_scraps || stretches.len() > most.min(MOST_STRETCHES) {
            CORRIDOR_M
        } else {
            0.0
        },
    );
    let km = stretches
        .iter()
        .map(|stretch| stretch.length.get())
        .sum::<f64>()
        / 1000.0
        + 0.0;
    summary.note(Topic::Candidates, format!("{} stretches between junctions, {km:.1} km in all, have buses, no bus lane, and either parking or two car lanes or more", stretches.len()));
    let runs = if corridor_m > 0.0 {
        corridors(draft, &stretches, corridor_m)
    } else {
        (0..stretches.len()).map(|index| vec![index]).collect()
    };
    if corridor_m > 0.0 {
        summary.note(Topic::Candidates, format!("they are joined along their streets into {} corridors of up to about {corridor_m} m (--corridor-m)", runs.len()));
    }
    let bus_metres = |run: &[usize]| {
        run.iter()
            .map(|&index| stretches[index].length.get() * stretches[index].buses_per_hour)
            .sum::<f64>()
    };
    let shortest = SHORTEST_CORRIDOR_M.min(corridor_m / 3.0);
    let metres = |run: usize| -> f64 {
        runs[run]
            .iter()
            .map(|&index| stretches[index].length.get())
            .sum()
    };
    let (mut ranking, short): (Vec<usize>, Vec<usize>) =
        (0..runs.len()).partition(|&run| metres(run) >= shortest);
    if !short.is_empty() {
        let km = short.iter().map(|&run| metres(run)).sum::<f64>() / 1000.0;
        summary.note(Topic::Candidates, format!("{} corridors under {shortest:.0} m, {km:.1} km in all, are too short to paint and are marked forbidden", short.len()));
    }
    ranking.sort_by(|&a, &b| bus_metres(&runs[b]).total_cmp(&bus_metres(&runs[a])));
    let closed = ranking.split_off(most.min(ranking.len()));
    if !closed.is_empty() {
        let [open, shut] = [&ranking, &closed]
            .map(|some| some.iter().map(|&run| bus_metres(&runs[run])).sum::<f64>());
        let share = 100.0 * shut / (open + shut).max(f64::MIN_POSITIVE);
        summary.note(Topic::Candidates, format!("{} are open (--max-candidates); the other {}, with {share:.1}% of the bus-km, are marked forbidden", ranking.len(), closed.len()));
    }
    let mut forbidden = vec![false; runs.len()];
    closed
        .iter()
        .chain(&short)
        .for_each(|&run| forbidden[run] = true);
    let namer = Namer::new(draft, stops);
    let links = |run: &[usize]| {
        Vec::from_iter(run.iter().flat_map(|&index| stretches[index].links.clone()))
    };
    let names: Vec<Names> = runs.iter().map(|run| namer.of(&links(run))).collect();
    let mut stretches: Vec<Option<Stretch>> = stretches.into_iter().map(Some).collect();
    let members = runs
        .iter()
        .enumerate()
        .flat_map(|(run, members)| members.iter().map(move |&index| (run, index)));
    let marked = members.filter_map(|(run, index)| {
        Some(Stretch {
            corridor: (corridor_m > 0.0).then_some(run + 1),
            forbidden: forbidden[run],
            street: names[run].street.clone(),
            ends: names[run].ends.clone(),
            ..stretches[index].take()?
        })
    });
    marked.collect()
}

/// A street with parking gets its lane from that, unless another treatment is `wanted` and fits.
fn stretches(draft: &Draft, wanted: Option<Treatment>) -> Vec<Stretch> {
    let network = &draft.network;
    // A lane saves nobody any time before a line's first stop or after its last.
    let buses = draft.buses_on(|line| &line.links[line.stops[0]..line.stops[line.stops.len() - 1]]);
    let treatment = |id: LinkId| {
        let link = network.link(id);
        let parking = draft.street(id).parking.then_some(Treatment::Add);
        let mut choices = [wanted, parking, Some(Treatment::Convert)]
            .into_iter()
            .flatten();
        choices.find(|one| link.lanes >= one.least_lanes())
    };
    let eligible = |id: LinkId| {
        let link = network.link(id);
        buses[id.index()] > 0.0
            && treatment(id).is_some()
            && !link.bus_lane
            && !link.right_of_way
            && draft.street(id).class != Class::Connector
    };
    let next = draft
        .link_ids()
        .zip(draft.continuations())
        .map(|(id, next)| {
            next.filter(|&next| eligible(id) && eligible(next) && treatment(id) == treatment(next))
                .map(LinkId::index)
        });
    let stretch = |run: Vec<usize>| {
        let links: Vec<LinkId> = run.into_iter().map(LinkId::new).collect();
        Stretch {
            street: String::new(),
            ends: [None, None],
            length: network.length(&links),
            buses_per_hour: links.iter().map(|id| buses[id.index()]).fold(0.0, f64::max),
            corridor: None,
            forbidden: false,
            treatment: treatment(links[0]).unwrap_or_default(),
            set_back: None,
            links,
        }
    };
    chains(&next.collect::<Vec<_>>())
        .into_iter()
        .filter(|run| eligible(LinkId::new(run[0])))
        .map(stretch)
        .collect()
}

/// Runs of stretches that follow one street, or go straight on, as most of their buses do, cut into even parts.
fn corridors(draft: &Draft, stretches: &[Stretch], longest: f64) -> Vec<Vec<usize>> {
    let owners: HashMap<LinkId, usize> = stretches
        .iter()
        .enumerate()
        .flat_map(|(index, stretch)| stretch.links.iter().map(move |&link| (link, index)))
        .collect();
    let junctions = Junctions::new(&draft.network, &[]);
    let mut flows: BTreeMap<(usize, usize), f64> = BTreeMap::new();
    for line in &draft.network.lines {
        for pair in line.links.windows(2) {
            let (before, after) = (&draft.street(pair[0]).name, &draft.street(pair[1]).name);
            let onward = (!before.is_empty() && before == after
                || side_of(junctions.angle(pair[0], pair[1])) == Side::Straight)
                && draft.network.link(pair[0]).from != draft.network.link(pair[1]).to;
            if let (Some(&from), Some(&to)) = (owners.get(&pair[0]), owners.get(&pair[1]))
                && onward
                && from != to
            {
                *flows.entry((from, to)).or_default() += 3600.0 / line.headway.get();
            }
        }
    }
    let mut flows: Vec<_> = flows.into_iter().collect();
    flows.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (mut next, mut entered) = (vec![None; stretches.len()], vec![false; stretches.len()]);
    for ((from, to), _) in flows {
        if next[from].is_none() && !entered[to] {
            (next[from], entered[to]) = (Some(to), true);
        }
    }
    let parts = |run: Vec<usize>| {
        let total: f64 = run.iter().map(|&index| stretches[index].length.get()).sum();
        let part_m = (total / (total / longest).ceil()).max(1e-9);
        let (mut parts, mut along) = (BTreeMap::<u64, Vec<usize>>::new(), 0.0);
        for index in run {
            let length = stretches[index].length.get();
            parts
                .entry(((along + length / 2.0) / part_m) as u64)
                .or_default()
                .push(index);
            along += length;
        }
        parts.into_values()
    };
    chains(&next).into_iter().flat_map(parts).collect()
}
