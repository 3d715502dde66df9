//! Brings many guests in, several at a time, for as long as the server takes them.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use ggz_proto::lobby::{Action, LoginKind, Notice, Request};

use crate::player::{guest_name, launch_request, login_request};
use crate::rooms::Room;
use crate::run::progress;
use crate::swarm::{Event, News, Swarm};

/// Enough to overlap a slow server's waits.
const UNDER_WAY: usize = 32;

/// How far each guest is to go. The rooms are filled evenly.
#[derive(Clone, Copy)]
pub enum Goal<'a> {
    LoggedIn,
    InRoom(&'a [Room]),
    AtTable(&'a [Room]),
}

pub struct Crowd {
    /// Those who reached the goal.
    pub players: Vec<usize>,
    /// Until the last of them did.
    pub took: Duration,
    /// The first thing that kept anyone from it. Nobody more was sent after that.
    pub obstacle: Option<anyhow::Error>,
}

struct Arrival {
    room: Option<Room>,
    stage: Stage,
    deadline: Instant,
}

#[derive(PartialEq)]
enum Stage {
    /// The server has not yet accepted the latest connection. Only one guest is here at a time, for
    /// the reason at [`Run::knock`](crate::run::Run::knock).
    Knocking,
    NeedsChannel,
    Talking,
}

impl Crowd {
    pub fn gather(swarm: &mut Swarm<'_>, count: usize, goal: Goal<'_>) -> Result<Self> {
        let run = swarm.run;
        let bar = progress(if matches!(goal, Goal::AtTable(_)) { "launching" } else { "logging in" }, count);
        let mut crowd = Self { players: Vec::new(), took: Duration::ZERO, obstacle: None };
        let (start, mut sent, mut arrivals) = (Instant::now(), 0, HashMap::<usize, Arrival>::new());
        loop {
            if arrivals.values().all(|arrival| arrival.stage != Stage::Knocking) {
                if let Some((&player, arrival)) =
                    arrivals.iter_mut().find(|(_, each)| each.stage == Stage::NeedsChannel)
                {
                    arrival.stage = Stage::Knocking;
                    arrival.deadline = Instant::now() + run.patience;
                    if let Err(error) = swarm.open_channel(player) {
                        arrivals.remove(&player);
                        crowd.turn_away(swarm, player, error);
                        continue;
                    }
                } else if sent < count && arrivals.len() < UNDER_WAY && crowd.obstacle.is_none() && run.has_time() {
                    let deadline = Instant::now() + run.patience;
                    let arrival = Arrival { room: goal.room(sent), stage: Stage::Knocking, deadline };
                    match swarm.connect(guest_name()) {
                        Ok(player) => drop(arrivals.insert(player, arrival)),
                        Err(error) => crowd.obstacle = Some(error),
                    }
                    sent += 1;
                }
            }
            let oldest = arrivals.iter().map(|(&player, arrival)| (arrival.deadline, player)).min();
            let Some((deadline, oldest)) = oldest else { return Ok(crowd) };
            let (player, outcome) = match swarm.next(deadline)? {
                Some(Event { player, news, .. }) => match arrivals.get_mut(&player) {
                    Some(arrival) => (player, arrival.step(swarm, player, news, goal)),
                    None => continue,
                },
                None => (oldest, Err(anyhow!("the server stalled for {:?}", run.patience))),
            };
            match outcome {
                Ok(false) => continue,
                Ok(true) => {
                    swarm.note_arrived(player);
                    crowd.players.push(player);
                    crowd.took = start.elapsed();
                    bar.inc(1);
                }
                Err(error) => crowd.turn_away(swarm, player, error),
            }
            arrivals.remove(&player);
        }
    }

    /// As [`gather`](Self::gather), for a measurement that means nothing with fewer.
    pub fn gather_all(swarm: &mut Swarm<'_>, count: usize, goal: Goal<'_>) -> Result<Vec<usize>> {
        let Self { players, obstacle, .. } = Self::gather(swarm, count, goal)?;
        if players.len() == count {
            return Ok(players);
        }
        let what = if matches!(goal, Goal::AtTable(_)) { "tables started" } else { "players got in" };
        let obstacle = obstacle.unwrap_or_else(|| anyhow!("--time-limit was reached"));
        Err(obstacle.context(format!("only {} of {count} {what}", players.len())))
    }

    fn turn_away(&mut self, swarm: &mut Swarm<'_>, player: usize, error: anyhow::Error) {
        swarm.hang_up(player);
        self.obstacle.get_or_insert(error);
    }
}

impl Goal<'_> {
    fn room(self, number: usize) -> Option<Room> {
        match self {
            Self::LoggedIn => None,
            Self::InRoom(rooms) | Self::AtTable(rooms) => Some(rooms[number % rooms.len()]),
        }
    }
}

impl Arrival {
    /// Takes the step that `news` allows, and tells whether the goal is reached.
    fn step(&mut self, swarm: &mut Swarm<'_>, player: usize, news: News, goal: Goal<'_>) -> Result<bool> {
        match (news.unless_failure()?, self.room, goal) {
            (News::Notice(Notice::Greeting(_)), ..) => {
                self.stage = Stage::Talking;
                swarm.send(player, &login_request(LoginKind::Guest, swarm.name(player), None))?;
            }
            (News::Notice(Notice::Result { action: Action::Login, .. }), Some(room), _) => {
                swarm.send(player, &Request::Enter(Some(room.id)))?;
            }
            (News::Notice(Notice::Result { action: Action::Enter, .. }), _, Goal::AtTable(_)) => {
                self.stage = Stage::NeedsChannel;
            }
            (News::ChannelAccepted, ..) => self.stage = Stage::Talking,
            (News::ChannelOpen, Some(room), _) => {
                swarm.send(player, &launch_request(room, ""))?;
            }
            (News::Notice(Notice::Result { action: Action::Login | Action::Enter, .. }) | News::GameSpoke, ..) => {
                return Ok(true);
            }
            _ => return Ok(false),
        }
        self.deadline = Instant::now() + swarm.run.patience;
        Ok(false)
    }
}
