//! Talks to Slurm: job scripts, `sbatch` and `scontrol`.

use std::ffi::OsStr;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// A script and the `sbatch` options that go with it.
#[derive(Debug)]
pub(crate) struct Batch {
    pub options: Vec<String>,
    pub script: String,
}

/// A job's number, and its cluster where sbatch names one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct JobId {
    pub number: u64,
    pub cluster: Option<String>,
}

impl std::fmt::Display for JobId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster
            .iter()
            .try_for_each(|cluster| write!(f, " on cluster {cluster}"))
    }
}

/// What sbatch says of a job that it took.
pub(crate) struct Answer {
    pub job: JobId,
    /// Its warnings, line by line.
    pub remarks: Vec<String>,
    /// If it waited for the job: whether that succeeded.
    pub succeeded: bool,
}

/// The value of the last `--clusters` among sbatch's options, or else the environment's.
pub(crate) fn clusters(options: &[String]) -> Option<String> {
    let value = |(index, option): (usize, &String)| match option.split_once('=') {
        Some(("--clusters" | "--cluster", value)) => Some(value.to_owned()),
        _ if ["--clusters", "--cluster", "-M"].contains(&option.as_str()) => {
            options.get(index + 1).cloned()
        }
        _ => option.strip_prefix("-M").map(str::to_owned),
    };
    let given = options.iter().enumerate().rev().find_map(value);
    given.or_else(|| std::env::var("SBATCH_CLUSTERS").ok())
}

/// Whether an option of sbatch keeps it from printing the job's id. Long options may be cut short,
/// and short ones without a value run together.
pub(crate) fn is_quiet(option: &str) -> bool {
    match (option.strip_prefix("--"), option.strip_prefix('-')) {
        (Some(name), _) => name.len() >= 2 && "quiet".starts_with(name),
        (_, Some(letters)) => letters
            .trim_start_matches(['H', 'O', 's', 'v', 'W'])
            .starts_with('Q'),
        _ => false,
    }
}

/// One word for the shell, which stays text whatever it holds.
pub(crate) fn quote(word: impl AsRef<OsStr>) -> Result<String> {
    let text = plain_text(word.as_ref())?;
    Ok(shlex::try_quote(text).expect("no NUL").into_owned())
}

fn plain_text(word: &OsStr) -> Result<&str> {
    let text = word
        .to_str()
        .filter(|text| !text.contains(char::is_control));
    text.ok_or_else(|| {
        Error::input(
            format!("{word:?} cannot go into a job script"),
            "use UTF-8 with no line break or control character",
        )
    })
}

/// The option that sends a job's output to `pattern`, one of Slurm's own, within `folder`.
pub(crate) fn output_option(folder: &Path, pattern: &str) -> Result<String> {
    let text = plain_text(folder.as_os_str())?;
    if text.contains('\\') {
        let cause = "Slurm cannot write its logs under a path that holds a backslash";
        return Err(Error::input(cause, "choose another folder with --out").at(text));
    }
    Ok(format!("--output={}/{pattern}", text.replace('%', "%%")))
}

/// Rising indices as `--array` takes them, such as `0-2,5`.
pub(crate) fn array_spec(indices: &[usize]) -> String {
    let ranges = indices.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    ranges.collect::<Vec<_>>().join(",")
}

/// The most tasks that an array may have on any of the `clusters`, or on the local one. `None`
/// where they do not tell.
pub(crate) fn array_limit(clusters: Option<&str>) -> Option<usize> {
    let limit = |cluster: Option<&str>| {
        let mut command = Command::new("scontrol");
        command.args(cluster.map(|name| format!("--clusters={name}")));
        let output = command.args(["show", "config"]).output().ok()?;
        array_limit_in(&String::from_utf8_lossy(&output.stdout))
    };
    match clusters {
        Some(names) => names.split(',').filter_map(|name| limit(Some(name))).min(),
        None => limit(None),
    }
}

