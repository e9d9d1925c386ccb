//! The `catchment` command.

fn main() -> std::process::ExitCode {
    catchment::main(std::env::args_os()).into()
}
