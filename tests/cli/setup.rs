//! The commands that help to set up: `completions`, `init`, `sample` and `schema`.

use serde_json::Value;

use crate::support::{Sandbox, in_repository};

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().run(&["completions", shell]).succeeds();
        script.prints("calibrate").prints("shard");
    }
}

#[test]
fn the_starter_manifest_runs_and_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.run(&["init", "new/first.yaml"]).succeeds();
    sandbox
        .run(&["init", "new/first.yaml"])
        .exits(2)
        .says("exists already");
    sandbox
        .run(&[
            "run",
            "new/first.yaml",
            "--set=stop.simulations=2",
            "--set=seeds=[1]",
        ])
        .succeeds();
    assert_eq!(
        sandbox.table("data/results/first/cells")[0]["algorithm_kind"],
        "knapsack"
    );
}

#[test]
fn the_sample_is_the_repositorys_whole_and_overwrites_nothing_of_the_users() {
    let sandbox = Sandbox::new();
    sandbox.run(&["sample"]).succeeds();
    let source = in_repository("data/sample");
    for file in walkdir::WalkDir::new(&source).into_iter().flatten() {
        if let Ok(text) = std::fs::read_to_string(file.path()) {
            let name = file.path().strip_prefix(&source).unwrap().display();
            assert_eq!(sandbox.read(&format!("sample/{name}")), text);
        }
    }
    sandbox.write("sample/counts.csv", "edited");
    sandbox.run(&["sample"]).succeeds().says("kept-aside");
    assert_eq!(sandbox.read("sample/kept-aside/1/counts.csv"), "edited");
    sandbox.write("own/README.md", "mine");
    sandbox.run(&["sample", "own"]).exits(2).says("README.md");
    assert_eq!(sandbox.read("own/README.md"), "mine");
    assert!(!sandbox.path("own/map.osm").exists());
}

#[test]
fn a_search_that_would_stop_within_its_random_start_is_warned_of() {
    let sandbox = Sandbox::toy();
    let is_warned = |simulations: u32| {
        let stop = format!("--set=stop={{simulations: {simulations}}}");
        let plan = ["plan", "toy.yaml", "--set=algorithms=[ga1, ils]", &stop];
        let said = sandbox.run(&plan).succeeds().stderr;
        assert!(!said.contains("`ils`"), "{said}");
        said.contains("`ga1` starts from 80 random layouts")
    };
    assert_eq!([8, 80, 81].map(is_warned), [true, true, false]);
}

#[test]
fn the_manual_names_every_key_of_the_schema_that_is_the_manifests_own() {
    let printed = Sandbox::new().run(&["schema"]).succeeds().stdout;
    let schema: Value = serde_json::from_str(&printed).unwrap();
    let manual = std::fs::read_to_string(in_repository("docs/manifest.md")).unwrap();
    let own = [
        "Grid",
        "Uniform",
        "Matrix",
        "Gravity",
        "Stop",
        "Budget",
        "Robust",
        "Sensitivity",
        "Exclusion",
    ];
    for part in own
        .map(|name| &schema["definitions"][name])
        .into_iter()
        .chain([&schema])
    {
        for key in part["properties"].as_object().unwrap().keys() {
            assert!(manual.contains(&format!("`{key}`")), "{key}");
        }
    }
}

#[test]
fn the_manual_names_every_column() {
    let sandbox = Sandbox::toy();
    sandbox
        .run_toy("out", &["--set=stop.generations=0"])
        .succeeds();
    let manual = std::fs::read_to_string(in_repository("docs/results.md")).unwrap();
    for file in crate::results::table_files(&sandbox.path("out")) {
        for column in crate::results::schema(&file).get_fields() {
            assert!(
                manual.contains(&format!("`{}`", column.name())),
                "{column:?}"
            );
        }
    }
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let status = Sandbox::new().command(&["schema"]).stdout(writer).status();
    assert!(status.unwrap().success());
}

/// The files are sparse. To read one, if only for its hash, would take hours.
#[cfg(target_os = "linux")]
#[test]
fn an_oversized_input_is_refused_from_its_size() {
    for name in ["trips.csv", "zones.csv", "link.csv"] {
        let sandbox = Sandbox::new();
        sandbox.copy_village(".");
        let file = std::fs::File::options()
            .write(true)
            .open(sandbox.path(name));
        file.unwrap().set_len(1 << 42).unwrap();
        sandbox
            .run(&["plan", "experiment.yaml"])
            .exits(2)
            .says(name)
            .says("2 GiB");
    }
}
