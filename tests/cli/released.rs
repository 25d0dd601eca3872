//! What a release stored still opens, and today's model gives the results that its version stands for.

use std::fs;

use sha2::{Digest, Sha256};

use crate::results::{files, rows, table_files, text};
use crate::support::{Sandbox, in_repository};

/// Holds `study.yaml` and the `results` that the first release wrote for it.
fn released() -> Sandbox {
    let (sandbox, fixture) = (Sandbox::new(), in_repository("tests/fixtures/released"));
    for file in table_files(&fixture.join("results"))
        .into_iter()
        .chain([fixture.join("study.yaml")])
    {
        sandbox.write(
            file.strip_prefix(&fixture).unwrap().to_str().unwrap(),
            fs::read(&file).unwrap(),
        );
    }
    sandbox
}

#[test]
fn a_folder_of_format_version_1_still_opens() {
    let fixture = in_repository("tests/fixtures/format-1");
    let status = Sandbox::new().run(&["status", fixture.to_str().unwrap()]);
    status.succeeds().prints("3 cells, 3 done");
}

#[test]
fn a_released_folder_is_done_and_gains_hashes_with_every_row_kept() {
    let sandbox = released();
    let tables = || {
        table_files(&sandbox.path("results"))
            .into_iter()
            .map(|file| (rows(&file), file))
            .collect::<Vec<_>>()
    };
    let run = || {
        sandbox
            .run(&["run", "study.yaml", "--out", "results"])
            .succeeds()
            .prints("nothing simulated")
    };
    let before = tables();
    sandbox
        .run(&["status", "results"])
        .succeeds()
        .prints("2 done");
    run().says(&format!("added a hash to {} files", before.len()));
    assert_eq!(tables(), before);
    assert!(!run().stderr.contains("hash"));
    for (_, file) in before {
        let bytes = fs::read(&file).unwrap();
        // The name of the program that wrote it, which no reader looks at.
        let at = bytes
            .windows(10)
            .position(|word| word == b"parquet-rs")
            .unwrap();
        fs::write(&file, [&bytes[..at], b"P", &bytes[at + 1..]].concat()).unwrap();
        sandbox.run(&["status", "results"]).exits(1);
        fs::write(&file, bytes).unwrap();
    }
}

#[test]
#[cfg(feature = "report")]
fn a_report_leaves_out_a_released_cell_whose_pages_are_damaged() {
    for table in [
        "cells",
        "solutions",
        "evaluations",
        "generations",
        "linkage",
    ] {
        let sandbox = released();
        let file = &files(&sandbox.path("results").join(table))[0];
        let mut bytes = fs::read(file).unwrap();
        // A Parquet file ends with its footer, the footer's length and four letters.
        let end = bytes.len() - 8;
        let footer = u32::from_le_bytes(bytes[end..end + 4].try_into().unwrap());
        bytes[4..end - footer as usize].fill(0);
        fs::write(file, bytes).unwrap();
        let ran = sandbox.run(&["report", "results"]).succeeds();
        assert_eq!(ran.stderr.matches("truncated or damaged").count(), 1);
        ran.says("1 of its 2 cells");
    }
}

#[test]
fn a_released_folders_simulations_are_reused_and_are_todays_to_the_bit() {
    let sandbox = released();
    let run = |out, more: &[&str]| {
        sandbox
            .run(&[&["run", "study.yaml", "--out", out], more].concat())
            .succeeds()
    };
    run("today", &[]);
    for file in table_files(&sandbox.path("results")) {
        let name = file.strip_prefix(sandbox.path("results")).unwrap();
        assert!(
            name.starts_with("cells") || rows(&file) == rows(&sandbox.path("today").join(name)),
            "{name:?}"
        );
    }
    let stored = [
        sandbox.table("results/evaluations"),
        sandbox.table("results/baselines"),
    ]
    .concat();
    let stored: std::collections::HashSet<&str> =
        stored.iter().map(|row| text(row, "layout")).collect();
    let [fresh, edited] =
        ["fresh", "results"].map(|out| run(out, &["--set=name=another"]).simulations());
    assert_eq!(fresh - edited, stored.len());
    for table in ["evaluations", "solutions", "worth", "baselines", "noise"] {
        assert_eq!(
            sandbox.table(&format!("results/{table}")),
            sandbox.table(&format!("fresh/{table}"))
        );
    }
}

