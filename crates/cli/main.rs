//! The `catchment` command.

use std::time::Duration;

/// The system's allocator hands freed memory back at once, and a short run then waits for it again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    // Without this thread, a run only takes more memory.
    _ = std::thread::Builder::new().spawn(hand_back_freed_memory);
    catchment::main(std::env::args_os()).into()
}

/// mimalloc keeps freed memory for a second, which would add hundreds of megabytes to a large run.
fn hand_back_freed_memory() {
    std::thread::sleep(Duration::from_secs(2));
    loop {
        // SAFETY: it takes no pointer, and any thread may call it.
        unsafe { libmimalloc_sys::mi_collect(true) };
        std::thread::sleep(Duration::from_millis(100));
    }
}
