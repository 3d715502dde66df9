//! Carries `scopa.py` and its library inside a program, since `cargo install` installs nothing else. A game of
//! your own needs none of this: its script is its program.

use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

const LIBRARY: &str = include_str!("../../../tools/ggz-config/templates/python/ggz.py");
const RULES: &str = include_str!("../scopa.py");

/// Runs its two arguments as the module `ggz` and as the script.
const LOADER: &str = "\
import sys, types
library, rules = sys.argv[1:3]
sys.argv = ['scopa.py']
ggz = sys.modules['ggz'] = types.ModuleType('ggz')
ggz.__file__ = 'ggz.py'
exec(compile(library, 'ggz.py', 'exec'), vars(ggz))
exec(compile(rules, 'scopa.py', 'exec'), {'__name__': '__main__'})
";

/// Becomes Python, running the rules.
pub fn run() -> ExitCode {
    // With `-I`, no module is taken from the working folder, which every table of the game can write.
    let error = Command::new("python3").args(["-I", "-c", LOADER, LIBRARY, RULES]).exec();
    eprintln!("Scopa needs python3, which cannot be run: {error}");
    ExitCode::FAILURE
}
