//! The `geomf` program.

fn main() -> std::process::ExitCode {
    geomf::run()
}
