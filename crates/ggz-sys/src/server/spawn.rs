//! Starts tables' processes at a cost that does not grow with the server.
//!
//! `fork` copies the page tables, and `vfork` and `posix_spawn` still copy the descriptor table.
//! Here the child shares both at first, and then takes a copy of only the lowest few descriptors.

use std::convert::Infallible;
use std::ffi::{CString, OsStr, OsString, c_char, c_int, c_uint, c_void};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, FromRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::ptr;
use std::sync::Arc;

use nix::errno::Errno;
use nix::fcntl::{FcntlArg, fcntl};
use nix::sys::resource::{Resource, getrlimit, setrlimit};
use nix::sys::signal::{SigSet, SigmaskHow, Signal};
use nix::unistd::Pid;

use super::{Child, Confinement, Filter, Keeper};

/// A process gets standard input, output and error, and its control socket.
const DESCRIPTORS: usize = 4;

/// The child runs a dozen system calls on this stack.
const STACK_BYTES: usize = 64 << 10;

/// What to start.
#[derive(Clone, Debug, Default)]
pub struct Program {
    /// The executable. `PATH` is not searched.
    pub path: PathBuf,
    /// The arguments after its name.
    pub arguments: Vec<OsString>,
    /// Its whole environment.
    pub environment: Vec<(OsString, OsString)>,
    /// Its working folder.
    pub folder: PathBuf,
    /// How much it may use.
    pub limits: ResourceLimits,
    /// What it may touch, unless that is all that the server may.
    pub confinement: Option<Arc<Confinement>>,
}

/// Limits that a process cannot raise. None is ever above the server's own.
#[derive(Clone, Copy, Debug, Default)]
pub struct ResourceLimits {
    /// Bytes of private, writable memory. Address space is no measure, since runtimes reserve gigabytes.
    pub memory: Option<u64>,
    /// Bytes in one file.
    pub file_size: Option<u64>,
    /// Open descriptors.
    pub descriptors: Option<u64>,
}

/// Starts processes that hold descriptors 0 to 3 and no others. It needs Linux 5.9.
///
/// Each leads a process group of its own, has no signal blocked, has SIGPIPE ignored as C games
/// expect, and is killed when the thread that started it ends.
#[derive(Debug)]
pub struct Spawner {
    /// Low-numbered descriptors that stand for the child's while it starts, and one for its ruleset.
    slots: Vec<OwnedFd>,
    null: File,
    stack: Vec<u128>,
    filter: Option<Filter>,
    keeper: Arc<Keeper>,
}

impl Spawner {
    /// Reserves a few descriptors. Call it early, while low numbers are free.
    /// A `filter` also binds each thread that spawns.
    pub fn new(keeper: Arc<Keeper>, filter: Option<Filter>) -> io::Result<Self> {
        let null = File::open("/dev/null")?;
        let slots = (0..=DESCRIPTORS).map(|_| {
            // Above the child's own numbers, so that it can fill those in any order.
            let fd = fcntl(&null, FcntlArg::F_DUPFD_CLOEXEC(DESCRIPTORS as RawFd))?;
            // SAFETY: `fcntl` has just opened this, so nothing else owns it.
            Ok(unsafe { OwnedFd::from_raw_fd(fd) })
        });
        Ok(Self {
            slots: slots.collect::<io::Result<_>>()?,
            null,
            stack: vec![0; STACK_BYTES / size_of::<u128>()],
            keeper,
            filter,
        })
    }

