//! A game on a terminal.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ggzmod::{Error, Place, Seat};
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Stylize;
use ratatui::text::Line;
use ratatui::widgets::Paragraph;

use super::table::Table;
use super::{Choice, Phase, View};
use crate::{Field, Screen, Signals, framed, key_hints, safe, wrap};

const PAUSE: Duration = Duration::from_millis(900);
/// Whoever has waited less than this for their turn is still looking.
const RING_AFTER: Duration = Duration::from_secs(2);
const SIDE_COLUMNS: u16 = 26;

#[derive(Default)]
struct Controls {
    selected: Option<Choice>,
    field: Field,
    chatting: bool,
    complaint: Option<String>,
    is_asked_to_confirm: bool,
    leaving: bool,
}

pub fn play(table: &mut Table<impl View>, signals: &Signals) -> Result<(), Error> {
    let (mut screen, stdin) = (Screen::open()?, io::stdin());
    let mut controls = Controls::default();
    let mut paused_until = Instant::now();
    let mut last_busy = Instant::now();
    while !signals.asked_to_stop() && !controls.leaving {
        while Instant::now() >= paused_until && !table.is_finished() && table.hear_next()? {
            if table.view.wants_pause() {
                paused_until = Instant::now() + PAUSE;
            }
        }
        if table.is_finished() {
            break;
        }
        if table.view.phase() == Phase::MyTurn {
            if last_busy.elapsed() > RING_AFTER {
                screen.ring()?;
            }
            last_busy = Instant::now();
        }
        controls.keep_selection_legal(&table.view);
        screen.draw(|frame| draw(frame, table, &controls))?;
        if let Some(key) = screen.next_key()? {
            // Enter while the picture rests means "go on", and must not play a card unseen.
            let was_paused = Instant::now() < paused_until;
            paused_until = Instant::now();
            if !was_paused || key.code != KeyCode::Enter {
                controls.press(key, table)?;
            }
            continue;
        }
        let mut fds = if Instant::now() >= paused_until { table.descriptors() } else { Vec::new() };
        fds.push(stdin.as_fd());
        signals.wait(&fds)?;
    }
    Ok(())
}

impl Controls {
    fn keep_selection_legal(&mut self, view: &impl View) {
        let choices = view.choices();
        let typed =
            choices.iter().find(|choice| !self.chatting && choice.label.eq_ignore_ascii_case(self.field.text()));
        let kept =
            choices.iter().find(|choice| Some(&choice.label) == self.selected.as_ref().map(|selected| &selected.label));
        self.selected = typed.or(kept).or(choices.first()).cloned();
    }

    fn press(&mut self, key: KeyEvent, table: &mut Table<impl View>) -> Result<(), Error> {
        self.complaint = None;
        let was_asked_to_confirm = std::mem::take(&mut self.is_asked_to_confirm);
        match key.code {
            KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => {
                self.leaving = was_asked_to_confirm || !table.would_forfeit();
                self.is_asked_to_confirm = !self.leaving;
            }
            code if was_asked_to_confirm => self.leaving = matches!(code, KeyCode::Char('y' | 'Y')),
            KeyCode::Esc if !self.chatting && !self.field.text().is_empty() => self.field = Field::default(),
            KeyCode::Esc if !self.chatting => {
                self.leaving = table.client.is_spectator() || table.view.phase() == Phase::Rematch;
                self.is_asked_to_confirm = !self.leaving;
            }
            KeyCode::Esc | KeyCode::Tab => {
                self.chatting = !self.chatting;
                self.field = Field::default();
            }
            KeyCode::Enter if self.chatting => {
                self.chatting = false;
                let text = self.field.take();
                if !text.is_empty() {
                    table.client.chat(&text)?;
                }
            }
            KeyCode::Enter => {
                let typed = Some(self.field.take()).filter(|text| !text.is_empty());
                let text = typed.or(self.selected.take().map(|choice| choice.label)).unwrap_or_default();
                self.complaint = table.choose(&text).err();
            }
            KeyCode::Left => self.steer(&table.view, (-1, 0)),
            KeyCode::Right => self.steer(&table.view, (1, 0)),
            KeyCode::Up => self.steer(&table.view, (0, -1)),
            KeyCode::Down => self.steer(&table.view, (0, 1)),
            _ => self.field.press(key),
        }
        Ok(())
    }

    /// Selects the nearest choice in a direction, where straight ahead counts as nearer than aside.
    fn steer(&mut self, view: &impl View, (right, down): (isize, isize)) {
        let Some((x, y)) = self.selected.as_ref().map(|choice| choice.at) else { return };
        let ahead = view.choices().into_iter().filter_map(|choice| {
            let dx = choice.at.0 as isize - x as isize;
            let dy = choice.at.1 as isize - y as isize;
            let forward = dx * right + dy * down;
            let aside = (dx * down + dy * right).abs();
            (forward > 0).then_some((forward + 2 * aside, choice))
        });
        if let Some((_, nearest)) = ahead.min_by_key(|(distance, _)| *distance) {
            self.selected = Some(nearest);
        }
        if !self.chatting {
            self.field = Field::default();
        }
    }
}

