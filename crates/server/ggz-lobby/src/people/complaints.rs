//! Reports: what people tell the moderators of each other.

use std::collections::{HashMap, VecDeque};

use ggz_proto::lobby::{Action, Code, Notice, Permissions, Report};
use ggz_proto::text::truncated;
use ggz_records::Name;
use log::info;

use super::People;
use crate::jobs::Purpose;
use crate::refusal::{Handled, Refusal, require};
use crate::{Answer, ConnectionId, Job, Lobby};

const MAX_REASON_CHARS: usize = 500;

/// How much of the whole server's chat is at hand for a report, and how much of one person's goes into it.
const LINES_KEPT: usize = 4096;
const LINES_QUOTED: usize = 5;
const LINE_BYTES: usize = 300;

/// With all that they quote, this many fit in what may wait for one client.
const REPORTS_LISTED: usize = 25;

/// What is done to the open reports before they are listed.
#[derive(Clone, Debug)]
pub enum ReportJob {
    /// Nothing.
    List,
    /// This one is kept.
    Add(Report),
    /// The one with this number is forgotten.
    Close(usize),
}

#[derive(Default)]
pub(super) struct Complaints {
    /// The last is the latest.
    recent_chat: VecDeque<Line>,
    /// Those whom the listed reports are about, with what they may do. They may have gone days ago.
    reported: HashMap<Name, Permissions>,
}

struct Line {
    from: String,
    /// Whom it was for, if it was private. Only they can quote it.
    to: Option<String>,
    text: String,
}

impl People {
    pub fn note_chat(&mut self, from: &str, to: Option<&str>, text: &str) {
        let lines = &mut self.complaints.recent_chat;
        if lines.len() == LINES_KEPT {
            lines.pop_front();
        }
        lines.push_back(Line { from: from.into(), to: to.map(String::from), text: truncated(text, LINE_BYTES).into() });
    }

    /// What someone who is not here may do, if a moderator has cause to know of them.
    pub(super) fn permissions_of_absent(&self, name: &Name) -> Option<Permissions> {
        self.sanctions.permissions_of_leaver(name).or(self.complaints.reported.get(name).copied())
    }

    fn lines_heard(&self, from: &str, by: &str) -> Vec<String> {
        let theirs = self.complaints.recent_chat.iter().rev().filter(|line| Name::is_same(&line.from, from));
        let heard = theirs.filter(|line| line.to.as_ref().is_none_or(|to| Name::is_same(to, by)));
        let mut lines: Vec<String> = heard.take(LINES_QUOTED).map(|line| line.text.clone()).collect();
        lines.reverse();
        lines
    }
}

impl Lobby {
    pub(crate) fn report(&mut self, reporter: ConnectionId, name: String, reason: String) -> Handled {
        let by = self.people.player(reporter)?.name.clone();
        if Name::checked(&name).is_err() || Name::is_same(&by, &name) {
            return Err(Refusal::because(Code::UserLookup, "a report must be about another person"));
        }
        if reason.trim().is_empty() || reason.chars().count() > MAX_REASON_CHARS {
            return Err(Refusal::because(
                Code::BadOptions,
                format!("a report needs a reason of up to {MAX_REASON_CHARS} characters"),
            ));
        }
        self.count_as_chat(reporter)?;
        info!(target: "admin", "{by} reported {name}");
        let mut report = Report::default();
        report.lines = self.people.lines_heard(&name, &by);
        (report.by, report.name, report.reason) = (by, name, reason);
        self.start_report_job(reporter, ReportJob::Add(report));
        Ok(())
    }

    pub(crate) fn review_reports(&mut self, moderator: ConnectionId, job: ReportJob) -> Handled {
        let player = self.people.player(moderator)?;
        require(player.account.permissions.is_host(), Code::NoPermission)?;
        if let ReportJob::Close(id) = job {
            info!(target: "admin", "{} closed report {id}", player.name);
        }
        self.start_report_job(moderator, job);
        Ok(())
    }

    pub(crate) fn finish_report_job(&mut self, asker: ConnectionId, changes_list: bool, answer: Answer) {
        let Answer::Reports(reports) = answer else {
            self.cx.refuse(asker, Action::Report, Refusal::store_failed());
            return;
        };
        self.people.complaints.reported = reports.iter().map(|(report, may)| (Name::new(&report.name), *may)).collect();
        let list = Notice::Reports(reports.into_iter().map(|(report, _)| report).collect());
        if !changes_list {
            self.cx.send(asker, list);
            return;
        }
        self.cx.confirm(asker, Action::Report);
        let moderators = self.people.players().filter(|(_, player)| player.account.permissions.is_host());
        let audience = moderators.map(|(connection, _)| connection).filter(|&each| self.people.is_personal(each));
        self.cx.broadcast(audience.collect(), list);
    }

    fn start_report_job(&mut self, asker: ConnectionId, job: ReportJob) {
        let changes_list = !matches!(job, ReportJob::List);
        self.start_job(Job::Reports { job, most: REPORTS_LISTED }, Purpose::Reports { asker, changes_list });
    }
}