    /// Starts `program` with `descriptors` as its 0 to 3. This waits until the program is loaded,
    /// and so gives the error if it cannot be.
    pub fn spawn(&mut self, program: &Program, descriptors: [BorrowedFd<'_>; DESCRIPTORS]) -> io::Result<Child> {
        if let Some(filter) = &mut self.filter {
            filter.install()?;
        }
        let ruleset = program.confinement.as_ref().and_then(|confinement| confinement.ruleset.as_ref());
        let descriptors = descriptors.into_iter().chain(ruleset.map(AsFd::as_fd));
        let filled = self.slots.iter().zip(descriptors).try_for_each(|(slot, fd)| fill(slot, fd));
        let child = filled.and_then(|()| self.start(program));
        // A copy left in a slot would hide the child's exit from the other end of its sockets.
        for slot in &self.slots {
            fill(slot, self.null.as_fd())?;
        }
        child
    }

    fn start(&mut self, program: &Program) -> io::Result<Child> {
        let variables =
            program.environment.iter().map(|(name, value)| [name, OsStr::new("="), value].join(OsStr::new("")));
        let arguments =
            StringArray::new(std::iter::once(program.path.clone().into()).chain(program.arguments.clone()))?;
        let mut plan = Plan {
            slots: self.slots.iter().map(AsRawFd::as_raw_fd).collect(),
            folder: CString::new(program.folder.as_os_str().as_bytes())?,
            arguments,
            environment: StringArray::new(variables)?,
            parent: Pid::this().as_raw(),
            group_password: self.filter.as_ref().map_or(0, |filter| filter.password),
            limits: program.limits,
            confinement: program.confinement.as_deref(),
            error: None,
        };
        let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::CLONE_FILES | libc::CLONE_PIDFD | libc::SIGCHLD;
        let stack_top = self.stack.as_mut_ptr_range().end.cast();
        let mut pidfd: c_int = -1;

        // One of our signal handlers must not run in the child, where it would change our memory.
        let mask = SigSet::all().thread_swap_mask(SigmaskHow::SIG_SETMASK)?;
        // SAFETY: `CLONE_VFORK` stops this thread until the child has called `execve` or exited, so
        // the child has `plan` and the stack to itself. The stack's top is aligned to 16 bytes.
        let pid = unsafe { libc::clone(child_main, stack_top, flags, (&raw mut plan).cast(), &raw mut pidfd) };
        let pid = Errno::result(pid);
        mask.thread_set_mask()?;

        let pid = Pid::from_raw(pid?);
        // SAFETY: a successful `clone` with `CLONE_PIDFD` has opened this for us alone.
        let pidfd = unsafe { OwnedFd::from_raw_fd(pidfd) };
        let child = Child::new(pid, pidfd, &self.keeper);
        match plan.error {
            Some(errno) => Err(errno.into()),
            None => Ok(child),
        }
    }
}

/// Has `slot` stand for the same open file as `with`.
fn fill(slot: &OwnedFd, with: BorrowedFd<'_>) -> io::Result<()> {
    // SAFETY: both are open, and the spawner owns `slot`, which stays open under the same number.
    Errno::result(unsafe { libc::dup3(with.as_raw_fd(), slot.as_raw_fd(), libc::O_CLOEXEC) })?;
    Ok(())
}

/// All that the child needs, made beforehand because it must not allocate.
struct Plan<'a> {
    slots: Vec<RawFd>,
    folder: CString,
    arguments: StringArray,
    environment: StringArray,
    parent: libc::pid_t,
    group_password: u64,
    limits: ResourceLimits,
    confinement: Option<&'a Confinement>,
    error: Option<Errno>,
}

/// Strings as `execve` takes them.
struct StringArray {
    pointers: Vec<*const c_char>,
    _strings: Vec<CString>,
}

impl StringArray {
    fn new(items: impl Iterator<Item = OsString>) -> io::Result<Self> {
        let strings: Vec<CString> = items.map(|item| CString::new(item.as_bytes())).collect::<Result<_, _>>()?;
        Ok(Self {
            pointers: strings.iter().map(|each| each.as_ptr()).chain([ptr::null()]).collect(),
            _strings: strings,
        })
    }
}

