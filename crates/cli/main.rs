//! The `catchment` command.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::set_up();
    catchment::main_with(std::env::args_os(), allocator::hand_back).into()
}
