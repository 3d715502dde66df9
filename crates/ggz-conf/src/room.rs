//! A room's `.room` file.

use crate::diagnostics::suggestion;
use crate::fields::Fields;
use crate::{Diagnostics, GameDescription, Localized, Severity, Source};

const DEFAULT_MAX_PLAYERS: usize = 100;
const DEFAULT_MAX_TABLES: usize = 50;

/// A room, as its `.room` file describes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoomDescription {
    /// The file's name without `.room`.
    pub id: String,
    /// The room's name.
    pub name: Localized,
    /// What the room is for.
    pub description: Localized,
    /// The plain name of its game, unless it is for chat only.
    pub game: Option<String>,
    /// How many may be in it.
    pub max_players: usize,
    /// How many tables it may have.
    pub max_tables: usize,
    /// Who may enter.
    pub restriction: EntryRestriction,
    /// Arguments for the game's program, after its own.
    pub arguments: Vec<String>,
    game_line: usize,
}

/// Who may enter a room.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EntryRestriction {
    /// Everyone.
    #[default]
    None,
    /// Those with an account.
    Registered,
    /// Administrators.
    Admin,
}

impl RoomDescription {
    /// Reads a `.room` file.
    pub fn parse(source: &Source, diagnostics: &mut Diagnostics) -> Option<Self> {
        let mut fields = Fields::new(source, Severity::Warning, diagnostics)?;
        let room = Self::read(&mut fields, source.stem());
        fields.finish(room)
    }

    pub(crate) fn read(fields: &mut Fields<'_>, id: String) -> Self {
        use EntryRestriction as Entry;
        fields.section("RoomInfo").require_section();
        let count = |number: i64| usize::try_from(number).ok();
        let restrictions = [("None", Entry::None), ("Registered", Entry::Registered), ("Admin", Entry::Admin)];
        let room = Self {
            id,
            name: fields.localized("Name", "none"),
            description: fields.localized("Description", "none"),
            game: fields.text("GameType").filter(|game| !game.eq_ignore_ascii_case("none")),
            game_line: fields.line("GameType"),
            max_players: fields
                .signed("MaxPlayers")
                .and_then(count)
                .filter(|&most| most > 0)
                .unwrap_or(DEFAULT_MAX_PLAYERS),
            max_tables: fields.signed("MaxTables").and_then(count).unwrap_or(DEFAULT_MAX_TABLES),
            restriction: fields
                .guard("EntryRestriction")
                .keyword("EntryRestriction", &restrictions)
                .unwrap_or_default(),
            arguments: fields.command_line("ExecutableArgs"),
        };
        if room.game.is_none() {
            fields.warn_of_idle(&["ExecutableArgs"], "without a GameType");
        }
        room
    }

    /// Makes this a chat room if its game is not among `games`, and reports that as an error in `source`.
    pub fn check_game(&mut self, games: &[GameDescription], source: &Source, diagnostics: &mut Diagnostics) {
        let names = games.iter().map(|game| game.name.plain());
        if let Some(unknown) = self.game.take_if(|wanted| !names.clone().any(|name| name == wanted)) {
            let hint = suggestion(&unknown, names);
            let message = format!("no game called {unknown} is loaded, so this room is for chat only{hint}");
            diagnostics.add(Severity::Error, source.path(), Some(self.game_line), show_accents(&message));
        }
    }
}

/// Spells out an accent that is a character of its own, with which two different names look the same.
fn show_accents(text: &str) -> String {
    let show = |c: char| if matches!(c, '\u{300}'..='\u{36f}') { c.escape_unicode().to_string() } else { c.into() };
    text.chars().map(show).collect()
}
