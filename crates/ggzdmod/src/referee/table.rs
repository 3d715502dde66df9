//! The referee of one table: beginning a match, keeping it going, and ending it.

use std::time::Duration;

use ggz_proto::referee::{FromReferee, ToReferee};

use super::matches::{Match, SAVEGAME_START};
use super::play::Phase;
use super::settings::{RATED, Settings};
use super::{AfterMatch, Event, GameRules, Json, Level, Options, Play, Protocol, TimeControl, bot_move};
use crate::{Error, Game, Place, Seat, Table, TableState, Thought};

const CLOCK_TIMER: u32 = 0;
const RESULT_TIMER: u32 = 1;

/// With this much time left, someone whose client shows no clock is told.
const WARNING: Duration = Duration::from_secs(30);

/// The [`Game`] that holds a table to some [`GameRules`].
#[derive(Debug)]
pub struct Referee<G, P = Json> {
    pub(super) play: Play<G>,
    pub(super) settings: Settings,
    pub(super) protocol: P,
    /// The step and the seat for which a bot is thinking.
    thinking_for: Option<(u64, usize)>,
}

impl<G, P: Default> Default for Referee<G, P> {
    fn default() -> Self {
        Self::new(P::default())
    }
}

impl<G, P> Referee<G, P> {
    /// A referee that speaks this protocol.
    pub fn new(protocol: P) -> Self {
        Self { play: Play::default(), settings: Settings::default(), protocol, thinking_for: None }
    }

    /// The same with chance that can be foreseen, as in `ggz-config game check --seed`. It is for tests.
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.settings.seed = Some(seed);
        self
    }

    /// The same with this time for each move, unless the game's `.dsc` file has a `MoveTime`.
    pub fn with_move_time(mut self, time: Duration) -> Self {
        self.settings.clock = TimeControl::PerMove(time);
        self
    }

    /// The same as with `AfterHold = bot`: a bot plays on for whoever runs out of time.
    pub fn with_stand_ins(mut self) -> Self {
        self.settings.has_stand_ins = true;
        self
    }

    /// How play stands.
    pub fn play(&self) -> &Play<G> {
        &self.play
    }
}

