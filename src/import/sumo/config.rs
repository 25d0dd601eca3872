//! A `.sumocfg`: the files that SUMO would load, and the options that change the traffic.

use std::path::{Path, PathBuf};

use super::xml::{self, Element};
use crate::error::{Error, Result};

pub(crate) struct Config {
    pub net: PathBuf,
    /// The additional files, then the route files, as SUMO loads them.
    pub others: Vec<PathBuf>,
    pub begin: f64,
    pub end: Option<f64>,
    pub scale: f64,
    pub signals_off: bool,
}

impl Config {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut config = Self {
            net: PathBuf::new(),
            others: Vec::new(),
            begin: 0.0,
            end: None,
            scale: 1.0,
            signals_off: false,
        };
        let (mut nets, mut routes) = (Vec::new(), Vec::new());
        let root = xml::each(path, &mut |section: &Element| {
            for option in section.children.iter().chain([section]) {
                let name = if option.get("value").is_some() {
                    "value"
                } else {
                    "v"
                };
                let value = option.get(name).unwrap_or_default();
                let files = value
                    .split(',')
                    .map(str::trim)
                    .filter(|name| !name.is_empty());
                // Saved on Windows, or by SUMO, which writes a space in a name as in a URL.
                let files = files
                    .map(|name| path.with_file_name(name.replace('\\', "/").replace("%20", " ")));
                match option.name.as_str() {
                    "net-file" | "net" | "n" => nets.extend(files),
                    "additional-files" | "additional" | "a" => config.others.extend(files),
                    "route-files" | "routes" | "r" => routes.extend(files),
                    "begin" | "b" => config.begin = option.time(name)?.unwrap_or_default(),
                    "end" | "e" => config.end = option.time(name)?.filter(|&end| end >= 0.0),
                    "scale" => config.scale = option.amount(name)?.unwrap_or(1.0),
                    "tls.all-off" => config.signals_off = is_true(value),
                    _ => {}
                }
            }
            Ok(())
        })?;
        config.others.extend(routes);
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

pub(crate) fn is_true(word: &str) -> bool {
    ["true", "1", "yes", "on", "x", "t"].contains(&word.to_lowercase().as_str())
}
