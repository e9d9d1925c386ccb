//! The `catchment` command.

/// The system's allocator hands freed memory back at once, and a short run then waits for it again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    catchment::main(std::env::args_os()).into()
}
