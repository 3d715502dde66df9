//! A game server's `.dsc` file.
//!
//! To add a key, give [`GameDescription`] a field, read it in `GameDescription::read` after its
//! section has been named, and list it in `docs/configuration.md`.

use std::collections::BTreeMap;
use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ggz_proto::NumberList;
use ggz_proto::control::Dialect;

use crate::fields::Fields;
use crate::{Bundle, Diagnostics, Localized, Sandbox, Severity, Source, paths};

/// The original's limit. The name also names a folder.
const MAX_NAME_BYTES: usize = 64;

/// Help is a page, and is sent whole.
const MAX_HELP_BYTES: usize = 16 << 10;

/// Each takes three descriptors, and the memory of a table.
const MAX_SPARES: usize = 100;

/// A game server, as its `.dsc` file describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GameDescription {
    /// The file's name without `.dsc`.
    pub id: String,
    /// The game's name. Its plain form identifies the game to rooms and in statistics.
    pub name: Localized,
    /// What the game is.
    pub description: Localized,
    /// How to play, as plain text. It is read from the file that `Help` names when the game is [located](Self::locate).
    pub help: String,
    /// The server's version.
    pub version: String,
    /// Who wrote it.
    pub author: String,
    /// Its web page.
    pub homepage: String,
    /// The program to start.
    pub program: PathBuf,
    /// The program's arguments, before those of a room.
    pub arguments: Vec<String>,
    /// How the program is spoken to.
    pub interface: Interface,
    /// The LAUNCH layout that the program reads, if the file says.
    pub dialect: Option<Dialect>,
    /// How many processes are kept started, each waiting for a table.
    pub spares: usize,
    /// Whether tables may be forked from one process, if the program can do that.
    pub fork: bool,
    /// The protocol that a game client must speak.
    pub engine: String,
    /// The version of that protocol.
    pub protocol_version: String,
    /// How many seats a table may have.
    pub players_allowed: NumberList,
    /// How many of them may be bots, besides none.
    pub bots_allowed: NumberList,
    /// Whether players may leave during play, change seats, and be moved by the host.
    pub allow_leave: bool,
    /// Whether a table ends when its last player leaves.
    pub kill_when_empty: bool,
    /// Whether such a table stays for as long as someone watches it.
    pub spectators_keep_table: bool,
    /// Whether tables can be watched.
    pub allow_spectators: bool,
    /// Whether players may learn each other's addresses.
    pub allow_peers: bool,
    /// Whether unfinished tables come back after a restart.
    pub allow_restore: bool,
    /// Whether a table's program is started again from its savegame when it crashes.
    pub resume_after_crash: bool,
    /// How long such a table is idle before its process ends, if the program can do that. Zero is for ever.
    pub sleep_after: Duration,
    /// How long the seat of a player whose connection is lost is kept for them.
    pub hold_seat: Duration,
    /// What happens to a game that is under way when that time is up.
    pub after_hold: AfterHold,
    /// How long a player may take over a move, unless a table's launcher chooses otherwise. Zero is for ever.
    pub move_time: Duration,
    /// What the program may do.
    pub sandbox: Sandbox,
    /// Its own page for browsers, whose whole folder is public.
    pub page: Option<PathBuf>,
    /// Which figures are kept.
    pub statistics: KeptStatistics,
    /// The class of each named bot, by its name.
    pub named_bots: BTreeMap<String, String>,
    program_line: usize,
    /// The commands without which it is not offered.
    requires: Vec<String>,
    help_file: Option<PathBuf>,
}

/// What happens to a game whose player has not come back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AfterHold {
    /// A bot takes the seat. Where the game allows no further bot, they forfeit.
    #[default]
    Bot,
    /// They forfeit, and the table ends.
    Forfeit,
}

/// How a game's program is spoken to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interface {
    /// With the control protocol.
    #[default]
    Control,
    /// With lines of JSON on its standard input and output.
    JsonLines,
    /// It is only the rules, and answers the calls of a referee.
    Rules,
}

/// Which figures are kept for a game's players.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeptStatistics {
    /// Wins, losses, ties and forfeits.
    pub records: bool,
    /// Ratings.
    pub ratings: bool,
    /// Best scores.
    pub highscores: bool,
}

impl KeptStatistics {
    /// Whether any are.
    pub fn any(self) -> bool {
        self != Self::default()
    }
}

