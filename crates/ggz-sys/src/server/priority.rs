//! Keeping slow work from delaying a move.

/// Has the calling thread give way to all others at once, and run on what they leave.
pub fn give_way() -> std::io::Result<()> {
    // SAFETY: all zeroes is a valid `sched_param`, and the call only reads it.
    let result = unsafe { libc::sched_setscheduler(0, libc::SCHED_IDLE, &std::mem::zeroed()) };
    nix::errno::Errno::result(result)?;
    Ok(())
}
