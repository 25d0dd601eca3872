//! A planner's own layout, named by candidate ids and streets.

use super::inputs::NetworkInput;
use crate::error::{Error, Result};
use crate::manifest::Source;
use crate::scenario::Network;
use crate::search::Layout;

#[derive(Debug)]
pub(crate) struct Proposal {
    pub name: String,
    pub layout: Layout,
}

/// The manifest's proposals on one of its networks.
pub(super) fn all(source: &Source, on: &NetworkInput) -> Result<Vec<Proposal>> {
    let proposals = source.manifest.proposals.iter().map(|(name, lanes)| {
        let names = lanes.iter().map(|lane| lane.0.as_str());
        let layout = layout(&on.network, names).map_err(|(index, mut error)| {
            error.cause = format!("on the network `{}`, {}", on.label, error.cause);
            source.blame(&["proposals", &name.0, &index.to_string()], error)
        })?;
        Ok(Proposal {
            name: name.0.clone(),
            layout,
        })
    });
    proposals.collect()
}

/// A street stands for all of its candidates. An error comes with the index of the name at fault.
pub(crate) fn layout<'a>(
    network: &Network,
    names: impl Iterator<Item = &'a str>,
) -> Result<Layout, (usize, Error)> {
    let mut layout = Layout::none(network.candidates.len());
    for (index, name) in names.enumerate() {
        for position in positions(network, name.trim()).map_err(|error| (index, error))? {
            layout.0[position] = true;
        }
    }
    Ok(layout)
}

fn positions(network: &Network, name: &str) -> Result<Vec<usize>> {
    let candidates = &network.candidates;
    let all = || 0..candidates.len();
    let by_id = |id: &str| -> Vec<usize> { all().filter(|&at| candidates[at].id == id).collect() };
    let by_street = |street: &str| -> Vec<usize> {
        let street = street.to_lowercase();
        // A corridor goes by its main street, and may run on along others.
        let is_on = |&at: &usize| {
            let others = candidates[at]
                .links
                .iter()
                .map(|&link| network.street(link));
            let mut names = others.chain([candidates[at].street.as_str()]);
            names.any(|name| name.to_lowercase() == street)
        };
        all().filter(is_on).filter(|_| !street.is_empty()).collect()
    };
    let found = match (by_id(name), by_street(name)) {
        (ids, streets) if ids.is_empty() => streets,
        (ids, streets) if streets.is_empty() || streets == ids => ids,
        _ => {
            return Err(Error::input(
                format!("{name:?} is both a candidate's id and a street"),
                format!("write \"id:{name}\" or \"street:{name}\""),
            ));
        }
    };
    let found = match name.split_once(':').filter(|_| found.is_empty()) {
        Some(("id", id)) => by_id(id.trim()),
        Some(("street", street)) => by_street(street.trim()),
        _ => found,
    };
    if found.is_empty() {
        return Err(unknown(network, name));
    }
    Ok(found)
}

fn unknown(network: &Network, name: &str) -> Error {
    const WHERE: &str = "an open candidate's id is its `corridor` in candidate.csv, or without \
        one its `candidate_id`";
    let wanted: String = name.to_lowercase().chars().take(200).collect();
    let is_street = |street: &String| !street.is_empty() && street.to_lowercase() == wanted;
    if network.streets.iter().any(is_street) {
        return Error::input(
            format!("the street {name:?} has no open candidate"),
            "add one to candidate.csv, on links with two car lanes or more and no bus lane",
        );
    }
    let likeness = |street: &str| match street.to_lowercase() {
        street if wanted.chars().count() > 3 && street.contains(&wanted) => 1.0,
        street => strsim::normalized_damerau_levenshtein(&wanted, &street),
    };
    let streets = network.candidates.iter().map(|one| one.street.as_str());
    let closest = streets
        .map(|street| (likeness(street), street))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .filter(|&(likeness, street)| likeness > 0.7 && !street.is_empty());
    let remedy = match closest {
        Some((_, street)) => format!("did you mean {street:?}?"),
        None => format!("use a street's whole name, or an id: {WHERE}"),
    };
    Error::input(
        format!("no open candidate has the id or the street {name:?}"),
        remedy,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Candidate;

    fn named(names: &[&str]) -> Result<String, (usize, Error)> {
        let candidates = [
            ("1", "Rua São José"),
            ("2", "Rua São José"),
            ("3", "1"),
            ("4", ""),
        ];
        let network = Network {
            streets: vec!["Mill Lane".to_owned()],
            candidates: Vec::from(candidates.map(|(id, street)| Candidate {
                ends: [None, None],
                id: id.to_owned(),
                street: street.to_owned(),
                links: Vec::new(),
            })),
            ..Network::default()
        };
        layout(&network, names.iter().copied()).map(|layout| layout.to_string())
    }

    #[test]
    fn ids_and_streets_name_lanes() {
        assert_eq!(named(&["RUA SÃO JOSÉ", " 4"]).unwrap(), "1101");
        assert_eq!(named(&["id:1"]).unwrap(), "1000");
        assert_eq!(named(&["street:1"]).unwrap(), "0010");
        assert_eq!(named(&[]).unwrap(), "0000");
    }

    #[test]
    fn a_name_that_is_unknown_or_means_two_things_is_refused() {
        let refusal = |name| {
            let (index, error) = named(&["2", name]).unwrap_err();
            assert_eq!(index, 1);
            error.to_string()
        };
        assert!(refusal("1").contains("both a candidate's id and a street"));
        assert!(refusal("Rua Sao Jose").contains("did you mean \"Rua São José\""));
        assert!(refusal("mill lane").contains("has no open candidate"));
        assert!(refusal("").contains("no open candidate has"));
    }
}
