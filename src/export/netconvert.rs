//! Has SUMO's own tool build the network from plain files.

use std::io::ErrorKind;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use crate::error::{Error, Result};

const BUILT: &str = "built.net.xml";

/// `plain` are the nodes, the edges, the connections and the signal programs.
pub(crate) fn build(plain: [String; 4], left_hand: bool) -> Result<String> {
    let scratch = tempfile::tempdir().map_err(|why| Error::unwritable(&env::temp_dir(), why))?;
    let mut arguments = vec![
        format!("--output-file={BUILT}"),
        format!("--lefthand={left_hand}"),
    ];
    arguments.extend(
        [
            "--no-turnarounds",
            // With the usual kerbs of 4 m, far turns from opposite sides get in each other's way.
            "--default.junctions.radius=6",
            "--offset.disable-normalization",
            "--xml-validation=never",
        ]
        .map(str::to_owned),
    );
    for (kind, text) in ["node", "edge", "connection", "tllogic"]
        .into_iter()
        .zip(plain)
    {
        let path = scratch.path().join(format!("{kind}.xml"));
        fs::write(&path, text).map_err(|why| Error::unwritable(&path, why))?;
        arguments.push(format!("--{kind}-files={kind}.xml"));
    }
    let at_home = env::var_os("SUMO_HOME")
        .and_then(|home| std::path::absolute(home).ok())
        .map(|home| home.join("bin/netconvert"));
    let attempt = |program| {
        Command::new(program)
            .args(&arguments)
            .current_dir(scratch.path())
            .output()
    };
    let mut attempts = [PathBuf::from("netconvert")]
        .into_iter()
        .chain(at_home)
        .map(attempt);
    let found = attempts.find(|outcome| {
        !outcome
            .as_ref()
            .is_err_and(|why| why.kind() == ErrorKind::NotFound)
    });
    let install = "install SUMO with `pip install eclipse-sumo`, and have its netconvert on the PATH or under SUMO_HOME";
    let output = found
        .ok_or_else(|| {
            Error::failed(
                "netconvert, which builds SUMO's networks, was not found",
                install,
            )
        })?
        .map_err(|why| Error::failed(format!("cannot run netconvert: {why}"), install))?;
    if !output.status.success() {
        let said = String::from_utf8_lossy(&output.stderr);
        let errors: Vec<&str> = said
            .lines()
            .filter(|line| !line.starts_with("Warning"))
            .take(5)
            .collect();
        return Err(Error::failed(
            format!("netconvert refused the network: {}", errors.join(" ")),
            "mend the links that it names, or upgrade SUMO",
        ));
    }
    let path = scratch.path().join(BUILT);
    let text = fs::read_to_string(&path).map_err(|why| Error::unreadable(&path, why))?;
    // Its first comment has the time of day, and the same export should give the same bytes.
    let comment = text
        .split_once("<!--")
        .and_then(|(before, rest)| Some((before, rest.split_once("-->")?.1)));
    Ok(comment.map_or(text.clone(), |(before, after)| {
        format!("{}{after}", before.trim_end())
    }))
}
