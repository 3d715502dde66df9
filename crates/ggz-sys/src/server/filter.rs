//! A seccomp filter that closes the ways around Landlock.
//!
//! Installing one takes longer than all the rest of starting a process. So it is put on the thread
//! that starts them, once, and they inherit it.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::thread::{self, ThreadId};

use seccompiler::{
    BackendError, BpfProgram, SeccompAction, SeccompCmpArgLen, SeccompCmpOp, SeccompCondition, SeccompFilter,
    SeccompRule,
};

/// On x86-64 each system call has a second number, with this bit set.
const X32_BIT: i64 = 0x4000_0000;

/// The system calls that a [`Spawner`](super::Spawner)'s thread and processes are denied.
pub struct Filter {
    program: BpfProgram,
    /// A new process must make its group, and then never leave it. So `setpgid` passes only with
    /// this as a third argument, which the kernel ignores and the program never learns.
    pub(super) password: u64,
    installed_on: Option<ThreadId>,
}

impl Filter {
    /// With `network`, sockets may be opened.
    pub fn new(network: bool) -> io::Result<Self> {
        let mut bytes = [0; 8];
        File::open("/dev/urandom")?.read_exact(&mut bytes)?;
        let password = u64::from_ne_bytes(bytes);
        let program = if has_seccomp() { compile(network, password).map_err(io::Error::other)? } else { Vec::new() };
        Ok(Self { program, password, installed_on: None })
    }

    /// Puts it on the calling thread for good, unless it is there.
    pub(super) fn install(&mut self) -> io::Result<()> {
        let thread = Some(thread::current().id());
        if self.installed_on != thread && !self.program.is_empty() {
            seccompiler::apply_filter(&self.program).map_err(io::Error::other)?;
            self.installed_on = thread;
        }
        Ok(())
    }
}

impl std::fmt::Debug for Filter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Filter").finish_non_exhaustive()
    }
}

pub(super) fn has_seccomp() -> bool {
    let action = libc::SECCOMP_RET_ERRNO;
    // SAFETY: the call only reads `action`.
    let available = unsafe { libc::syscall(libc::SYS_seccomp, libc::SECCOMP_GET_ACTION_AVAIL, 0, &raw const action) };
    available == 0 && seccompiler::TargetArch::try_from(std::env::consts::ARCH).is_ok()
}

fn compile(network: bool, password: u64) -> Result<BpfProgram, BackendError> {
    use SeccompCmpArgLen::{Dword, Qword};
    let all_of = |conditions: &[(u8, SeccompCmpArgLen, SeccompCmpOp, u64)]| {
        let conditions = conditions
            .iter()
            .cloned()
            .map(|(argument, length, comparison, value)| SeccompCondition::new(argument, length, comparison, value));
        Ok(vec![SeccompRule::new(conditions.collect::<Result<_, _>>()?)?])
    };
    let when = |argument, length, comparison, value| all_of(&[(argument, length, comparison, value)]);
    let is = |argument, value: libc::c_int| (argument, Dword, SeccompCmpOp::Eq, value as u64);
    let always = Vec::new;
    let mut denied = BTreeMap::from([
        // A table is ended by its process group.
        (libc::SYS_setsid, always()),
        (libc::SYS_setpgid, when(2, Qword, SeccompCmpOp::Ne, password)?),
        // A process may lower the limits of any other of its user.
        (libc::SYS_prlimit64, when(0, Dword, SeccompCmpOp::Ne, 0)?),
        // The server's closing of that channel would wait for as long as the game likes.
        (libc::SYS_setsockopt, all_of(&[is(1, libc::SOL_SOCKET), is(2, libc::SO_LINGER)])?),
        // What these make would outlive the table, and be open to all others.
        (libc::SYS_shmget, always()),
        (libc::SYS_msgget, always()),
        (libc::SYS_semget, always()),
        // Its operations pass no filter.
        (libc::SYS_io_uring_setup, always()),
    ]);
    if !network {
        // Landlock guards neither UDP nor socket files, and one of a datagram pair can send anywhere.
        // To Unix sockets SOCK_RAW, which has this bit too, means a datagram.
        let datagram = libc::SOCK_DGRAM as u64;
        denied.extend([libc::SYS_socket, libc::SYS_bind, libc::SYS_listen].map(|call| (call, always())));
        // A channel that has been cut could be connected anew. An address of a family alone only cuts.
        denied.insert(libc::SYS_connect, when(2, Dword, SeccompCmpOp::Ne, size_of::<libc::sa_family_t>() as u64)?);
        let fast_open = libc::MSG_FASTOPEN as u64;
        for (call, flags) in [(libc::SYS_sendto, 3), (libc::SYS_sendmsg, 2), (libc::SYS_sendmmsg, 3)] {
            denied.insert(call, when(flags, Dword, SeccompCmpOp::MaskedEq(fast_open), fast_open)?);
        }
        denied.insert(libc::SYS_socketpair, when(1, Dword, SeccompCmpOp::MaskedEq(datagram), datagram)?);
    }
    if cfg!(target_arch = "x86_64") {
        denied.extend(denied.clone().into_iter().map(|(number, rules)| (number | X32_BIT, rules)));
    }
    let refusal = SeccompAction::Errno(libc::EACCES as u32);
    SeccompFilter::new(denied, SeccompAction::Allow, refusal, std::env::consts::ARCH.try_into()?)?.try_into()
}
