fn main() -> std::process::ExitCode {
    fbow::main()
}
