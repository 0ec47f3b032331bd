fn main() -> std::process::ExitCode {
    lollicert::run()
}