extern "C" fn child_main(plan: *mut c_void) -> c_int {
    // SAFETY: `start` passes its `Plan`, and does not run again until this process is done with it.
    let plan = unsafe { &mut *plan.cast::<Plan<'_>>() };
    let Err(errno) = become_program(plan);
    plan.error = Some(errno);
    127
}

/// Runs in the child, in the parent's memory.
fn become_program(plan: &Plan<'_>) -> Result<Infallible, Errno> {
    let above_slots = plan.slots.iter().max().map_or(0, |highest| highest.unsigned_abs() + 1);
    // SAFETY: these are bare system calls, which neither allocate nor lock. Their pointers are to
    // NUL-terminated strings and null-terminated arrays that `plan` keeps alive.
    unsafe {
        // First, since until now closing a descriptor would close it for the parent too.
        Errno::result(libc::syscall(libc::SYS_close_range, above_slots, c_uint::MAX, libc::CLOSE_RANGE_UNSHARE))?;
        for (number, &slot) in (0..).zip(&plan.slots[..DESCRIPTORS]) {
            Errno::result(libc::dup2(slot, number))?;
        }

        Errno::result(libc::syscall(libc::SYS_setpgid, 0, 0, plan.group_password as libc::c_ulong))?;
        Errno::result(libc::chdir(plan.folder.as_ptr()))?;
        // After the folder, which may need the server's rights to enter, and before the ruleset closes.
        if let Some(confinement) = plan.confinement {
            confinement.enter(plan.slots[DESCRIPTORS])?;
            // A core file would hold the players' cards, and delay the restart.
            lower(Resource::RLIMIT_CORE, Some(0))?;
        }
        Errno::result(libc::syscall(libc::SYS_close_range, DESCRIPTORS as c_uint, c_uint::MAX, 0))?;
        lower(Resource::RLIMIT_DATA, plan.limits.memory)?;
        lower(Resource::RLIMIT_FSIZE, plan.limits.file_size)?;
        lower(Resource::RLIMIT_NOFILE, plan.limits.descriptors)?;
        // A parent that died before this request would never trigger it.
        Errno::result(libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL))?;
        if libc::getppid() != plan.parent {
            return Err(Errno::ESRCH);
        }

        // Handlers go before the mask does. A shell ignores SIGINT in background jobs, and that
        // too would be inherited.
        for signal in Signal::iterator() {
            libc::signal(signal as c_int, if signal == Signal::SIGPIPE { libc::SIG_IGN } else { libc::SIG_DFL });
        }
        SigSet::empty().thread_set_mask()?;

        libc::execve(plan.arguments.pointers[0], plan.arguments.pointers.as_ptr(), plan.environment.pointers.as_ptr());
    }
    Err(Errno::last())
}

fn lower(resource: Resource, limit: Option<u64>) -> Result<(), Errno> {
    let Some(limit) = limit else { return Ok(()) };
    let limit = limit.min(getrlimit(resource)?.1);
    setrlimit(resource, limit, limit)
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    fn run(path: &str, arguments: &[&str]) -> io::Result<(String, Child)> {
        let (mut reader, writer) = io::pipe()?;
        let program = Program {
            path: path.into(),
            arguments: arguments.iter().map(OsString::from).collect(),
            environment: vec![("A".into(), "b c".into())],
            folder: "/".into(),
            ..Program::default()
        };
        let child = Spawner::new(Keeper::start()?.into(), None)?.spawn(&program, [writer.as_fd(); 4])?;
        drop(writer);
        let mut output = String::new();
        reader.read_to_string(&mut output)?;
        Ok((output, child))
    }

    #[test]
    fn a_child_has_its_environment_and_no_descriptor_above_three() {
        let leaked = File::open("/dev/null").unwrap();
        fcntl(&leaked, FcntlArg::F_SETFD(nix::fcntl::FdFlag::empty())).unwrap();
        let (output, _) = run("/bin/sh", &["-c", "echo $A; pwd; ls /proc/$$/fd; true"]).unwrap();
        assert_eq!(output, "b c\n/\n0\n1\n2\n3\n");
    }

    #[test]
    fn a_child_ignores_sigpipe_and_blocks_nothing() {
        let (output, _) = run("/bin/cat", &["/proc/self/status"]).unwrap();
        let mask = |name| u64::from_str_radix(&output.split(name).nth(1).unwrap()[..16], 16).unwrap() & 0x7fff_ffff;
        assert_eq!((mask("SigBlk:\t"), mask("SigIgn:\t")), (0, 1 << (libc::SIGPIPE - 1)));
    }

    #[test]
    fn a_missing_program_is_an_error() {
        assert_eq!(run("/no/such/game", &[]).unwrap_err().kind(), io::ErrorKind::NotFound);
    }
}
