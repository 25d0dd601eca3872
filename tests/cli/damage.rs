//! No command trusts a damaged file, and a run redoes only the work that it belongs to.

use std::fs;
use std::path::Path;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

use crate::results::{files, number, rows, table_files};
use crate::support::Sandbox;

/// Two short cells.
const SMALL: [&str; 2] = ["--set=algorithms=[ga1]", "--set=stop={simulations: 5}"];

/// Holds the same study in `out` and in `whole`.
fn finished() -> Sandbox {
    let sandbox = Sandbox::toy();
    for out in ["out", "whole"] {
        sandbox.run_toy(out, &SMALL).succeeds();
    }
    sandbox
}

/// One file of each table.
fn victims(sandbox: &Sandbox) -> Vec<String> {
    let mut victims = table_files(&sandbox.path("out"));
    victims.dedup_by(|a, b| a.parent() == b.parent());
    assert_eq!(victims.len(), 20);
    let name = |path: &Path| {
        path.strip_prefix(sandbox.path(""))
            .unwrap()
            .display()
            .to_string()
    };
    victims.iter().map(|path| name(path)).collect()
}

#[test]
fn a_truncated_file_of_any_table_is_named_and_made_anew() {
    let sandbox = finished();
    for name in victims(&sandbox) {
        let bytes = fs::read(sandbox.path(&name)).unwrap();
        sandbox.write(&name, &bytes[..bytes.len() / 2]);
        let status = sandbox.run(&["status", "out"]).exits(1);
        assert!((status.stdout + &status.stderr).contains(&name));
        let ran = sandbox
            .run_toy("out", &SMALL)
            .succeeds()
            .says(&name)
            .says("truncated");
        assert!(!ran.stdout.contains("2 cells run"));
        sandbox.assert_same_results("out", "whole");
        assert!(
            sandbox
                .path(&name.replacen("out", "out/superseded/damaged", 1))
                .exists()
        );
    }
}

#[test]
fn a_flipped_bit_in_any_table_is_reported_or_harmless() {
    let (sandbox, mut random) = (finished(), Pcg64::new(15, 1));
    let mut harmless = 0;
    for name in victims(&sandbox) {
        let (bytes, whole) = (
            fs::read(sandbox.path(&name)).unwrap(),
            rows(&sandbox.path(&name)),
        );
        for _ in 0..5 {
            let (mut flipped, bit) = (
                bytes.clone(),
                random.next_u64() as usize % (8 * bytes.len()),
            );
            flipped[bit / 8] ^= 1 << (bit % 8);
            sandbox.write(&name, flipped);
            let status = sandbox.run(&["status", "out"]);
            if status.status == Some(0) {
                assert_eq!(rows(&sandbox.path(&name)), whole, "{name}, bit {bit}");
                harmless += 1;
            } else {
                let status = status.exits(1);
                assert!(
                    (status.stdout + &status.stderr).contains(&name),
                    "{name}, bit {bit}"
                );
            }
        }
        sandbox.write(&name, bytes);
    }
    assert!(harmless < 5, "{harmless}");
}

/// Changes the objective in a file, and leaves it readable.
fn falsify(file: &Path) {
    let objective = |file| number(&rows(file)[0], "objective");
    let (before, mut bytes) = (objective(file), fs::read(file).unwrap());
    let at = bytes
        .windows(8)
        .position(|word| word == before.to_le_bytes())
        .unwrap();
    bytes[at + 6] ^= 8;
    fs::write(file, bytes).unwrap();
    assert_ne!(objective(file), before);
}

#[test]
fn a_wrong_number_that_still_reads_is_used_by_no_command() {
    let sandbox = finished();
    #[cfg(feature = "report")]
    sandbox
        .run(&["check", "out", "--pin", "pins.csv"])
        .succeeds();
    falsify(&files(&sandbox.path("out/solutions"))[0]);
    sandbox
        .run(&["status", "out"])
        .exits(1)
        .prints("does not match its hash")
        .prints("1 done, 1 failed");
    #[cfg(feature = "report")]
    {
        sandbox
            .run(&["report", "out", "--out", "report"])
            .succeeds()
            .says("does not match its hash");
        sandbox
            .run(&["check", "out", "--against", "pins.csv"])
            .exits(1)
            .says("does not match its hash");
    }
    let ran = sandbox
        .run_toy("out", &SMALL)
        .succeeds()
        .prints("1 cell run, 1 already done");
    assert_eq!(ran.simulations(), 0);
    sandbox.assert_same_results("out", "whole");
}

#[test]
fn a_deleted_file_fails_the_status_until_its_cell_is_redone() {
    for table in ["generations", "lines", "simulations"] {
        let sandbox = finished();
        let cell = &files(&sandbox.path("out/cells"))[0];
        fs::remove_file(
            sandbox
                .path("out")
                .join(table)
                .join(cell.file_name().unwrap()),
        )
        .unwrap();
        sandbox
            .run(&["status", "out"])
            .exits(1)
            .prints("the file is missing")
            .prints("1 done, 1 failed");
        sandbox
            .run_toy("out", &SMALL)
            .succeeds()
            .prints("1 cell run");
        sandbox.run(&["status", "out"]).succeeds();
    }
}

#[test]
fn status_names_a_shared_table_that_is_missing() {
    let sandbox = finished();
    for (table, status) in [
        ("baselines", 1),
        ("candidates", 1),
        ("links", 1),
        ("corridors", 1),
        ("noise", 0),
    ] {
        fs::remove_dir_all(sandbox.path("out").join(table)).unwrap();
        let ran = sandbox.run(&["status", "out"]).exits(status);
        let said = ran.stdout + &ran.stderr;
        assert!(
            said.contains(table) && said.contains("is missing"),
            "{said}"
        );
        sandbox.run_toy("out", &SMALL).succeeds();
        sandbox.assert_same_results("out", "whole");
    }
}
