//! The commands that help to set up: `completions`, `init` and `schema`.

use crate::support::Sandbox;

#[test]
fn completions_name_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        let script = Sandbox::new().run(&["completions", shell]).succeeds();
        script.prints("completions");
    }
}
