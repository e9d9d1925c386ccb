//! The command's allocator, and when it hands freed memory back to the system.

use std::thread;
use std::time::Duration;

use libmimalloc_sys::{mi_collect, mi_option_set_default, mi_option_t, mi_thread_init};

/// The system's allocator hands freed memory back at once, and a short run then waits for it again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// A shorter run needs little memory, and would only wait for what it has handed back.
pub const LONG_RUN: Duration = Duration::from_secs(2);
/// How often a long run hands back the large blocks that it has freed.
const INTERVAL: Duration = Duration::from_millis(25);
/// An option of mimalloc 2, for which its bindings have no name.
const PURGE_DELAY_MILLISECONDS: mi_option_t = 15;

/// Small gaps are kept a while, since the next step mostly fills them again, and handing them back
/// breaks up huge pages. Call it before there are other threads.
pub fn set_up() {
    // SAFETY: the option exists, and no other thread reads it yet.
    unsafe { mi_option_set_default(PURGE_DELAY_MILLISECONDS, 100) };
    // Without this thread a run only takes more memory.
    _ = thread::Builder::new().name("allocator".to_owned()).spawn(|| {
        thread::sleep(LONG_RUN);
        // SAFETY: it may be called at any time. A thread that has no heap cannot collect.
        unsafe { mi_thread_init() };
        loop {
            collect();
            thread::sleep(INTERVAL);
        }
    });
}

/// Hands back the gaps that are left. Each thread must do that for its own memory.
pub fn hand_back() {
    rayon::broadcast(|_| collect());
}

fn collect() {
    // SAFETY: it frees nothing that is in use, and may be called at any time.
    unsafe { mi_collect(true) };
}
