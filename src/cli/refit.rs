//! `buslane calibrate` with observations, which changes the scenario folder and the manifest.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde_json::json;

use super::arguments::ScenarioArgs;
use super::print;
use crate::error::{Error, Result};
use crate::fit::refit::{Refitted, refit};
use crate::import::Summary;
use crate::import::observed::{self, Context, Stops};
use crate::import::options::{Observed, USUAL_HOUR};
use crate::manifest::NetworkSpec;
use crate::output::{self, Ledger};
use crate::scenario::Network;
use crate::scenario_folder::{self, FEED_STOPS, FITTED_DEMAND, MATCHING};
use crate::sim::settings::{Buses, FittedValues};
use crate::text;

fn observe(
    network: &mut Network,
    folder: &Path,
    files: &Observed,
    hour: Option<u32>,
    summary: &mut Summary,
) -> Result<()> {
    let matching = folder.join(MATCHING);
    let matching = matching
        .exists()
        .then(|| text::read(&matching))
        .transpose()?;
    let courses = network
        .links
        .iter()
        .map(|link| (link.id.clone(), network.course(link)));
    let context = Context {
        network,
        stops: &Stops::read(&folder.join(FEED_STOPS))?,
        matching: matching.as_deref(),
        source_links: &HashMap::from_iter(courses),
        hour: hour.or(network.observed.hour).unwrap_or(USUAL_HOUR),
    };
    network.observed = observed::read(files, &[], &context, summary)?;
    if network.observed.is_empty() {
        let remedy = "add --counts, --bus-speeds or --boardings";
        return Err(Error::input("it holds no observations", remedy).at(folder.display()));
    }
    Ok(())
}

pub(crate) fn run(args: &ScenarioArgs, files: &Observed, hour: Option<u32>) -> Result<()> {
    let (source, scenario) = args.load_with_source()?;
    let NetworkSpec::Scenario(relative) =
        &source.manifest.networks[scenario.network.label.as_str()]
    else {
        let cause = "observations are kept in a scenario folder, and this network is a grid";
        return Err(
            Error::input(cause, "choose a network with `scenario:`").at(source.path.display())
        );
    };
    let settings = &scenario.settings;
    if settings.fitted_values != FittedValues::Used || settings.transit.buses != Buses::Averaged {
        let cause = format!(
            "the model `{}` would ignore what is fitted to observations",
            scenario.model_label
        );
        let remedy =
            "use `version: 3`, or give it `fitted_values: used` and `transit: {buses: averaged}`";
        return Err(Error::input(cause, remedy).at(source.path.display()));
    }
    let folder = source.resolve(relative);
    let mut network = Network::clone(&scenario.network.network);
    let mut summary = Summary::default();
    observe(&mut network, &folder, files, hour, &mut summary)?;
    let Refitted {
        trips,
        settings,
        survey,
    } = refit(&mut network, &scenario.demand.demand, settings)?;
    survey.details.measures.checked()?;
    observed::note_fit(&network, &survey, &mut summary);

    let mut tables = scenario_folder::observation_tables(&network);
    let model = |keys: [&'static str; 2]| vec!["models", &scenario.model_label, keys[0], keys[1]];
    let transit = &settings.transit;
    let mut changes = Vec::new();
    if transit.dwell_fitted_to.is_some() {
        changes.push((model(["transit", "dwell_s"]), json!(transit.dwell_s)));
        changes.push((
            model(["transit", "dwell_per_km_s"]),
            json!(transit.dwell_per_km_s),
        ));
        changes.push((
            model(["transit", "dwell_fitted_to"]),
            json!(transit.dwell_fitted_to),
        ));
    }
    if let Some(logit) = settings.logit() {
        changes.push((
            model(["mode_choice", "bus_constant"]),
            json!(logit.bus_constant),
        ));
        changes.push((model(["mode_choice", "fitted_to"]), json!(logit.fitted_to)));
    }
    if let Some(trips) = trips {
        tables.push((FITTED_DEMAND, trips.to_csv()));
        let matrix = json!({"matrix": {"file": relative.join(FITTED_DEMAND)}});
        changes.push((vec!["demands", &scenario.demand.label], matrix));
    }
    let manifest = format!(
        "# Rewritten by `buslane calibrate`.\n{}",
        source.text_with(&changes)?
    );
    let tables: BTreeMap<String, String> = tables
        .into_iter()
        .map(|(name, text)| (name.into(), text))
        .collect();
    let inputs: Vec<_> = files.paths().cloned().collect();
    summary.warn_all(Ledger::open(&folder, "import")?.amend(&tables, &inputs)?);
    let name = source.path.file_name().unwrap_or_default();
    let kept = output::keep_aside(output::folder_of(&source.path), &[name])?;
    output::write(&source.path, &manifest)?;
    print::result(summary.to_string().trim_end())?;
    summary.warnings().for_each(print::warning);
    print::result(format_args!(
        "Wrote {} in {}, and the fitted values in {}. The manifest as it was is in {}.",
        Vec::from_iter(tables.into_keys()).join(", "),
        folder.display(),
        source.path.display(),
        kept.display()
    ))
}