#[test]
fn a_released_folder_gets_an_appraisal_when_asked() {
    let sandbox = released();
    let ran = sandbox.run(&["run", "study.yaml", "--out=results", "--set=sensitivity={}"]);
    ran.succeeds().prints("0 cells run");
    assert!(!sandbox.table("results/sensitivity").is_empty());
}

#[test]
fn a_study_of_manifest_version_2_is_done_and_is_todays_to_the_bit() {
    let (sandbox, fixture) = (Sandbox::new(), in_repository("tests/fixtures/version-2"));
    let stored = walkdir::WalkDir::new(&fixture)
        .into_iter()
        .map(Result::unwrap);
    for file in stored.filter(|entry| entry.file_type().is_file()) {
        let name = file.path().strip_prefix(&fixture).unwrap();
        sandbox.write(name.to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    let run = |out, more: &[&str]| {
        let words = [&["run", "experiment.yaml", "--out", out], more].concat();
        sandbox.run(&words).succeeds()
    };
    run("results", &[]).prints("nothing simulated");
    assert!(run("today", &[]).simulations() > 0);
    for file in table_files(&sandbox.path("results")) {
        let name = file.strip_prefix(sandbox.path("results")).unwrap();
        let mut today = rows(&sandbox.path("today").join(name));
        for row in &mut today {
            row.as_object_mut().unwrap().shift_remove("delay_minutes");
        }
        assert!(
            name.starts_with("cells") || rows(&file) == today,
            "{name:?}"
        );
    }
    #[cfg(feature = "report")]
    sandbox.run(&["report", "results"]).succeeds();
    // Under another name every cell is new, but each of its simulations is in the folder.
    assert_eq!(run("results", &["--set=name=another"]).simulations(), 0);
}

/// A cell's id holds the versions of the model and the algorithms. So if only a hash differs here,
/// raise `sim::MODEL_VERSION` or `search::VERSION`, or stored results will pass for today's.
/// If only an id differs, finished cells are being lost for nothing.
#[test]
fn the_same_cell_id_means_the_same_results() {
    let sandbox = Sandbox::toy();
    sandbox.copy_village("village");
    let found: Vec<String> = [
        ("toy.yaml", "version=1"),
        ("toy.yaml", "version=2"),
        ("toy.yaml", "models.short.mode_choice=car_only"),
        ("toy.yaml", "robust={draws: 2, fresh_draws: 2}"),
        ("village/experiment.yaml", "version=1"),
        ("village/experiment.yaml", "version=2"),
    ]
    .into_iter()
    .enumerate()
    .map(|(index, (manifest, edit))| {
        let out = format!("out {index}");
        sandbox
            .run(&[
                "run",
                manifest,
                "--out",
                &out,
                "--set=seeds=[1]",
                "--set",
                edit,
            ])
            .succeeds();
        let first = &files(&sandbox.path(&out).join("cells"))[0];
        let mut hash = Sha256::new();
        for row in sandbox.table(&format!("{out}/evaluations")) {
            for column in [
                "layout",
                "objective",
                "car_hours",
                "bus_hours",
                "bus_trips",
                "walk_hours",
                "wait_hours",
            ] {
                hash.update(row[column].to_string());
            }
        }
        let hash = u64::from_be_bytes(hash.finalize()[..8].try_into().unwrap());
        format!("{} gives {hash:016x}", first.file_stem().unwrap().display())
    })
    .collect();
    assert_eq!(
        found,
        [
            "22499eaefb25e258 gives 6f355b4674c1dfe4",
            "a52cc6d6a7294c7a gives 65024d5fd416eded",
            "199f0126fa1ebde5 gives 1a869633e80f8684",
            "08399afdd9091290 gives b406caa969c2ffa2",
            "a1c318a67ccc1d2a gives 432d52a91015e084",
            "45db74bb8e0dbd87 gives 58d03730ef4cc6b7"
        ]
    );
}
