//! A restore checks the whole of a backup before it touches anything.

use std::fs;

use crate::support::{Home, Setup, assert_has};

const BLOCK: usize = 512;

fn backed_up() -> (Home, Vec<u8>) {
    let home = Setup::new().write();
    home.ctl("user add ann").success();
    for name in ["one", "two"] {
        home.write(&format!("data/gamedata/Puppet/{name}"), format!("the moves of {name}"));
    }
    home.ctl("backup copy.tar").success();
    home.write("data/gamedata/Puppet/one", "later moves");
    let whole = fs::read(home.path("copy.tar")).unwrap();
    (home, whole)
}

#[track_caller]
fn assert_refused(home: &Home, backup: &[u8], damage: &str) {
    let listing = || home.run("ls data").success();
    let before = listing();
    home.write("damaged.tar", backup);
    assert_eq!(home.ctl("restore damaged.tar --yes").code, Some(1), "{damage}");
    assert_eq!((listing(), home.read("data/gamedata/Puppet/one")), (before, "later moves".into()), "{damage}");
}

#[test]
fn a_backup_that_is_cut_or_zeroed_at_any_block_is_refused() {
    let (home, whole) = backed_up();
    let used = whole.iter().rposition(|&byte| byte != 0).unwrap();
    // Inside the database one block is like another.
    let cuts =
        (0..used).step_by(BLOCK).filter(|&at| at < 6 * BLOCK || at % (32 * BLOCK) == 0 || at + 16 * BLOCK > used);
    for at in cuts {
        assert_refused(&home, &whole[..at], &format!("cut at {at}"));
        let mut zeroed = whole.clone();
        zeroed[at..].fill(0);
        assert_refused(&home, &zeroed, &format!("zeroed from {at}"));
    }
    home.ctl("restore copy.tar --yes").success();
    assert_eq!(home.read("data/gamedata/Puppet/one"), "the moves of one");
}

#[test]
fn a_changed_byte_in_any_file_is_refused() {
    let (home, whole) = backed_up();
    for text in ["format 2", "$argon2id$", "moves of one", "moves of two", "  gamedata/Puppet/two"] {
        let mut changed = whole.clone();
        let at = whole.windows(text.len()).position(|bytes| bytes == text.as_bytes()).unwrap();
        changed[at + text.len() - 1] ^= 1;
        assert_refused(&home, &changed, text);
    }
}

#[test]
fn a_backup_goes_through_pipes_and_a_compressed_one_is_named_as_such() {
    let (home, _) = backed_up();
    home.script("save", "ggzctl -f ggzd.conf backup - | gzip >copy.tar.gz");
    home.script("load", "zcat copy.tar.gz | ggzctl -f ggzd.conf restore - --yes");
    home.run("sh save").success();
    home.ctl("restore copy.tar.gz --yes").fails_with("compressed");
    assert_has(&home.run("sh load").success(), "Restored 1 account");
}
