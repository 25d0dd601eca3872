//! `report` and `check` in a build without the `report` feature.

use crate::support::Sandbox;

#[test]
fn both_commands_say_how_to_get_them() {
    for command in [
        &["report", "out"][..],
        &["check", "out", "--against=values.csv"],
    ] {
        Sandbox::new()
            .run(command)
            .exits(2)
            .says("without --no-default-features");
    }
}