impl GameDescription {
    /// Reads a `.dsc` file. A relative program stays relative until [`locate`](Self::locate).
    pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut fields = Fields::new(source, Severity::Warning, diagnostics)?;
        let game = Self::read(&mut fields, source.stem());
        fields.finish(game)
    }

    pub(crate) fn read(fields: &mut Fields<'_>, id: String) -> Self {
        let mut command = fields.section("LaunchInfo").command_line("ExecutablePath").into_iter();
        if command.len() == 0 {
            fields.reject("ExecutablePath", "[LaunchInfo] needs a value for ExecutablePath".into());
        }
        let interface = fields.keyword(
            "Interface",
            &[("ggzdmod", Interface::Control), ("jsonl", Interface::JsonLines), ("rules", Interface::Rules)],
        );
        let game = Self {
            interface: interface.unwrap_or_default(),
            id,
            program: command.next().unwrap_or_default().into(),
            arguments: command.collect(),
            program_line: fields.line("ExecutablePath"),
            dialect: fields.keyword(
                "ControlProtocol",
                &[("0.0.14", Dialect::Old), ("0.99", Dialect::New), ("0.99.5", Dialect::New)],
            ),
            spares: fields.number_in("Spares", 0, 0..=MAX_SPARES),
            fork: fields.flag("Fork", true),
            requires: fields.names("Requires"),
            name: read_name(fields.section("GameInfo")),
            description: fields.localized("Description", ""),
            help: String::new(),
            help_file: fields.written_path("Help"),
            version: fields.text("Version").unwrap_or_default(),
            author: fields.text("Author").unwrap_or_default(),
            homepage: fields.text("Homepage").unwrap_or_default(),
            engine: fields.section("Protocol").text("Engine").unwrap_or_default(),
            protocol_version: fields.text("Version").unwrap_or_default(),
            players_allowed: read_players_allowed(fields.section("TableOptions")),
            bots_allowed: fields.numbers("BotsAllowed").unwrap_or_default(),
            allow_leave: fields.flag("AllowLeave", false),
            kill_when_empty: fields.flag("KillWhenEmpty", true),
            spectators_keep_table: fields.flag("SpectatorsKeepTable", false),
            allow_spectators: fields.flag("AllowSpectators", false),
            allow_peers: fields.flag("AllowPeers", false),
            allow_restore: fields.flag("AllowRestore", false),
            resume_after_crash: fields.flag("ResumeAfterCrash", false),
            sleep_after: fields.seconds("SleepAfter", 10),
            hold_seat: fields.seconds("HoldSeat", 0),
            after_hold: fields
                .keyword("AfterHold", &[("bot", AfterHold::Bot), ("forfeit", AfterHold::Forfeit)])
                .unwrap_or_default(),
            move_time: fields.seconds("MoveTime", 0),
            page: fields.section("Web").written_path("Page"),
            sandbox: Sandbox::read(fields.section("Sandbox")),
            statistics: KeptStatistics {
                records: fields.section("Statistics").flag("Records", false),
                ratings: fields.flag("Ratings", false),
                highscores: fields.flag("Highscores", false),
            },
            named_bots: fields.section("NamedBots").pairs(),
        };
        fields.section("TableOptions");
        if game.hold_seat.is_zero() && game.move_time.is_zero() {
            fields.warn_of_idle(&["AfterHold"], "without HoldSeat");
        }
        if !game.hold_seat.is_zero() && game.spectators_keep_table {
            fields.warn_of_idle(&["SpectatorsKeepTable"], "with HoldSeat");
        }
        if !game.resume_after_crash {
            fields.warn_of_idle(&["SleepAfter"], "without ResumeAfterCrash");
        }
        if game.interface == Interface::JsonLines {
            fields.warn_of_idle(&["MoveTime"], "with Interface = jsonl");
        }
        game
    }

    /// Looks for a relative program in each of `folders`, and reports a program that cannot be run
    /// as an error in `source`. The game stays usable, since the program may yet be installed.
    /// A relative page or help file is beside the program, or in the project in which Cargo has built it.
    /// Help can also be beside `source`.
    pub fn locate(&mut self, folders: &[PathBuf], source: &Source, diagnostics: &mut Diagnostics) {
        self.locate_with(&Bundle::default(), folders, source, diagnostics);
    }

    /// Help that is nowhere else may be in `bundle`.
    pub(crate) fn locate_with(
        &mut self,
        bundle: &Bundle,
        folders: &[PathBuf],
        source: &Source,
        diagnostics: &mut Diagnostics,
    ) {
        let mut candidates = folders.iter().map(|folder| folder.join(&self.program));
        if let Some(program) = candidates.clone().find(|path| path.exists()).or_else(|| candidates.next()) {
            self.program = program;
        }
        self.page = self.page.as_ref().map(|page| self.own_file(page));
        match self.read_help(bundle, source) {
            Ok(help) => self.help = help,
            Err(message) => diagnostics.add(Severity::Warning, source.path(), None, message),
        }
        if let Some(page) = self.page.as_ref().filter(|page| !page.is_file()) {
            diagnostics.add(Severity::Warning, source.path(), None, format!("the Page {} is no file", page.display()));
        }
        for missing in self.sandbox.read.iter().chain(&self.sandbox.write).filter(|path| !path.exists()) {
            let message = format!("{} is granted under [Sandbox], but does not exist", missing.display());
            diagnostics.add(Severity::Warning, source.path(), None, message);
        }
        for (name, class) in &self.named_bots {
            let program = engine_of(class).map(|(_, command)| command.split_whitespace().next().unwrap_or_default());
            if let Some(program) = program.filter(|program| !self.can_run(program)) {
                let message = format!("cannot run {program}, so the built-in bot will play for {name}");
                diagnostics.add(Severity::Warning, source.path(), None, message);
            }
        }
        if let Some(cause) = paths::not_executable(&self.program) {
            let message = format!("cannot run {}: {cause}", self.program.display());
            diagnostics.add(Severity::Error, source.path(), Some(self.program_line), message);
        }
    }

    /// Whether the system has each command that `Requires` names.
    pub fn has_requirements(&self) -> bool {
        self.requires.iter().all(|command| self.can_run(command))
    }

    /// Whether the game would find this command on its `PATH`.
    fn can_run(&self, command: &str) -> bool {
        let search_path = self.sandbox.search_path().map(OsString::from).or_else(|| env::var_os("PATH"));
        env::split_paths(&search_path.unwrap_or_default())
            .any(|folder| paths::not_executable(&folder.join(command)).is_none())
    }

    /// The file that `Help` names, as it is written.
    pub fn help_file(&self) -> Option<&Path> {
        self.help_file.as_deref()
    }

    fn own_file(&self, relative: &Path) -> PathBuf {
        let Some(folder) = self.program.parent() else { return relative.to_owned() };
        let project = folder.ancestors().find(|above| above.ends_with("target")).and_then(Path::parent);
        match project.map(|project| project.join(relative)) {
            Some(in_project) if in_project.is_file() && !folder.join(relative).is_file() => in_project,
            _ => folder.join(relative),
        }
    }

    fn read_help(&self, bundle: &Bundle, source: &Source) -> Result<String, String> {
        let Some(written) = &self.help_file else { return Ok(String::new()) };
        let own = self.own_file(written);
        let found = [own.clone(), source.path().with_file_name(written)].into_iter().find(|path| path.exists());
        let file = match (found, bundle.companion(written)) {
            (None, Some(text)) => Source::new(written, text),
            (found, _) => {
                let path = found.unwrap_or(own);
                Source::open(&path).map_err(|error| format!("cannot read the Help {}: {error}", path.display()))?
            }
        };
        let help = file.lines().join("\n").trim().to_owned();
        if help.len() > MAX_HELP_BYTES {
            return Err(format!(
                "the Help {} is left out, since it is longer than {MAX_HELP_BYTES} bytes",
                file.path().display()
            ));
        }
        Ok(help)
    }

    /// Whether a bot plays on for a player who has forfeited.
    pub fn has_stand_ins(&self) -> bool {
        let can_forfeit = !self.hold_seat.is_zero() || !self.move_time.is_zero();
        can_forfeit && self.after_hold == AfterHold::Bot && !self.bots_allowed.is_empty()
    }

    /// The line of the file that has `ExecutablePath`, from 1.
    pub fn program_line(&self) -> usize {
        self.program_line
    }

    /// The name of the game's own folder under `gamedata`.
    pub fn folder_name(&self) -> String {
        self.name.plain().replace('/', "_")
    }
}

/// The protocol and the command of a named bot's class such as `uci:/usr/games/stockfish`.
pub fn engine_of(class: &str) -> Option<(&str, &str)> {
    class.split_once(':').filter(|(protocol, _)| ["uci", "gtp"].contains(protocol))
}

fn read_name(fields: &mut Fields<'_>) -> Localized {
    let name = fields.required("Name");
    if name.len() > MAX_NAME_BYTES {
        fields.reject("Name", format!("Name is longer than {MAX_NAME_BYTES} bytes"));
    } else if name == "." || name == ".." {
        fields.reject("Name", format!("Name = {name} cannot name the game's folder"));
    }
    fields.localize("Name", name)
}

fn read_players_allowed(fields: &mut Fields<'_>) -> NumberList {
    let allowed = fields.numbers("PlayersAllowed").unwrap_or_else(|| [1].into_iter().collect());
    if allowed.is_empty() {
        fields.reject("PlayersAllowed", "PlayersAllowed has no number of seats, so no table could start".into());
    }
    allowed
}
