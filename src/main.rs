fn main() -> std::process::ExitCode {
    stability_tracker::main()
}