fn array_limit_in(config: &str) -> Option<usize> {
    let settings = config.split(['\n', ',']).filter_map(|setting| {
        let (before, value) = setting.rsplit_once('=')?;
        let name = before.rsplit('=').next()?.trim();
        let is_limit = name == "MaxArraySize" || name.eq_ignore_ascii_case("max_array_tasks");
        value.trim().parse().ok().filter(|_| is_limit)
    });
    settings.min()
}

impl Batch {
    /// `command` is quoted already. It replaces the shell, so that Slurm's signals reach it.
    pub(crate) fn new(options: Vec<String>, command: &[String]) -> Self {
        let script = format!("#!/bin/sh\nexec {}\n", command.join(" "));
        Self { options, script }
    }

    /// What [`Self::submit`] does, as a shell command.
    pub(crate) fn as_shell(&self) -> Result<String> {
        let options: Vec<_> = self.options.iter().map(quote).collect::<Result<_>>()?;
        Ok(format!(
            "sbatch {} <<'SCRIPT'\n{}SCRIPT",
            options.join(" "),
            self.script
        ))
    }

    /// `what` names the job in messages. With `wait`, it returns once the job has ended.
    pub(crate) fn submit(&self, what: &str, wait: bool) -> Result<Answer> {
        let more: &[&str] = if wait { &["--wait"] } else { &[] };
        let output = self.call(more).map_err(|why| {
            Error::failed(
                format!("cannot run sbatch: {why}"),
                "submit from a Slurm cluster's login node, or use `buslane run` here",
            )
        })?;
        // A site's plugins may print lines of their own. Ours is `id` or `id;cluster`.
        let printed = String::from_utf8_lossy(&output.stdout);
        let job = printed.lines().rev().find_map(|line| {
            let mut parts = line.trim().split(';');
            Some(JobId {
                number: parts.next()?.parse().ok()?,
                cluster: parts.next().map(str::to_owned),
            })
        });
        let said = String::from_utf8_lossy(&output.stderr);
        let (said, succeeded) = (said.trim(), output.status.success());
        match job {
            Some(job) => Ok(Answer {
                job,
                remarks: said.lines().map(str::to_owned).collect(),
                succeeded,
            }),
            None if succeeded => Err(Error::failed(
                format!("sbatch gave no id for {what}, which may be queued all the same. {said}"),
                "look with squeue before you submit again, and leave out options that hide the id",
            )),
            None => Err(Error::failed(
                format!("sbatch refused {what}: {said}"),
                "check --partition, --account and --time, or lower --tasks; --dry-run shows the jobs",
            )),
        }
    }

    fn call(&self, more: &[&str]) -> std::io::Result<Output> {
        let mut child = Command::new("sbatch")
            .arg("--parsable")
            .args(more)
            .args(&self.options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        // If sbatch refuses its options it reads no script, and its own message says why.
        if let Some(mut input) = child.stdin.take() {
            let _ = input.write_all(self.script.as_bytes());
        }
        child.wait_with_output()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_of_the_two_array_limits_holds() {
        let size = "MailProg = /bin/mail\nMaxArraySize            = 1001\nMaxJobCount = 7\n";
        assert_eq!(array_limit_in(size), Some(1001));
        for parameters in ["max_array_tasks=50", "bf_window=9,max_array_tasks=50,defer"] {
            let config = format!("{size}SchedulerParameters     = {parameters}\n");
            assert_eq!(array_limit_in(&config), Some(50));
        }
        assert_eq!(array_limit_in(""), None);
    }

    #[test]
    fn neighbouring_indices_become_ranges() {
        assert_eq!(array_spec(&[0, 1, 2, 5, 7, 8]), "0-2,5,7-8");
    }

    #[test]
    fn a_folder_is_never_read_as_a_pattern() {
        let option = |folder| output_option(Path::new(folder), "%j.log");
        assert_eq!(option("/50%a").unwrap(), "--output=/50%%a/%j.log");
        assert!(option("/a\\b").is_err() && option("/a\nb").is_err());
    }
}
