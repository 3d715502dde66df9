//! Clocks and offers for a game client that has nothing but the table's chat to show them in.

use std::time::Instant;

use crate::lobby::{Act, Notice, Panel, TableEvent, TableInfo};

const COMMANDS: [(&str, Act); 4] =
    [("/resign", Act::Resign), ("/draw", Act::Draw), ("/rematch", Act::Rematch), ("/decline", Act::Decline)];

#[derive(Debug, Default)]
pub(crate) struct TableCommands {
    panel: Option<(Panel, Instant)>,
}

/// What a line that the player has typed stands for.
pub(crate) enum Typed {
    Chat,
    Act(Act),
    /// It is answered here.
    Answer(String),
}

impl TableCommands {
    /// Only the referee can say whether an act is open. The panel comes by another way than the game's own
    /// messages, and may be behind what the player has seen.
    pub fn read(&self, line: &str, table: &TableInfo, server_takes_acts: bool) -> Typed {
        let act = COMMANDS.into_iter().find(|(command, _)| *command == line.trim()).map(|(_, act)| act);
        match (act, &self.panel) {
            (Some(act), _) if server_takes_acts => Typed::Act(act),
            (Some(_), _) => Typed::Answer("You cannot do that on this server.".into()),
            (None, Some((panel, heard_at))) if line.trim() == "/clock" => {
                Typed::Answer(clocks(panel, *heard_at, table))
            }
            (None, None) if line.trim() == "/clock" => Typed::Answer("The server tells of no clock.".into()),
            (None, _) => Typed::Chat,
        }
    }

    /// A sentence for the chat, if a notice has anything new for the player called `me`.
    pub fn hear(&mut self, notice: &Notice, table: &TableInfo, me: &str) -> Option<String> {
        match notice {
            Notice::Panel(panel) => {
                let before =
                    self.panel.replace((panel.clone(), Instant::now())).unwrap_or((Panel::default(), Instant::now())).0;
                news(&before, panel, table, table.place_of(me).and_then(|place| place.seat()))
            }
            Notice::TableEvent(TableEvent::Private { invitation }) => {
                Some(format!("Others can come to this private table with: ggz join --invitation {invitation}"))
            }
            _ => None,
        }
    }
}

fn acts_of(panel: &Panel, seat: Option<usize>) -> &[Act] {
    seat.and_then(|seat| panel.acts.get(seat)).map_or(&[], Vec::as_slice)
}

fn name_at(table: &TableInfo, seat: usize) -> &str {
    table.seats.get(seat).map(|seat| seat.name()).filter(|name| !name.is_empty()).unwrap_or("A bot")
}

fn news(before: &Panel, now: &Panel, table: &TableInfo, seat: Option<usize>) -> Option<String> {
    if now.ending != before.ending && !now.ending.is_empty() {
        let mut words = now.ending.clone();
        // From the highest, so that @1 is not taken for the start of @10.
        for number in (0..table.seats.len()).rev() {
            words = words.replace(&format!("@{number}"), name_at(table, number));
        }
        return Some(words);
    }
    if now.offer == before.offer {
        return None;
    }
    let (offer, command) = match now.offer {
        Some(Act::Draw) => ("offers a draw", "/draw"),
        Some(Act::Rematch) => ("asks for a rematch", "/rematch"),
        _ if before.offer == Some(Act::Draw) && !now.running.is_empty() => return Some("No draw is agreed.".into()),
        _ => return None,
    };
    let advice = if acts_of(now, seat).contains(&Act::Decline) {
        format!(" Type {command} or /decline.")
    } else {
        String::new()
    };
    Some(format!("{} {offer}.{advice}", name_at(table, *now.agreed.first()?)))
}

fn clocks(panel: &Panel, heard_at: Instant, table: &TableInfo) -> String {
    let mut faces = Vec::new();
    for (seat, &left) in panel.clocks.iter().enumerate() {
        let spent = if panel.running.contains(&seat) { heard_at.elapsed().as_secs() } else { 0 };
        let seconds = (left / 1000).saturating_sub(spent);
        faces.push(format!("{} {}:{:02}:{:02}", name_at(table, seat), seconds / 3600, seconds / 60 % 60, seconds % 60));
    }
    if faces.is_empty() { "No clock is running.".into() } else { faces.join(", ") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_act_that_is_typed_before_the_panel_has_come_goes_to_the_referee() {
        let typed = TableCommands::default().read("/resign", &TableInfo::default(), true);
        assert!(matches!(typed, Typed::Act(Act::Resign)));
    }
}
