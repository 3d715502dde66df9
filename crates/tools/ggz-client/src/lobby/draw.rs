//! The lobby's picture, which fits in 80 columns by 24 rows and grows with the terminal.

use ggz_terminal::{framed, key_hints, safe, wrap};
use ggzcore::lobby::{PlayerInfo, PlayerKind, TableInfo};
use ggzcore::{TableState, View};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Style, Stylize};
use ratatui::text::{Line, Text};
use ratatui::widgets::{Block, Paragraph, Row, Table, TableState as Selection, Wrap};

use super::{Lobby, Pane};
use crate::words;

pub fn lobby(frame: &mut Frame<'_>, lobby: &mut Lobby) {
    let wait_rows = u16::from(lobby.wait.is_some());
    let [title, lists, chat, wait, keys] =
        Layout::vertical([1.into(), Constraint::Fill(3), Constraint::Fill(2), wait_rows.into(), 1.into()])
            .areas(frame.area());
    if let Some(waiting) = &lobby.wait {
        let offer = if lobby.bots_are_offered() { " Bots can fill the table: press b." } else { "" };
        let status = format!(" {}{offer}", words::waiting(waiting.quick_match.progress()));
        frame.render_widget(Line::from(status).green().bold(), wait);
    }
    let heading = match &lobby.client {
        Some(client) => {
            let tls = if client.is_secure() { " (TLS)" } else { "" };
            format!(" {} at {}{tls}", client.view().name, client.greeting().name)
        }
        None if lobby.reconnection.is_some() => format!(" Reconnecting to {}…", lobby.target.address),
        None => " GGZ Gaming Zone".into(),
    };
    frame.render_widget(Line::from(safe(&heading)).reversed().bold(), title);
    frame.render_widget(key_hints(lobby.key_hints()), keys);
    if let Some(client) = &lobby.client {
        let focus = if lobby.dialog.is_none() { Some(lobby.focus) } else { None };
        draw_lists(frame, lists, client.view(), focus, &mut lobby.selected);
    }
    if lobby.client.is_some() || !lobby.log.lines.is_empty() {
        draw_chat(frame, chat, lobby);
    }
    if let Some(dialog) = &lobby.dialog {
        dialog.form.draw(frame);
    }
}

fn draw_lists(frame: &mut Frame<'_>, area: Rect, view: &View, focus: Option<Pane>, selected: &mut [usize; 3]) {
    let [left, middle, right] =
        Layout::horizontal([Constraint::Percentage(26), Constraint::Fill(1), Constraint::Percentage(30)]).areas(area);
    let mut list = |pane: Pane, title: &str, area, rows: Vec<Row<'_>>, last_column: u16| {
        let selected = &mut selected[pane as usize];
        *selected = (*selected).min(rows.len().saturating_sub(1));
        let highlight = if focus == Some(pane) { Style::new().reversed() } else { Style::new() };
        let table = Table::new(rows, [Constraint::Fill(1), last_column.into()]).row_highlight_style(highlight);
        frame.render_stateful_widget(
            table.block(pane_frame(title, focus == Some(pane))),
            area,
            &mut Selection::new().with_selected(*selected),
        );
    };

    let rooms = view.rooms.values().map(|room| {
        let heads = Line::from(words::optional(Some(room.players).filter(|&players| players > 0))).right_aligned();
        let row = Row::new([Line::from(safe(&room.name)), heads]);
        if view.room == Some(room.id) { row.bold().green() } else { row }
    });
    list(Pane::Rooms, "Rooms", left, rooms.collect(), 3);
    let (people, tables) = view.census();
    let columns = usize::from(middle.width).saturating_sub(5);
    list(
        Pane::Tables,
        &counted_title("Tables", view.tables.len(), tables),
        middle,
        view.tables.values().map(|table| table_row(table, view, columns)).collect(),
        0,
    );
    let figure_columns = view.players.values().map(|player| figure(player).len()).max().unwrap_or(0);
    list(
        Pane::Players,
        &counted_title("Players", view.players.len(), people),
        right,
        view.players.values().map(|player| player_row(player, view)).collect(),
        figure_columns as u16,
    );

    if view.tables.is_empty() {
        let advice = match view.game() {
            Ok(game) if game.bots_allowed.is_empty() => {
                "No tables yet. Press m to find a match, or n to launch a table."
            }
            Ok(_) => "No tables yet. Press m to find a match, n to launch a table, or b to play against bots.",
            Err(_) => "This room is for chat. To play, choose a game's room on the left.",
        };
        frame.render_widget(Paragraph::new(advice).dim().wrap(Wrap { trim: true }), framed("").inner(middle));
    }
}

