//! `lollicert explain`
//!
//! It verifies a certificate, matches it with the source if one is given, and only then explains
//! it. So `lollicert explain a.cert --source a.pl` never shows lines of `a.pl` beside a proof about
//! another program.

use super::progress::Progress;
use super::terminal::Stream;
use super::{Common, say, say_json, show_messages};
use crate::explain::{Explanation, Request, Source, explain, html, text, verdict};
use crate::report::{Message, Status};
use crate::session::{Purpose, Session, demand_program, demand_source};
use crate::source::{identity, language_of};
use crate::staged::StagedFile;
use lollicert_verify::{self as verifier, Certificate};
use serde::Serialize;
use std::io;
use std::path::{Path, PathBuf};

/// Verify a certificate, and show its proofs and derivations to a person
#[derive(clap::Args)]
#[command(
    after_help = "Example: lollicert explain ack.cert --source examples/ack.elf --html ack.html"
)]
pub struct Explain {
    #[arg(value_name = "CERT")]
    certificate: PathBuf,
    /// Write one self-contained page instead of printing the derivations
    #[arg(long, value_name = "OUT")]
    html: Option<PathBuf>,
    /// Demand that it is about FILE, and use FILE's notation and lines
    #[arg(long, value_name = "FILE")]
    source: Option<PathBuf>,
    /// As --source, but demand only the program: for the certificates of `query` and `audit`
    #[arg(long, value_name = "FILE", conflicts_with = "source")]
    program: Option<PathBuf>,
    /// Show only the claims about the predicate NAME
    #[arg(long, value_name = "NAME")]
    claim: Option<String>,
    /// Show the inside of Prolog's library predicates too
    #[arg(long)]
    library: bool,
    #[command(flatten)]
    common: Common,
}

#[derive(Serialize)]
struct ExplainReport {
    status: Status,
    certificate: Certificate,
    #[serde(flatten)]
    explanation: Explanation,
    diagnostics: Vec<Message>,
}

impl Explain {
    pub fn run(self) -> Status {
        let progress = Progress::start("explaining", 1);
        // The source's queries are noted, for their lines, and not run.
        let mut session = Session::new(self.common.options(), Purpose::Outline, io::sink());
        let (certificate, bytes) = self.verify(&mut session);
        let is_accepted = !certificate.programs.is_empty();
        let explanation = match is_accepted {
            true => self.explain(&mut session, &certificate, &bytes),
            false => None,
        };
        if let (Some(path), Some(explanation)) = (&self.html, &explanation)
            && let Err(why) = self.write_page(&session, path, &html(&certificate, explanation))
        {
            session
                .report
                .refuse(path, format!("cannot write the page: {why}"));
        }
        drop(progress);
        let mut status = session.report.status.max(certificate.status.into());
        if explanation
            .as_ref()
            .is_some_and(|it| it.cut_short.is_some())
        {
            status = status.max(Status::Undecided);
        }
        if self.common.json {
            say_json(&ExplainReport {
                status,
                certificate,
                explanation: explanation.unwrap_or_default(),
                diagnostics: session.report.diagnostics,
            });
            return status;
        }
        show_messages(&session.report.diagnostics);
        match explanation {
            Some(explanation) => self.print(&certificate, &explanation),
            // The claims would bury the message that the one asked for is not among them.
            None if is_accepted => {}
            None => _ = say(&certificate),
        }
        status
    }

    /// The verdict, and the bytes that it is about.
    fn verify(&self, session: &mut Session) -> (Certificate, Vec<u8>) {
        let name = self.certificate.display().to_string();
        let bytes = match std::fs::read(&self.certificate) {
            Ok(bytes) => bytes,
            Err(error) => return (Certificate::unreadable(name, &error), Vec::new()),
        };
        if let Some(advice) = mistaken_source(&self.certificate, &bytes) {
            return (
                Certificate::refused(name, verifier::Status::Error, advice),
                bytes,
            );
        }
        let demands = verifier::Options {
            allow_assumptions: true,
            ..verifier::Options::default()
        };
        let certificate = verifier::verify_bytes(&name, &bytes, &demands);
        let options = &session.options;
        let source = self.source.as_deref();
        let matched = match &self.program {
            Some(path) => demand_program(&certificate, &[path], options).map(|()| certificate),
            None => demand_source(&certificate, source.as_slice(), options, &demands.into()),
        };
        match matched {
            Ok(judged) => (judged, bytes),
            Err((status, why, loading)) => {
                session.report.append(loading);
                (Certificate::refused(name, status, why), bytes)
            }
        }
    }

    /// Without an explanation, the report says why.
    fn explain(
        &self,
        session: &mut Session,
        verdict: &Certificate,
        bytes: &[u8],
    ) -> Option<Explanation> {
        let path = self.source.as_ref().or(self.program.as_ref());
        let mut loaded = path.and_then(|path| session.load(path));
        if let (Some(loaded), Some(program)) = (&mut loaded, verdict.programs.last()) {
            // A goal may have added clauses of the library to the program.
            for goal in &program.loaded_for {
                session.goal(loaded, goal);
            }
            loaded.program.declarations.truncate(loaded.own);
        }
        let source = loaded.as_ref().map(|loaded| Source {
            program: &loaded.program,
            files: &session.sources,
            claims: session.claims.iter().map(|(claim, _)| claim).collect(),
            goals: &session.goals,
        });
        let explained = explain(Request {
            verdict,
            bytes,
            source: source.as_ref(),
            predicate: self.claim.as_deref(),
            shows_library: self.library,
            deadline: &session.deadline(),
        });
        explained
            .map_err(|unknown| {
                session
                    .report
                    .refuse(&self.certificate, unknown.to_string())
            })
            .ok()
    }

    fn write_page(&self, session: &Session, path: &Path, page: &str) -> io::Result<()> {
        if session.sources.contains(path) || identity(path) == identity(&self.certificate) {
            return Err(io::Error::other("it would overwrite an input"));
        }
        StagedFile::write(path, page.as_bytes())
    }

    fn print(&self, certificate: &Certificate, explanation: &Explanation) {
        if say(verdict(certificate, explanation)) && self.html.is_none() {
            Stream::Stdout.print(&text(explanation));
        }
        if let Some(limit) = &explanation.cut_short {
            say(format!("\nthe explanation is cut short: {limit}"));
        }
    }
}

/// What to do, if a program was given where its certificate belongs.
fn mistaken_source(path: &Path, bytes: &[u8]) -> Option<String> {
    language_of(path)?;
    // A certificate may be saved under any name.
    if verifier::records(bytes)
        .next()
        .is_some_and(|it| it.tag == "lollicert")
    {
        return None;
    }
    let certificate = path.with_extension("cert");
    Some(format!(
        "this is a source file, and `explain` reads a certificate; run `lollicert check {source} \
         --cert {certificate}`, and then `lollicert explain {certificate} --source {source}`",
        source = path.display(),
        certificate = certificate.display()
    ))
}
