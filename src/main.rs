fn main() -> std::process::ExitCode {
    buslane::main()
}
