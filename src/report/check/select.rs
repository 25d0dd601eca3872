//! Which results a check or a pin takes in.

use crate::error::{Error, Result};
use crate::report::data::{Scenario, StudyResults};
use crate::report::text;

/// The scenarios that have one of `names` as their study's, network's, demand's or model's name.
pub(crate) fn select<'a>(
    studies: &'a [StudyResults],
    names: &[String],
) -> Result<Vec<&'a Scenario>> {
    let all = || studies.iter().flat_map(|study| &study.scenarios);
    let is_named = |scenario: &Scenario, name: &String| {
        scenario.name.parts().contains(&name.as_str()) || scenario.name.to_string() == *name
    };
    let finished = studies.iter().all(|study| study.missing.is_empty());
    if let Some(name) = names
        .iter()
        .find(|name| finished && !all().any(|scenario| is_named(scenario, name)))
    {
        return Err(Error::input(
            format!("no scenario has the name `{}`", text::plain(name)),
            format!(
                "give --scenario one of these, or a part of one: {}",
                text::listed(all().map(|s| &s.name))
            ),
        ));
    }
    Ok(all()
        .filter(|scenario| names.is_empty() || names.iter().any(|name| is_named(scenario, name)))
        .collect())
}

pub(crate) fn refuse_unfinished(unfinished: Option<&String>) -> Result<()> {
    let remedy = "finish it with `buslane run`, since only a whole study can be pinned";
    unfinished.map_or(Ok(()), |sentence| Err(Error::failed(sentence, remedy)))
}