impl<G: GameRules, P: Protocol<G>> Referee<G, P> {
    /// The same with an option fixed for each `--option=KEY:VALUE` among `arguments`.
    pub fn with_arguments(mut self, arguments: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, String> {
        for argument in arguments {
            if let Some(setting) = argument.as_ref().strip_prefix("--option=") {
                self.settings.fix(setting, G::options())?;
            }
        }
        Ok(self)
    }

    pub(super) fn tell(&mut self, table: &mut Table, event: Event<'_, G>) {
        self.protocol.tell(&self.play, table, event);
    }

    pub(super) fn read_settings(&mut self) {
        self.settings.follow_environment();
        self.play.declared = self.settings.declared(G::options());
        self.play.options = Options::defaults(&self.play.declared);
    }

    /// Does whatever comes next, after a move or a change of seats.
    pub(super) fn go_on(&mut self, table: &mut Table) {
        if !self.play.is_under_way() {
            self.gather(table);
        }
        if self.play.is_running(table) {
            table.set_state(TableState::Playing);
            if self.play.current().is_some_and(Match::is_over) {
                self.conclude(table);
            } else {
                self.tell(table, Event::Awaiting);
            }
        } else if !(self.play.is_under_way() && P::TAKES_MOVES_WHILE_AWAY) {
            table.set_state(TableState::Waiting);
        }
        self.run_clocks(table);
        self.run_bots(table);
        self.tell(table, Event::Changed);
        self.inform_lobby(table);
    }

    /// Goes on after a change to the match, which nobody may hear of before it is saved.
    pub(super) fn save_and_go_on(&mut self, table: &mut Table) {
        self.save(table);
        // An end does not wait for whoever is away.
        if self.play.current().is_some_and(Match::is_over) {
            // Only under fair play does the savegame give its result even if nobody comes back to it.
            if table.has_fair_play() {
                table.send_ahead_of_result();
            }
            self.conclude(table);
        }
        self.go_on(table);
    }

    pub(super) fn save(&mut self, table: &mut Table) {
        if let Some(current) = self.play.current_mut() {
            let frames = current.frames.as_mut().map(std::mem::take).unwrap_or_default();
            table.save_with_frames(current, frames);
        }
    }

    /// Begins the next match, if nothing is missing for that.
    fn gather(&mut self, table: &mut Table) {
        if let Phase::Over { .. } = self.play.phase
            && self.protocol.after_match() != AfterMatch::Rematch
        {
            return;
        }
        self.play.fit_defaults_to(table);
        self.tell(table, Event::Gathering);
        let is_wanted = match &self.play.phase {
            // Someone new says yes by sitting down. Bots alone would never stop.
            Phase::Over { finishers, .. } => {
                let is_willing = |&seat: &usize| finishers.get(table.seats()[seat].name()) != Some(&false);
                !self.play.people.is_empty() && self.play.people.iter().all(is_willing)
            }
            _ => true,
        };
        if table.is_full()
            && is_wanted
            && let Some(options) = self.protocol.options_for_match(&self.play)
        {
            self.begin(table, options);
        }
    }

    pub(super) fn begin(&mut self, table: &mut Table, options: Options) {
        let (seed, clock) = (self.settings.next_seed(), self.settings.clock_of(&options));
        let mut begun = Match::<G>::begin(table.seats().len(), options, seed, clock, self.settings.keeps_replays);
        begun.may_be_rated &= begun.options.find(RATED).is_none_or(|choice| *choice != false);
        let has_bot = table.has_fair_play() && table.seats().iter().any(Seat::is_bot);
        begun.is_rated = begun.may_be_rated && !has_bot && !self.settings.keeps_no_records;
        table.begin_match(begun.terms());
        self.take_up(table, begun);
        self.save(table);
        self.tell(table, Event::Began);
    }

    fn take_up(&mut self, table: &mut Table, current: Match<G>) {
        self.play.choose(&current.options);
        self.play.before_last_move.clear();
        self.play.phase = Phase::UnderWay(current);
        self.thinking_for = None;
        table.stop_thinking();
    }

    fn restore(&mut self, table: &mut Table) {
        let seats = table.seats().len();
        let restored = if table.saves.restored_state.as_ref().is_some_and(|saved| saved.starts_with(SAVEGAME_START)) {
            table.restore::<Match<G>>()
        } else {
            table.restore::<G>().map(|state| {
                let (options, seed) = (self.play.options.clone(), self.settings.next_seed());
                let mut older = Match::around(state, seats, options, seed, self.settings.clock);
                older.movers.extend(0..seats);
                older
            })
        };
        let Some(mut current) = restored else { return };
        if current.seats != seats {
            return table.reject_savegame(format_args!("it is for {} seats, and not for {seats}", current.seats));
        }
        current.look();
        current.frames = self.settings.keeps_replays.then(Vec::new);
        current.clocks.catch_up(&current.awaited(), table.now);
        table.begin_match(current.terms());
        for &seat in &current.movers {
            table.note_move(seat);
        }
        // Its last move may have been seen, so its result must not wait for its players.
        if current.is_over() && table.has_fair_play() {
            table.set_timer(RESULT_TIMER, Duration::ZERO);
        }
        self.take_up(table, current);
    }

    /// Reports a match that was restored at its end. Its people are told when they are all back.
    fn report_restored(&mut self, table: &mut Table) {
        if let Some(results) = self.play.current().and_then(Match::results) {
            table.report_for(|seat| *seat != Seat::Open, results);
        }
    }

    fn conclude(&mut self, table: &mut Table) {
        let Phase::UnderWay(last) = std::mem::replace(&mut self.play.phase, Phase::Gathering) else { return };
        table.cancel_timer(RESULT_TIMER);
        if !table.saves.is_under_way() {
            // It was reported when it was restored.
        } else if table.has_fair_play() || last.may_be_rated {
            // Any other server would count the result of an unrated match.
            table.report(last.results().unwrap_or_default());
        } else {
            table.discard_save();
        }
        let played = table.seats().iter().filter(|seat| matches!(seat, Seat::Player(_) | Seat::Abandoned(_)));
        let finishers = played.map(|seat| (seat.name().to_owned(), false)).collect();
        self.play.phase = Phase::Over { last, finishers };
        self.tell(table, Event::Ended);
        let closes = self.protocol.after_match() == AfterMatch::Close;
        table.set_state(if closes { TableState::Done } else { TableState::Waiting });
        self.gather(table);
    }

    fn run_clocks(&mut self, table: &mut Table) {
        table.cancel_timer(CLOCK_TIMER);
        let mut timed = if self.play.is_running(table) { self.play.awaited() } else { Vec::new() };
        timed.retain(|&seat| !self.play.is_bots(table, seat));
        let Some(current) = self.play.current_mut() else { return };
        current.clocks.run(timed, table.now);
        if let Some((_, left)) = current.clocks.most_urgent() {
            let warning = left.checked_sub(WARNING).filter(|until| !until.is_zero() && !P::SHOWS_CLOCKS);
            let moments = [Some(left), warning, current.clocks.saved_every()];
            table.set_timer(CLOCK_TIMER, moments.into_iter().flatten().min().unwrap_or(left));
        }
    }

    /// Brings the clocks up to now, and acts on any that has run out. Says whether one has.
    pub(super) fn check_clocks(&mut self, table: &mut Table) -> bool {
        let Some(current) = self.play.current_mut() else { return false };
        let Some((seat, before)) = current.clocks.most_urgent() else {
            current.clocks.charge(table.now);
            return false;
        };
        current.clocks.charge(table.now);
        let left = current.clocks.left(seat).unwrap_or_default();
        if !P::SHOWS_CLOCKS && (left.is_zero() || (before > WARNING && left <= WARNING)) {
            table.announce_time_left(seat, left);
        }
        if left.is_zero() {
            self.run_out_of_time(table, seat);
        }
        left.is_zero()
    }

    fn run_bots(&mut self, table: &mut Table) {
        let seat = self.play.awaited().into_iter().find(|&seat| self.play.is_bots(table, seat));
        let (Some(current), Some(seat), true) = (self.play.current(), seat, self.play.is_running(table)) else {
            self.thinking_for = None;
            return table.stop_thinking();
        };
        if self.thinking_for.replace((current.step, seat)) == Some((current.step, seat)) {
            return;
        }
        let mut ctx = current.bots_context(seat);
        let bot = table.seats().get(seat).filter(|seat| seat.is_bot());
        ctx.bot_class = bot.and_then(|bot| table.bot_class(bot.name())).map(str::to_owned);
        let level = Level::of_class(ctx.bot_class.as_deref());
        let (state, seats, options) = (current.state.clone(), current.seats, current.options.clone());
        table.think(move || bot_move(&state, seats, &options, seat, level, &mut ctx));
    }

    fn change_seat(&mut self, table: &mut Table, seat: usize) {
        self.tell(table, Event::SeatChanged(seat));
        if self.check_clocks(table) {
            return;
        }
        // A clock that is about to stand is saved as it stands.
        let was_running = self.play.current().is_some_and(|current| current.clocks.most_urgent().is_some());
        if was_running && !table.is_full() {
            self.save(table);
        }
        self.go_on(table);
    }
}

impl<G: GameRules, P: Protocol<G>> Game for Referee<G, P> {
    type Request = P::Request;

