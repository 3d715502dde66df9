//! What a game's process may touch, as Landlock guards it: files, TCP and signals.

use std::fs::File;
use std::io;
use std::os::fd::{OwnedFd, RawFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::PathBuf;
use std::ptr;

use landlock::{
    ABI, Access, AccessFs, AccessNet, CreateRulesetError, PathBeneath, Ruleset, RulesetAttr, RulesetCreated,
    RulesetCreatedAttr, RulesetError, Scope,
};
use nix::errno::Errno;

use super::filter::has_seccomp;

/// The newest set of rights that games have been tried under.
const RIGHTS: ABI = ABI::V6;

/// What a confined process may still do. A folder stands for all beneath it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grants {
    /// What it may read and run.
    pub read: Vec<PathBuf>,
    /// What it may also change.
    pub write: Vec<PathBuf>,
    /// Whether it may open sockets.
    pub network: bool,
}

/// [`Grants`] in the kernel's terms, for any number of processes. It holds the files that the
/// paths named when it was made, and not those that take their places.
#[derive(Debug)]
pub struct Confinement {
    pub(super) ruleset: Option<OwnedFd>,
}

/// What this kernel cannot keep a confined process from doing.
pub fn not_enforced() -> Vec<&'static str> {
    const ASK_FOR_VERSION: libc::c_uint = 1;
    // SAFETY: with this flag the call reads no attributes, and only gives a number.
    let landlock =
        unsafe { libc::syscall(libc::SYS_landlock_create_ruleset, ptr::null::<u8>(), 0_usize, ASK_FOR_VERSION) };
    let gaps = [
        (landlock < 1, "reading and writing the server's files (needs Landlock, Linux 5.13)"),
        (landlock < 3, "truncating the server's files (needs Landlock, Linux 6.2)"),
        (landlock < 6, "signalling the server and other tables (needs Landlock, Linux 6.12)"),
        (!has_seccomp(), "opening sockets and leaving its process group (needs seccomp)"),
    ];
    gaps.into_iter().filter_map(|(is_gap, words)| is_gap.then_some(words)).collect()
}

impl Confinement {
    /// Paths that do not exist are passed over, and so is whatever is [`not_enforced`].
    pub fn new(grants: &Grants) -> io::Result<Self> {
        let mut ruleset = empty_ruleset(grants.network).map_err(into_io_error)?;
        let changing = AccessFs::from_all(RIGHTS) & !(AccessFs::MakeChar | AccessFs::MakeBlock);
        for (paths, rights) in [(&grants.read, AccessFs::from_read(RIGHTS)), (&grants.write, changing)] {
            for path in paths {
                // The library's own helper passes over any path that it cannot open, for want of descriptors too.
                let file = match File::options().read(true).custom_flags(libc::O_PATH).open(path) {
                    Ok(file) => file,
                    Err(error) if is_shortage(&error) => return Err(error),
                    Err(_) => continue,
                };
                let rights = if file.metadata()?.is_dir() { rights } else { rights & AccessFs::from_file(RIGHTS) };
                ruleset = ruleset.add_rule(PathBeneath::new(file, rights)).map_err(into_io_error)?;
            }
        }
        Ok(Self { ruleset: ruleset.into() })
    }

    /// Confines the calling process, in which the ruleset has the number `ruleset`. It neither
    /// allocates nor locks.
    pub(super) fn enter(&self, ruleset: RawFd) -> Result<(), Errno> {
        const CAPABILITY_VERSION_3: u32 = 0x2008_0522;
        let mut header = [CAPABILITY_VERSION_3, 0];
        let no_capabilities = [0_u32; 6];
        // SAFETY: the arrays have the layouts that `capset` takes, and outlive the call.
        unsafe {
            // First, since the rest needs it. It also keeps root from regaining capabilities at `execve`.
            Errno::result(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize))?;
            Errno::result(libc::syscall(libc::SYS_capset, header.as_mut_ptr(), no_capabilities.as_ptr()))?;
            if self.ruleset.is_some() {
                Errno::result(libc::syscall(libc::SYS_landlock_restrict_self, ruleset, 0))?;
            }
        }
        Ok(())
    }
}

/// Whether an error says that descriptors, processes or memory are lacking just now, and nothing of what was asked.
pub fn is_shortage(error: &io::Error) -> bool {
    matches!(error.raw_os_error(), Some(libc::EMFILE | libc::ENFILE | libc::EAGAIN | libc::ENOMEM))
}

/// What a forked process adds to its parent's confinement. Being a domain of its own is what keeps it from
/// signalling or tracing any other. The game's own ruleset would do too, but whoever has that can add to it.
pub(super) fn ruleset_for_siblings() -> io::Result<Option<OwnedFd>> {
    // A ruleset must guard something, and any that does forbids moving files unless it allows that.
    let guarded = AccessFs::MakeChar | AccessFs::MakeBlock | AccessFs::Refer;
    let root = File::options().read(true).custom_flags(libc::O_PATH).open("/")?;
    let ruleset = Ruleset::default()
        .handle_access(guarded)
        .and_then(|ruleset| ruleset.scope(Scope::from_all(RIGHTS)))
        .and_then(Ruleset::create)
        .and_then(|ruleset| ruleset.add_rule(PathBeneath::new(root, AccessFs::Refer)));
    Ok(ruleset.map_err(into_io_error)?.into())
}

fn empty_ruleset(allows_network: bool) -> Result<RulesetCreated, RulesetError> {
    let mut ruleset = Ruleset::default().handle_access(AccessFs::from_all(RIGHTS))?.scope(Scope::from_all(RIGHTS))?;
    if !allows_network {
        ruleset = ruleset.handle_access(AccessNet::from_all(RIGHTS))?;
    }
    ruleset.create()
}

fn into_io_error(error: RulesetError) -> io::Error {
    match error {
        RulesetError::CreateRuleset(CreateRulesetError::CreateRulesetCall { source, .. }) => source,
        other => io::Error::other(other),
    }
}
