//! The command's allocator, and when it hands freed memory back to the system.

use libmimalloc_sys::{mi_collect, mi_option_set_default, mi_option_t};

/// The system's allocator hands freed memory back at once, and a short run then waits for it again.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

// Options of mimalloc 2, for which its bindings have no names.
const PURGE_DELAY_MILLISECONDS: mi_option_t = 15;
const ARENA_PURGE_MULTIPLIER: mi_option_t = 24;

/// Large blocks go back at once. Small gaps are kept a while, since the next step mostly fills them
/// again, and handing them back breaks up huge pages. Call it before there are other threads.
pub fn set_up() {
    for (option, value) in [(PURGE_DELAY_MILLISECONDS, 100), (ARENA_PURGE_MULTIPLIER, 0)] {
        // SAFETY: the option exists, and no other thread reads it yet.
        unsafe { mi_option_set_default(option, value) };
    }
}

/// Hands back the gaps that are left. Each thread must do that for its own memory.
pub fn hand_back() {
    // SAFETY: it frees nothing that is in use, and may be called at any time.
    rayon::broadcast(|_| unsafe { mi_collect(true) });
}