    const NAMED_BOTS: &'static [(&'static str, &'static str)] = P::NAMED_BOTS;

    fn on_state(&mut self, table: &mut Table, old: TableState) {
        if old != TableState::Created {
            return;
        }
        table.tell_lobby(FromReferee::Present);
        self.read_settings();
        self.restore(table);
        self.tell(table, Event::Opened);
        // Nobody need come back for a slow clock to run out, or for its bot to move.
        self.run_clocks(table);
        if self.play.current().is_some_and(|current| current.clocks.control.is_slow()) {
            self.run_bots(table);
        }
        self.inform_lobby(table);
    }

    fn on_join(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        self.play.people.push(seat);
        self.tell(table, Event::Arrived(Place::Seat(seat)));
        self.change_seat(table, seat);
    }

    fn on_leave(&mut self, table: &mut Table, seat: usize, old: &Seat) {
        self.play.people.retain(|&other| other != seat);
        self.note_wish(old.name(), false);
        self.change_seat(table, seat);
    }

    fn on_seat(&mut self, table: &mut Table, seat: usize, _old: &Seat) {
        self.change_seat(table, seat);
    }

    fn on_spectator_join(&mut self, table: &mut Table, number: usize) {
        self.check_clocks(table);
        self.tell(table, Event::Arrived(Place::Spectator(number)));
    }

    fn on_player_data(&mut self, table: &mut Table, seat: usize, request: P::Request) {
        self.check_clocks(table);
        if let Some(intent) = self.protocol.hear(&self.play, table, Place::Seat(seat), request)
            && let Err(refusal) = self.carry_out(table, seat, intent)
        {
            self.tell(table, Event::Refused(seat, &refusal));
        }
    }

    fn on_spectator_data(&mut self, table: &mut Table, number: usize, request: P::Request) {
        self.protocol.hear(&self.play, table, Place::Spectator(number), request);
    }

    fn on_error(&mut self, table: &mut Table, error: &Error) {
        if let Error::Garbled(place, cause) = error {
            self.tell(table, Event::Garbled(*place, cause));
        }
    }

    fn on_timer(&mut self, table: &mut Table, id: u32) {
        if id == RESULT_TIMER {
            self.report_restored(table);
        } else if !self.check_clocks(table) {
            self.save(table);
            self.run_clocks(table);
        }
    }

    fn on_order(&mut self, table: &mut Table, order: ToReferee) {
        self.follow_order(table, order);
    }

    fn on_sleep(&mut self, table: &mut Table) -> Option<String> {
        self.leave_note(table)
    }

    fn on_wake(&mut self, table: &mut Table, note: &str) -> Result<(), String> {
        self.follow_note(table, note)
    }

    fn on_thought(&mut self, table: &mut Table, thought: Thought) {
        let (Some((_, seat)), Some(current)) = (self.thinking_for.take(), self.play.current_mut()) else { return };
        current.clocks.charge(table.now);
        let Some(action) = thought.take::<Option<G::Move>>().flatten() else {
            panic!("the bot in seat {seat} has no move, though the game is not over");
        };
        match current.judge(seat, action) {
            Ok(action) => self.make_move(table, seat, action),
            Err(refusal) => panic!("the move of the bot in seat {seat} was refused: {refusal}"),
        }
    }
}
