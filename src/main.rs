fn main() -> std::process::ExitCode {
    geomf::run()
}
