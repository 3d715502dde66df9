//! What comes of results: standings and rankings.

use ggz_proto::lobby::{Action, Code, Notice, PlayerChange, Ranking, Stats};
use ggz_records::{Competitor, Name, Standing};

use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal};
use crate::rooms::GameId;
use crate::{Answer, ConnectionId, Job, Lobby};

/// As many as the original lists.
const RANKINGS_LENGTH: usize = 10;
const LEADERBOARD_LENGTH: usize = 100;

/// A list of a game's best players that someone waits for.
#[derive(Clone, Copy)]
pub(crate) enum RankingsRequest {
    /// The original's short list, for the game at their table.
    AtTable(GameId),
    /// Our longer one, of accounts, with their figures.
    Leaderboard(GameId),
}

impl Lobby {
    /// Away from a table there is no answer, since one would crash a C client.
    pub(crate) fn request_rankings(&mut self, reader: ConnectionId) -> Handled {
        self.people.player(reader)?;
        if let Some((table, _)) = self.place_of(reader) {
            self.start_ranking(reader, RankingsRequest::AtTable(table.game_id));
        }
        Ok(())
    }

    pub(crate) fn request_leaderboard(&mut self, reader: ConnectionId, game: usize) -> Handled {
        self.people.player(reader)?;
        let game = self.games.find(game).ok_or(Code::BadOptions)?;
        self.start_ranking(reader, RankingsRequest::Leaderboard(game));
        Ok(())
    }

    fn start_ranking(&mut self, reader: ConnectionId, request: RankingsRequest) {
        let (game, most) = match request {
            RankingsRequest::AtTable(game) => (&self.games[game], RANKINGS_LENGTH),
            RankingsRequest::Leaderboard(game) => (&self.games[game], LEADERBOARD_LENGTH),
        };
        let only_accounts = matches!(request, RankingsRequest::Leaderboard(_));
        let job = Job::Rank { game: game.name.plain().to_owned(), kept: game.statistics, only_accounts, most };
        self.start_job(job, Purpose::Rankings(reader, request));
    }

    pub(crate) fn send_rankings(&mut self, reader: ConnectionId, request: RankingsRequest, answer: Answer) {
        let Answer::Standings(standings) = answer else {
            self.cx.refuse(reader, Action::Rankings, Refusal::store_failed());
            return;
        };
        match request {
            RankingsRequest::Leaderboard(game) => {
                let kept = self.games[game].statistics;
                if self.people.is_personal(reader) {
                    let new = standings.iter().filter(|(_, standing)| kept.ratings && standing.is_provisional());
                    self.cx.send(reader, Notice::Provisional(new.map(|(each, _)| each.name.clone()).collect()));
                }
                self.cx.send(reader, Notice::Leaderboard(ranked(standings, |standing| standing.shown(kept))));
            }
            // They may have lost their place while the store worked.
            RankingsRequest::AtTable(_) if self.place_of(reader).is_none() => {}
            RankingsRequest::AtTable(_) => {
                self.cx.send(reader, Notice::Rankings(ranked(standings, |_| Stats::default())))
            }
        }
    }

    /// Takes over the standings that a result has changed, and tells the rooms of that game.
    pub(crate) fn publish_standings(&mut self, game_name: &str, standings: Vec<(Competitor, Standing)>) {
        for (competitor, standing) in standings {
            for connection in self.people.connections_of(&Name::new(&competitor.name)) {
                self.take_standing(connection, game_name, &competitor, standing);
            }
        }
    }

    fn take_standing(
        &mut self,
        connection: ConnectionId,
        game_name: &str,
        competitor: &Competitor,
        standing: Standing,
    ) {
        let Ok(player) = self.people.player_mut(connection) else { return };
        // A guest and an account of one name are two competitors.
        if player.competitor().kind != competitor.kind {
            return;
        }
        player.set_standing(game_name, standing);
        if let Some(room) = player.room
            && let Some(game) = self.rooms[room].game
            && self.games[game].name.plain() == game_name
        {
            let change = PlayerChange::Stats(player.name.clone(), player.stats(&self.games[game]));
            self.tell_of_player(connection, change);
        }
    }
}

fn ranked(standings: Vec<(Competitor, Standing)>, stats_of: impl Fn(&Standing) -> Stats) -> Vec<Ranking> {
    let mut rows = Vec::new();
    for (competitor, standing) in standings {
        let position = rows.len() + 1;
        rows.push(Ranking { position, name: competitor.name, score: standing.highscore, stats: stats_of(&standing) });
    }
    rows
}
