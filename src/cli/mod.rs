//! The command line: one file a command, and all printing.

/// Runs the command named by the process's arguments.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
