//! A results folder follows its manifest through edits, and loses nothing.

use std::fs::{self, File};

use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;

use crate::results::{files, schema};
use crate::support::Sandbox;

#[test]
fn superseded_cells_move_aside_and_come_back_when_the_edit_is_undone() {
    let sandbox = Sandbox::toy();
    let edit = ["--set=algorithms.pbil.learning_rate=0.5"];
    for (out, more) in [("out", &[][..]), ("original", &[]), ("edited", &edit)] {
        sandbox.run_toy(out, more).succeeds();
    }
    let ran = sandbox.run_toy("out", &edit).succeeds();
    ran.prints("2 cells run, 4 already done")
        .says("moved 2 superseded cells");
    sandbox.assert_same_results("out", "edited");
    assert_eq!(sandbox.table("out/superseded/solutions").len(), 2);
    let ran = sandbox.run_toy("out", &[]).succeeds();
    ran.prints("nothing simulated").says("brought 2 cells back");
    sandbox.assert_same_results("out", "original");
}

#[test]
fn input_files_count_by_their_contents_not_their_place() {
    let sandbox = Sandbox::new();
    sandbox.copy_village("here");
    let run = |manifest, more: &[&str]| {
        let args = [&["run", manifest, "--out", "out"], more].concat();
        sandbox.run(&args).succeeds()
    };
    run("here/experiment.yaml", &[]).prints("2 cells run");
    fs::rename(sandbox.path("here"), sandbox.path("there")).unwrap();
    sandbox.write("copy.csv", sandbox.read("there/trips.csv"));
    let renamed = ["--set=demands.counted.matrix.file=../copy.csv"];
    run("there/experiment.yaml", &renamed).prints("nothing simulated");
    for (file, redone) in [
        ("there/trips.csv", "1 cell run"),
        ("there/link.csv", "2 cells run"),
    ] {
        sandbox.write(file, sandbox.read(file).replace("900", "901"));
        run("there/experiment.yaml", &[]).prints(redone);
    }
    for (table, count) in [
        ("cells", 2),
        ("baselines", 2),
        ("candidates", 1),
        ("links", 1),
        ("plan", 1),
    ] {
        assert_eq!(files(&sandbox.path(&format!("out/{table}"))).len(), count);
    }
}

#[test]
fn a_folder_in_a_newer_format_is_refused_by_name_and_left_alone() {
    let sandbox = Sandbox::toy();
    sandbox
        .run_toy("out", &["--set=stop.generations=0"])
        .succeeds();
    let plan = &files(&sandbox.path("out/plan"))[0];
    let schema = schema(plan);
    let mut writer =
        SerializedFileWriter::new(File::create(plan).unwrap(), schema, Default::default()).unwrap();
    writer.append_key_value_metadata(KeyValue::new("buslane.format".into(), "2".to_owned()));
    writer.close().unwrap();
    sandbox
        .run(&["status", "out"])
        .exits(2)
        .says("format version 2");
    sandbox
        .run_toy("out", &[])
        .exits(2)
        .says("format version 2");
    assert!(!sandbox.path("out/superseded").exists());
}
