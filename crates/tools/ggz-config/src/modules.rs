//! The original's operations on game clients.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail};
use ggz_conf::{Diagnostics, Module, Registry, Source};

use crate::cli::Options;
use crate::registry_file::{RegistryFile, staged};
use crate::{RegistryFailure, complain, files, report, say};

pub fn install_or_remove(options: &Options) -> Result<()> {
    match (&options.modfile, &options.noregistry) {
        (Some(modfile), Some(folder)) => copy_or_delete(options, modfile, folder),
        (Some(modfile), None) => register_or_unregister(options, modfile),
        (None, Some(folder)) => {
            let entries =
                fs::read_dir(folder).with_context(|| format!("cannot read the folder {}", folder.display()))?;
            let mut modfiles: Vec<PathBuf> =
                entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
            modfiles.sort();
            // Package scripts rely on going on after an error, and on success at the end.
            for modfile in &modfiles {
                if let Err(error) = register_or_unregister(options, modfile) {
                    complain(format!("{error:#}"));
                }
            }
            Ok(())
        }
        (None, None) => bail!("name the module's description with --modfile=FILE"),
    }
}

pub fn check(options: &Options) -> Result<()> {
    let file = registry_file(options)?;
    if !file.path.exists() {
        return say(format!("There is no registry at {}, so nothing to check.", file.path.display()));
    }
    let repairs = file.rewrite(|registry, problems| {
        for problem in problems.iter() {
            say(problem.to_string())?;
        }
        for module in registry.modules().filter(|module| module.program().is_none()) {
            say(format!("warning: the program of {} cannot be run: {}", module.name(), module.get("CommandLine")))?;
        }
        Ok(problems.iter().count())
    })?;
    say(match repairs {
        0 => format!("{} is sound.", file.path.display()),
        _ => format!(
            "Repaired {}: the incomplete modules and bad lines above are dropped, and the index is rebuilt.",
            file.path.display()
        ),
    })
}

pub fn list() -> Result<()> {
    let mut diagnostics = Diagnostics::default();
    let mut modules = Registry::installed(&mut diagnostics);
    report(&diagnostics);
    modules.sort_by(|a, b| a.name().cmp(b.name()).then_with(|| a.compare_version(b)));
    say(format!("{} modules found in the GGZ registry(ies).", modules.len()))?;
    for module in &modules {
        say(format!("Module: {} {} ({})", module.name(), module.version(), module.frontend()))?;
    }
    Ok(())
}

/// Reads a `module.dsc` file, and reports its problems.
pub fn read(path: &Path) -> Result<(Source, Module)> {
    let mut diagnostics = Diagnostics::default();
    let read = Source::read(path, &mut diagnostics)
        .and_then(|source| Some((Module::parse(&source, &mut diagnostics)?, source)));
    report(&diagnostics);
    read.map(|(module, source)| (source, module))
        .with_context(|| format!("{} does not describe a game client", path.display()))
}

fn stage(options: &Options) -> Option<PathBuf> {
    env::var_os("DESTDIR").filter(|folder| options.destdir && !folder.is_empty()).map(PathBuf::from)
}

fn registry_file(options: &Options) -> Result<RegistryFile> {
    RegistryFile::locate(stage(options).as_deref(), options.registry.as_deref(), options.personal)
}

fn register_or_unregister(options: &Options, modfile: &Path) -> Result<()> {
    let (_, mut module) = read(modfile)?;
    let file = registry_file(options)?;
    let title = format!("{} {} ({})", module.name(), module.version(), module.frontend());
    if options.remove {
        let unused_icon = file.edit(|registry| {
            let removed =
                registry.remove(&module).with_context(|| format!("{title} is not in {}", file.path.display()))?;
            let icon = removed.get("IconPath");
            let is_shared = registry.modules().any(|other| other.get("IconPath") == icon);
            Ok(if is_shared { String::new() } else { icon.to_owned() })
        })?;
        // Only a bare name is one of ours.
        if !unused_icon.is_empty() && !unused_icon.contains('/') {
            // The module is gone either way, and its icon may never have been copied.
            let _ = fs::remove_file(file.icons.join(unused_icon));
        }
        return Ok(());
    }
    let is_new = !file.path.exists();
    file.edit(|registry| {
        if !options.force && registry.modules().any(|other| other.is_same_as(&module)) {
            bail!("{title} is already in {}; --force updates it", file.path.display());
        }
        match options.iconfile.as_ref().map(|icon| copy_icon(icon, &file.icons)) {
            Some(Ok(name)) => module.set_icon(&name),
            Some(Err(error)) => complain(format!("warning: {error:#}")),
            None => {}
        }
        registry.insert(module);
        Ok(())
    })?;
    match (is_new, file.is_personal) {
        (true, true) => say(format!("Created a registry of your own, {}", file.path.display())),
        (true, false) => say(format!("Created the registry {}", file.path.display())),
        (false, _) => Ok(()),
    }
}

fn copy_icon(icon: &Path, folder: &Path) -> Result<String> {
    let name = icon.file_name().unwrap_or_default();
    let copied = fs::read(icon).and_then(|bytes| files::write_atomically(&folder.join(name), &bytes));
    copied.with_context(|| format!("cannot copy the icon {} to {}", icon.display(), folder.display()))?;
    Ok(name.to_string_lossy().into_owned())
}

/// Keeps the description in a package's own folder, for its scripts to register later.
fn copy_or_delete(options: &Options, modfile: &Path, folder: &Path) -> Result<()> {
    let (source, module) = read(modfile)?;
    let copy =
        staged(stage(options).as_deref(), folder).join(format!("{}.module.dsc", module.name().replace('/', "_")));
    let done = if options.install { files::write_atomically(&copy, source.bytes()) } else { fs::remove_file(&copy) };
    done.with_context(|| format!("cannot change {}", copy.display())).map_err(|error| RegistryFailure(error).into())
}
