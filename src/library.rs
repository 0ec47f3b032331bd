//! What other Rust programs can use: load, query and check.

use crate::certificate::Writer;
use crate::report::{Found, Message, Report, Status};
use crate::session::{Loaded, Options, Purpose, Session, Wanted};
use std::io;
use std::path::Path;

/// Where a program's text comes from. The extension of the name gives the language.
#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// A file on disk.
    File(&'a Path),
    /// Text in memory. Paths in it are relative to `name`.
    Text {
        /// Such as `lists.pl`.
        name: &'a str,
        /// The program.
        text: &'a str,
    },
}

fn load(source: Source, session: &mut Session) -> Option<Loaded> {
    match source {
        Source::File(path) => session.guarded(path, |it| it.load(path))?,
        Source::Text { name, text } => {
            let path = Path::new(name);
            session.guarded(path, |it| it.load_text(path, text))?
        }
    }
}

fn take_certificate(session: &mut Session) -> Vec<u8> {
    session
        .certificate
        .take()
        .and_then(|writer| writer.into_bytes().ok())
        .unwrap_or_default()
}

/// Runs a program's queries and checks its claims. Returns the report, and a certificate of whatever holds.
///
/// What the program writes is dropped.
pub fn check(source: Source, options: &Options) -> (Report, Vec<u8>) {
    let mut session = Session::new(options.clone(), Purpose::Check, io::sink());
    session.certificate = Some(Writer::in_memory());
    if let Some(mut loaded) = load(source, &mut session) {
        session.finish_program(&mut loaded.program);
    }
    let certificate = take_certificate(&mut session);
    (session.report, certificate)
}

/// A loaded program, ready for goals. What it writes is dropped.
pub struct Program {
    session: Session<'static>,
    loaded: Loaded,
    warnings: Vec<Message>,
}

impl Program {
    /// Loads a program without running its queries or checking its claims. The error lists what is wrong with it.
    pub fn load(source: Source, options: &Options) -> Result<Program, Report> {
        let mut session = Session::new(options.clone(), Purpose::Load, io::sink());
        let (loaded, report) = (
            load(source, &mut session),
            std::mem::take(&mut session.report),
        );
        match loaded {
            Some(loaded) => Ok(Program {
                session,
                loaded,
                warnings: report.diagnostics,
            }),
            None => Err(report),
        }
    }

    /// The messages from loading it.
    pub fn warnings(&self) -> &[Message] {
        &self.warnings
    }

    /// Finds up to `limit` solutions of a goal in the program's language, or all of them.
    ///
    /// The error is a goal that is ill formed, or a search that hit a limit or an arithmetic error.
    pub fn query(&mut self, goal: &str, limit: Option<u64>) -> Result<Found, Report> {
        let (session, mut answers) = (&mut self.session, Vec::new());
        let wanted = Wanted {
            limit,
            shown: u64::MAX,
            ..Wanted::default()
        };
        let found = session.answer(&mut self.loaded, goal, wanted, &mut |answer| {
            answers.push(answer);
            true
        });
        let report = std::mem::take(&mut session.report);
        found
            .filter(|_| report.status == Status::Ok)
            .map(|found| Found { answers, ..found })
            .ok_or(report)
    }

    /// As [`Program::query`], with a certificate of the answers.
    pub fn prove(&mut self, goal: &str, limit: Option<u64>) -> Result<(Found, Vec<u8>), Report> {
        self.session.certificate = Some(Writer::in_memory());
        let (found, certificate) = (self.query(goal, limit), take_certificate(&mut self.session));
        Ok((found?, certificate))
    }
}
