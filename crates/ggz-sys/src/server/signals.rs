//! The signals that a parent has left ignored, which pass through `execve`.

use std::mem::MaybeUninit;
use std::ptr;

/// Whether this process ignores the signal with this number.
pub fn is_ignored(signal: i32) -> bool {
    let mut action = MaybeUninit::<libc::sigaction>::zeroed();
    // SAFETY: without a new action the call only fills `action`, for which all zeros are valid too.
    unsafe {
        libc::sigaction(signal, ptr::null(), action.as_mut_ptr()) == 0
            && action.assume_init().sa_sigaction == libc::SIG_IGN
    }
}

/// Sees that children can be waited for, which they cannot while SIGCHLD is ignored.
pub(super) fn keep_dead_children() {
    if is_ignored(libc::SIGCHLD) {
        // SAFETY: the default action runs no code of ours, and replaces no handler.
        unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };
    }
}
