//! `lollicert query`

use super::progress::Progress;
use super::terminal::{Stream, show_conditions};
use super::{Searching, say, say_json, show_messages};
use crate::report::{Found, Message, Status};
use crate::session::{Purpose, Session, Wanted};
use serde::Serialize;
use std::path::PathBuf;

/// Solve a goal, written in FILE's language, without running FILE's own queries
#[derive(clap::Args)]
#[command(
    after_help = "Example: lollicert query examples/lists.pl 'app(Front, Back, [a, b])' --all"
)]
pub struct Query {
    file: PathBuf,
    #[arg(allow_hyphen_values = true)]
    goal: String,
    /// Find up to N solutions [default: 1]
    #[arg(long, value_name = "N", group = "extent")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    limit: Option<u64>,
    /// Find all solutions
    #[arg(long, group = "extent")]
    all: bool,
    /// Find all solutions and print only their number
    #[arg(long, group = "extent")]
    count: bool,
    /// Print the proof term of each solution, or its derivation if it has none
    #[arg(long)]
    proof: bool,
    /// Write a certificate: JSON Lines, or S-expressions if OUT ends in .sexp
    #[arg(long, value_name = "OUT")]
    cert: Option<PathBuf>,
    #[command(flatten)]
    searching: Searching,
}

#[derive(Serialize)]
struct QueryReport {
    status: Status,
    #[serde(flatten)]
    found: Found,
    certified: bool,
    conditions: Vec<String>,
    diagnostics: Vec<Message>,
}

impl Query {
    pub fn run(self) -> Status {
        let mut session = Session::new(
            self.searching.options(),
            Purpose::Load,
            self.searching.common.program_output(),
        );
        session.full_proofs = self.searching.full_proofs;
        let progress = Progress::start("searching", 1);
        let mut found = session.guarded(&self.file, |it| self.search(it)).flatten();
        let is_written = session.finish_certificate(self.cert.as_deref());
        drop(progress);
        if let Some(found) = &mut found {
            found.exhaustive &= is_written;
        }
        let certified = is_written && found.as_ref().is_some_and(Found::is_certifiable);
        let status = match (&found, session.report.status) {
            (Some(found), Status::Ok) if found.solutions == 0 => Status::Failed,
            (_, status) => status,
        };
        let diagnostics = session.report.diagnostics;
        let conditions = found
            .as_ref()
            .map(|found| found.conditions.clone())
            .unwrap_or_default();
        if self.searching.common.json {
            say_json(&QueryReport {
                status,
                found: found.unwrap_or_default(),
                certified,
                conditions,
                diagnostics,
            });
            return status;
        }
        show_messages(&diagnostics);
        if let Some(note) = found.as_ref().and_then(Found::note_on_count) {
            Stream::Stderr.print(&format!("{note}\n"));
        }
        match found {
            Some(found) if self.count && found.complete => say(found.solutions),
            Some(found) if self.count => say(format!("at least {}", found.solutions)),
            Some(found) if found.solutions == 0 && found.complete => say("no"),
            _ => true,
        };
        if matches!(status, Status::Ok | Status::Failed) {
            show_conditions(&conditions);
        }
        status
    }

    fn search(&self, session: &mut Session) -> Option<Found> {
        let mut loaded = session.load(&self.file)?;
        session
            .begin_certificate(self.cert.as_deref())
            .then_some(())?;
        let wanted = Wanted {
            limit: if self.all || self.count {
                None
            } else {
                self.limit.or(Some(1))
            },
            shown: if self.count { 0 } else { u64::MAX },
            show_proofs: self.proof,
            interleaved: !self.count,
            ..Wanted::default()
        };
        let mut answers = Vec::new();
        let mut is_heard = true;
        let mut found = session.answer(&mut loaded, &self.goal, wanted, &mut |answer| {
            if !self.searching.common.json {
                is_heard = say(answer);
                return is_heard;
            }
            answers.push(answer);
            true
        })?;
        // A reader that has closed the pipe wants nothing more.
        if !is_heard {
            found.conditions.clear();
        }
        Some(Found { answers, ..found })
    }
}
