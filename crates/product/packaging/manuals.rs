//! Writes the tools' man pages and shell completions under a folder, laid out as in `/usr/share`.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Command;
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

fn main() -> Result<()> {
    let share = PathBuf::from(std::env::args_os().nth(1).context("usage: manuals FOLDER")?);
    let tools = [
        ggzd::command(),
        ggzctl::command(),
        ggz_client::command(),
        ggz_config::command(),
        ggzwrap::command(),
        ggz_bench::command(),
    ];
    for tool in tools {
        let name = tool.get_name().to_owned();
        let mut tool = tool.bin_name(&name).disable_help_subcommand(true);
        // This hands the global options and the full names down to the subcommands.
        tool.build();
        write_pages(&tool, &share)?;
        for (shell, path) in [
            (Shell::Bash, format!("bash-completion/completions/{name}")),
            (Shell::Zsh, format!("zsh/vendor-completions/_{name}")),
            (Shell::Fish, format!("fish/vendor_completions.d/{name}.fish")),
        ] {
            create(&share.join(path))?.write_all(completions(&tool, shell)?.as_bytes())?;
        }
    }
    Ok(())
}

fn completions(tool: &Command, shell: Shell) -> Result<String> {
    let mut script = Vec::new();
    shell.try_generate(tool, &mut script)?;
    // For bash, clap_complete spells a hyphen in the tool's name in two ways, so no subcommand matches.
    let spelt = |hyphen| tool.get_name().replace('-', hyphen);
    Ok(String::from_utf8(script)?.replace(&spelt("__subcmd__"), &spelt("__")))
}

fn write_pages(command: &Command, share: &Path) -> Result<()> {
    let page = Man::new(command.clone()).source(concat!("GGZ ", env!("CARGO_PKG_VERSION"))).manual("GGZ Gaming Zone");
    page.render(&mut create(&share.join("man/man1").join(page.get_filename()))?)?;
    for subcommand in command.get_subcommands().filter(|each| !each.is_hide_set()) {
        write_pages(subcommand, share)?;
    }
    Ok(())
}

/// Never replaces a file: the page of a `ggz config` would have the name of `ggz-config`'s.
fn create(path: &Path) -> Result<File> {
    let made = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| File::create_new(path));
    made.with_context(|| format!("cannot make {}", path.display()))
}
