//! The game that an author is working on.

use std::fmt;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Error, Result, ensure};
use ggz_conf::{Bundle, Diagnostics, GameDescription, Interface, Source, paths};
use ggz_rules::Script;
use ggzdmod::referee::{Options, TableOption};

use super::sources::Sources;
use crate::cli::Trial;
use crate::games::Package;

pub struct Project {
    pub game: GameDescription,
    pub folder: PathBuf,
    pub sources: Sources,
}

/// What a compiler or a script has printed as it failed. It is the cause of an error, and has lines of its own.
#[derive(Debug)]
pub struct Output(pub String);

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("it has printed this:")
    }
}

impl std::error::Error for Output {}

impl Project {
    /// Reads a game's description, having built its program if that is Cargo's to do.
    pub fn open(path: &Path) -> Result<Self> {
        if path.join("Cargo.toml").is_file() {
            build(path)?;
        }
        let Package { game, folder, .. } = Package::read(path, &Vec::from_iter(paths::own_folder()))?;
        ensure!(
            game.interface != Interface::JsonLines,
            "{} has Interface = jsonl, and only a game on the referee can be played without a server",
            game.name.plain()
        );
        Ok(Self { game, sources: Sources::in_folder(&folder), folder })
    }

    /// The bundled game with this name, unless there is such a file.
    pub fn bundled(name: &Path, bundle: &Bundle) -> Option<Result<Self>> {
        let (id, text) = bundle.descriptions().into_iter().find(|(id, _)| name == Path::new(id) && !name.exists())?;
        let mut game = GameDescription::parse(&Source::new(format!("{id}.dsc"), text), &mut Diagnostics::default())?;
        Some(paths::own_folder().context("the bundled games' programs cannot be found").map(|folder| {
            game.program = folder.join(&game.program);
            Self { game, sources: Sources::default(), folder }
        }))
    }

    /// Starts its rules. If what they print is not shown, it is kept for the case that they do not start.
    pub fn start(&self, patience: Duration, shows_output: bool) -> Result<Script> {
        let mut command = Command::new(&self.game.program);
        command.args(&self.game.arguments).current_dir(&self.folder);
        let mut output = tempfile::tempfile()?;
        if !shows_output {
            command.stdout(Stdio::null()).stderr(output.try_clone()?);
        }
        Script::start(command, &self.folder, patience).map_err(|fault| {
            let error = format!("{}: {fault}", self.game.program.display());
            let mut last_words = String::new();
            match output.rewind().and_then(|()| output.take(4096).read_to_string(&mut last_words)) {
                Ok(1..) => Error::new(Output(last_words)).context(error),
                _ => Error::msg(error),
            }
        })
    }

    /// The numbers of seats that `trial` is for.
    pub fn seat_counts(&self, trial: &Trial) -> Result<Vec<usize>> {
        let allowed = &self.game.players_allowed;
        let Some(count) = trial.seats else { return Ok(allowed.iter().collect()) };
        ensure!(allowed.contains(count), "--seats {count}: the game has PlayersAllowed = {allowed}");
        Ok(vec![count])
    }
}

/// The choices that `trial` makes among `declared`.
pub fn chosen_options(trial: &Trial, declared: &[TableOption]) -> Result<Options> {
    let mut chosen = Options::default();
    for setting in &trial.options {
        let (key, text) = setting.split_once(':').unwrap_or((setting, ""));
        let option = declared.iter().find(|option| option.key == key);
        let option = option.with_context(|| format!("--option {setting}: the game has no option {key}"))?;
        let choice = option.choice_called(text).with_context(|| {
            format!("--option {setting}: {key} is one of {}", serde_json::Value::from(option.choices.clone()))
        })?;
        chosen = chosen.with(key, choice.clone());
    }
    Ok(chosen)
}

fn build(folder: &Path) -> Result<()> {
    let mut cargo = Command::new("cargo");
    // The description names a program in the project's own `target`.
    cargo.args(["build", "--release", "--quiet", "--target-dir", "target"]).current_dir(folder);
    let built = cargo.output().context("cannot run cargo")?;
    if !built.status.success() {
        return Err(Output(String::from_utf8_lossy(&built.stderr).into_owned())).context("the game does not build");
    }
    Ok(())
}
