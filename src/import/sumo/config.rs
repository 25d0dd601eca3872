//! A `.sumocfg`: the files that SUMO would load, and the options that change the traffic.

use std::path::{Path, PathBuf};

use super::files::Files;
use super::xml::Element;
use crate::error::{Error, Result};
use crate::text::table::shortened;

const READ: &str = "net-file net n additional-files additional a route-files routes r begin b end e scale tls.all-off \
    route-steps s max-num-vehicles max-depart-delay random-depart-offset load-state";

pub(crate) struct Config {
    pub net: PathBuf,
    pub additional: Vec<PathBuf>,
    pub routes: Vec<PathBuf>,
    /// SUMO reads the route files as it goes, and so ignores a vehicle that comes after a later one.
    pub needs_order: bool,
    /// The options that change the traffic, and are not read.
    pub unread: Vec<String>,
    pub begin: f64,
    pub end: Option<f64>,
    pub scale: f64,
    pub signals_off: bool,
}

impl Config {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut config = Self {
            net: PathBuf::new(),
            additional: Vec::new(),
            routes: Vec::new(),
            needs_order: true,
            unread: Vec::new(),
            begin: 0.0,
            end: None,
            scale: 1.0,
            signals_off: false,
        };
        let mut nets = Vec::new();
        let root = Files::default().each(path, &mut |section: &Element| {
            for option in section.children.iter().chain([section]) {
                let name = if option.get("value").is_some() {
                    "value"
                } else {
                    "v"
                };
                if !READ.split(' ').any(|known| known == option.name) {
                    continue;
                }
                let value = expanded(option.get(name).unwrap_or_default(), option)?;
                let option = &option.with(name, &value);
                let files = value
                    .split(',')
                    .map(str::trim)
                    .filter(|name| !name.is_empty());
                // Saved on Windows, or by SUMO, which writes a space in a name as in a URL.
                let files = files
                    .map(|name| path.with_file_name(name.replace('\\', "/").replace("%20", " ")));
                match option.name.as_str() {
                    "net-file" | "net" | "n" => nets.extend(files),
                    "additional-files" | "additional" | "a" => config.additional.extend(files),
                    "route-files" | "routes" | "r" => config.routes.extend(files),
                    "begin" | "b" => config.begin = option.time(name)?.unwrap_or_default(),
                    "end" | "e" => config.end = option.time(name)?.filter(|&end| end >= 0.0),
                    "scale" => config.scale = option.amount(name)?.unwrap_or(1.0),
                    "tls.all-off" => config.signals_off = is_true(&value),
                    "route-steps" | "s" => config.needs_order = option.time(name)? > Some(0.0),
                    // These are off unless they are above 0, or name a file.
                    _ if value.is_empty()
                        || value.parse().is_ok_and(|number: f64| number <= 0.0) => {}
                    _ => config.unread.push(option.name.clone()),
                }
            }
            Ok(())
        })?;
        config.net = match <[PathBuf; 1]>::try_from(nets) {
            Ok([net]) => net,
            Err(_) if root.name == "net" => {
                return Err(Error::input(
                    "this is a network, not a configuration",
                    "name the .sumocfg that lists it with its routes",
                ));
            }
            Err(_) => {
                return Err(Error::input(
                    "it does not name one network in <net-file>",
                    "name the .sumocfg that `sumo -c` runs",
                ));
            }
        };
        Ok(config)
    }
}

/// With each `${NAME}` replaced by that variable of the environment, and a leading `~` by the home folder.
fn expanded(value: &str, option: &Element) -> Result<String> {
    let names = value
        .split(',')
        .map(|name| match name.trim().strip_prefix("~/") {
            Some(rest) => format!("${{HOME}}/{rest}"),
            None => name.to_owned(),
        });
    let value = Vec::from_iter(names).join(",");
    let (mut done, mut rest) = (String::new(), value.as_str());
    while let Some((before, (name, after))) =
        (rest.split_once("${")).and_then(|(before, tail)| Some((before, tail.split_once('}')?)))
    {
        let unset = |_| {
            let cause = format!(
                "<{}> names the variable `{}`, which is not set",
                option.name,
                shortened(name)
            );
            Error::input(cause, "set it in the environment, as for SUMO")
        };
        done = done + before + &std::env::var(name).map_err(unset)?;
        rest = after;
    }
    Ok(done + rest)
}

pub(crate) fn is_true(word: &str) -> bool {
    ["true", "1", "yes", "on", "x", "t"].contains(&word.to_lowercase().as_str())
}
