//! The car trips in a person's plan. Those who walk or ride add nothing to the traffic.

use super::definitions::Definitions;
use super::net::Net;
use super::way::Way;
use super::xml::Element;
use crate::error::Result;

pub(crate) enum Stage<'a> {
    /// The way is `None` unless both its ends are read.
    Drive {
        way: Option<Way>,
        kind: Option<&'a str>,
        has_choice: bool,
    },
    /// In any of the vehicles or lines that the element names.
    Ride(&'a Element),
    Taxi,
}

/// Each with the seconds that the person has stopped for since `departure`.
pub(crate) fn stages<'a>(
    person: &'a Element,
    departure: f64,
    known: &Definitions,
    net: &Net,
) -> Result<Vec<(f64, Stage<'a>)>> {
    let (mut stages, mut wait, mut here) = (Vec::new(), 0.0, Vec::new());
    for stage in person.children.iter().filter(|child| child.name != "param") {
        let [modes, kinds] = ["modes", "vTypes"]
            .map(|name| stage.get(name).or(person.get(name)).unwrap_or_default());
        let may = |mode| modes.split_whitespace().any(|word| word == mode);
        let kind = kinds.split_whitespace().next();
        let from = Some(known.ends(stage, "from", net)?).filter(|from| !from.is_empty());
        let mut to = known.ends(stage, "to", net)?;
        match stage.name.as_str() {
            "stop" => {
                let until = stage.time("until")?.map_or(0.0, |until| until - departure);
                wait = until.max(wait + stage.time("duration")?.unwrap_or(0.0));
                match stage.get("lane").or(stage.get("edge")) {
                    Some(_) => to = vec![known.call(stage, net, departure)?.stop.edge],
                    None if to.is_empty() => continue,
                    None => {}
                }
            }
            "walk" => to.extend(
                stage
                    .words("edges")
                    .last()
                    .and_then(|id| net.edges.get_index_of(id)),
            ),
            "personTrip" if may("car") || kind.is_some() => {
                let ends = vec![from.unwrap_or(here), to.clone()];
                let way = ends
                    .iter()
                    .all(|end| !end.is_empty())
                    .then_some(Way::Through(ends));
                let has_choice = may("public") || may("bicycle") || may("taxi");
                stages.push((
                    wait,
                    Stage::Drive {
                        way,
                        kind,
                        has_choice,
                    },
                ));
            }
            "personTrip" if may("taxi") => stages.push((wait, Stage::Taxi)),
            "ride" if stage.words("lines").any(|line| line.starts_with("taxi")) => {
                stages.push((wait, Stage::Taxi))
            }
            "ride" => stages.push((wait, Stage::Ride(stage))),
            _ => {}
        }
        here = to;
    }
    Ok(stages)
}
