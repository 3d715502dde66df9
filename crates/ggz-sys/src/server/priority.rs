/// Low enough that others go first, and high enough to get a tenth of a core that is in use.
const NICENESS: libc::c_int = 10;

/// Has the calling thread give way to others.
pub fn give_way() -> std::io::Result<()> {
    // SAFETY: it takes no pointer. On Linux it applies to the calling thread alone.
    let result = unsafe { libc::setpriority(libc::PRIO_PROCESS, 0, NICENESS) };
    Ok(nix::errno::Errno::result(result).map(drop)?)
}
