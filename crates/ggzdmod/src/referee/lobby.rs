//! What the referee does for the lobby: the launcher's options, whose move it is, and the panel of clocks and offers.

use std::collections::BTreeMap;

use ggz_proto::lobby::Panel;
use ggz_proto::referee::{Awaited, FromReferee, ToReferee};
use ggz_proto::text::truncated;

use super::options::plain;
use super::play::Phase;
use super::{Act, AfterMatch, GameRules, Intent, Options, Protocol, Referee};
use crate::Table;

impl<G: GameRules, P: Protocol<G>> Referee<G, P> {
    pub(super) fn follow_order(&mut self, table: &mut Table, order: ToReferee) {
        match order {
            ToReferee::Choose(wanted) => self.take_launchers_options(table, &wanted),
            ToReferee::ShowPanel => {
                table.fair_play.wants_panel = true;
                self.check_clocks(table);
                self.inform_lobby(table);
            }
            ToReferee::Act(seat, act) => {
                self.check_clocks(table);
                let is_open = self.panel_acts(table, seat).contains(&act);
                if !is_open || self.carry_out(table, seat, Intent::Act(act)).is_err() {
                    table.tell_lobby(FromReferee::RefusesAct(seat));
                }
            }
            _ => {}
        }
    }

    pub(super) fn inform_lobby(&mut self, table: &mut Table) {
        let awaited = match self.play.current() {
            Some(current) if current.clocks.control.is_slow() => Awaited::new(current.awaited(), current.clocks.due()),
            Some(current) if !table.is_full() => Awaited::new(current.awaited(), None),
            _ => Awaited::default(),
        };
        table.note_awaited(awaited);
        if table.fair_play.wants_panel && !P::SHOWS_CLOCKS {
            table.tell_lobby(FromReferee::Panel(self.panel(table)));
        }
    }

    fn take_launchers_options(&mut self, table: &mut Table, wanted: &BTreeMap<String, String>) {
        if !matches!(self.play.phase, Phase::Gathering) {
            return;
        }
        self.play.choosing.launcher_knows_options = true;
        for (key, text) in wanted {
            let option = self.play.declared.iter().find(|option| option.key == *key);
            let complaint = match option.map(|option| (option, option.choice_called(text))) {
                Some((_, Some(choice))) => {
                    self.play.choose(&Options::default().with(key, choice.clone()));
                    continue;
                }
                Some((option, None)) => {
                    let choices: Vec<String> = option.choices.iter().map(plain).collect();
                    format!("The option {key} is left as it is, since it can only be {}.", choices.join(", "))
                }
                None => "The game does not have one of the options that were asked for.".to_owned(),
            };
            table.tell_lobby(FromReferee::Remark(truncated(&complaint, 400).to_owned()));
        }
    }

    fn panel(&self, table: &Table) -> Panel {
        let mut panel = Panel::default();
        panel.acts = (0..table.seats().len()).map(|seat| self.panel_acts(table, seat)).collect();
        if let Some((act, agreed)) = self.play.offer(table) {
            (panel.offer, panel.agreed) = (Some(act), agreed);
        }
        if let Some(current) = self.play.current() {
            let left = (0..current.seats).filter_map(|seat| current.clocks.left(seat));
            panel.clocks = left.map(|time| time.as_millis() as u64).collect();
            panel.running = current.clocks.running_seats().to_vec();
        } else if let Some(last) = self.play.latest().filter(|last| last.cut_short.is_some()) {
            panel.ending = last.log.back().cloned().unwrap_or_default();
        }
        panel
    }

    /// A protocol of a game's own has no way to show that a move is taken back.
    fn panel_acts(&self, table: &Table, seat: usize) -> Vec<Act> {
        if !self.play.people.contains(&seat) {
            return Vec::new();
        }
        let has_rematch = self.protocol.after_match() == AfterMatch::Rematch;
        let mut acts = self.play.acts(table, seat);
        acts.retain(|&act| act != Act::TakeBack && (act != Act::Rematch || has_rematch));
        acts
    }
}
