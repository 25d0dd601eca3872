//! The `buslane` command.

fn main() -> std::process::ExitCode {
    buslane::main()
}