fn table_row(table: &TableInfo, view: &View, columns: usize) -> Row<'static> {
    let state = words::state(table.state);
    let invites = table.state == TableState::Waiting && table.seat_for(&view.name).is_some();
    let heading = vec![
        format!("{} ", table.id).bold(),
        if invites { state.green() } else { state.yellow() },
        format!(" {}", safe(&table.description)).into(),
    ];
    let watching = Some(table.spectators.len()).filter(|&count| count > 0).map(|count| format!("; {count} watching"));
    let seats = wrap(&safe(&(words::seats(&table.seats) + &words::optional(watching))), columns.saturating_sub(2));
    let text: Text<'_> = [Line::from(heading)]
        .into_iter()
        .chain(seats.into_iter().take(3).map(|line| format!("  {line}").into()))
        .collect();
    let height = text.height() as u16;
    Row::new([text]).height(height)
}

fn player_row(player: &PlayerInfo, view: &View) -> Row<'static> {
    let role = match player.kind {
        PlayerKind::Admin | PlayerKind::Host | PlayerKind::Bot => format!(" {}", player.kind),
        _ => String::new(),
    };
    let table = player.table.map(|table| format!(" @{table}")).unwrap_or_default();
    let name = if player.name == view.name { safe(&player.name).bold() } else { safe(&player.name).into() };
    Row::new([Line::from(vec![name, (role + &table).dim()]), Line::from(figure(player)).right_aligned()])
}

/// The one figure that there is room for.
fn figure(player: &PlayerInfo) -> String {
    player
        .stats
        .rating
        .or(player.stats.highscore)
        .map_or_else(|| words::record(&player.stats), |figure| figure.to_string())
}

fn draw_chat(frame: &mut Frame<'_>, area: Rect, lobby: &mut Lobby) {
    let is_talking = lobby.focus == Pane::Chat && lobby.dialog.is_none();
    let block = pane_frame(if lobby.log.scrolled > 0 { "Chat (earlier)" } else { "Chat" }, is_talking);
    let [history, input] = Layout::vertical([Constraint::Fill(1), 1.into()]).areas(block.inner(area));
    frame.render_widget(block, area);

    let columns = usize::from(history.width);
    let rows = usize::from(history.height);
    let newest_first = lobby
        .log
        .lines
        .iter()
        .rev()
        .flat_map(|(style, text)| wrap(text, columns).into_iter().rev().map(|line| Line::styled(line, *style)));
    let lines: Vec<_> = newest_first.take(rows + lobby.log.scrolled).collect();
    lobby.log.scrolled = lobby.log.scrolled.min(lines.len().saturating_sub(rows));
    frame.render_widget(Text::from_iter(lines.into_iter().skip(lobby.log.scrolled).rev()), history);

    let typed = Line::from(vec!["> ".dim(), safe(lobby.input.tail(columns.saturating_sub(3))).into()]);
    if is_talking {
        frame.set_cursor_position((input.x + typed.width() as u16, input.y));
    }
    frame.render_widget(typed, input);
}

fn pane_frame(title: &str, has_focus: bool) -> Block<'static> {
    framed(title).border_style(if has_focus { Style::new().cyan() } else { Style::new().dark_gray() })
}

/// A large room lists only some of its tables and people.
fn counted_title(title: &str, listed: usize, all: usize) -> String {
    if listed < all { format!("{title} ({listed} of {all})") } else { title.to_owned() }
}