fn draw(frame: &mut Frame<'_>, table: &Table<impl View>, controls: &Controls) {
    let [top, status, input, keys] =
        Layout::vertical([Constraint::Fill(1), 1.into(), 1.into(), 1.into()]).areas(frame.area());
    let [main, side] = Layout::horizontal([Constraint::Fill(1), SIDE_COLUMNS.into()]).areas(top);

    let block = framed(&table.view.title());
    let picture = table.view.draw(controls.selected.as_ref().map(|choice| choice.label.as_str()));
    let width = picture.iter().map(Line::width).max().unwrap_or(0);
    let middle = block.inner(main).centered(Constraint::Length(width as u16), Constraint::Length(picture.len() as u16));
    frame.render_widget(block, main);
    frame.render_widget(Paragraph::new(picture), middle);
    draw_side(frame, side, table);

    let is_asked = matches!(table.view.phase(), Phase::MyTurn | Phase::Rematch);
    let invitation = (table.view.phase() == Phase::Rematch).then(|| "Press Enter for another game.".to_owned());
    let news = format!(" {} {}", safe(&table.view.status()), invitation.or(table.clock()).unwrap_or_default());
    let sentence = match &controls.complaint {
        _ if controls.is_asked_to_confirm => {
            let warning = table.client.leaving_cost().warning().unwrap_or("The game is not over.");
            format!(" {warning} Leave the table?").yellow().bold()
        }
        Some(complaint) => format!(" {complaint}").red().bold(),
        None if !controls.chatting && controls.field.text().starts_with('/') => format!(" {}", table.commands()).cyan(),
        None if is_asked => news.green().bold(),
        None => news.into(),
    };
    frame.render_widget(sentence, status);
    let prompt = if controls.chatting { " Say: " } else { " > " };
    let line = Line::from(vec![prompt.dim(), controls.field.tail(usize::from(input.width).saturating_sub(8)).into()]);
    frame.set_cursor_position((input.x + line.width() as u16, input.y));
    frame.render_widget(line, input);
    let hints: &[_] = if controls.is_asked_to_confirm {
        &[("y", "leave"), ("Any other key", "stay")]
    } else if controls.chatting {
        &[("Enter", "send"), ("Esc", "back to the game")]
    } else if table.client.is_spectator() {
        &[("Tab", "chat"), ("/", "commands"), ("Esc", "leave")]
    } else {
        &[("Arrows", "or typing choose"), ("Enter", "play"), ("Tab", "chat"), ("/", "commands"), ("Esc", "leave")]
    };
    frame.render_widget(key_hints(hints), keys);
}

fn draw_side(frame: &mut Frame<'_>, area: Rect, table: &Table<impl View>) {
    let client = &table.client;
    let seats = client.seats().iter().enumerate().map(|(number, seat)| {
        let rating = client.stats(Place::Seat(number)).rating.map(|rating| format!(" {rating}")).unwrap_or_default();
        let mut line = match seat {
            Seat::Player(name) if name == client.name() => Line::from(vec![safe(name).bold(), rating.dim()]),
            Seat::Player(name) => Line::from(vec![safe(name).into(), rating.dim()]),
            Seat::Bot(name) => Line::from(format!("{} (bot)", if name.is_empty() { "AI".into() } else { safe(name) })),
            Seat::Reserved(_) if seat.is_closed() => Line::from("closed seat").dim(),
            Seat::Reserved(name) => Line::from(format!("for {}", safe(name))).dim(),
            Seat::Open | Seat::Abandoned(_) => Line::from("open seat").dim(),
        };
        // The commands name seats by these numbers.
        line.spans.insert(0, format!("{} ", number + 1).dim());
        line
    });
    let people: Vec<Line<'_>> = seats
        .chain(client.spectators().map(|(_, name)| Line::from(format!("  {} watches", safe(name))).dim()))
        .collect();
    let height = (people.len() as u16).saturating_add(2).min(area.height / 2);
    let [above, below] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
    frame.render_widget(Paragraph::new(people).block(framed("Table")), above);

    let block = framed("Chat");
    let columns = usize::from(block.inner(below).width);
    let rows = usize::from(block.inner(below).height);
    let lines: Vec<String> =
        table.chat[table.chat.len().saturating_sub(rows)..].iter().flat_map(|line| wrap(line, columns)).collect();
    frame.render_widget(Paragraph::new(lines[lines.len().saturating_sub(rows)..].join("\n")).block(block), below);
}
