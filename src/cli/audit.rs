//! `lollicert audit`
//!
//! One file gets its verdict on the first line, as termCOMP reads it, and then the reason. Several
//! files, or a directory, get a line each and then the totals.

use super::batch::{Batch, Done, Task};
use super::ci::Ci;
use super::terminal::{Stream, say_status};
use super::{Common, say, say_each, say_json, show_messages};
use crate::analysis::audit::Verdict;
use crate::report::{Case, Item, Message, Report, Status, condition_lines, counted, one_line};
use crate::session::{Audited, Options, Purpose, Session, discover};
use crate::syntax::abridged;
use serde::Serialize;
use std::path::{Path, PathBuf};
use std::time::Duration;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);
/// A line of text names no more than this many predicates or claims.
const MOST_NAMED: usize = 20;
/// The column of verdicts: the longest, and a space.
const VERDICT_WIDTH: usize = "MAYBE ".len();

/// Decide termination with no order given: YES, NO or MAYBE
#[derive(clap::Args)]
#[command(
    after_help = "Example: lollicert audit examples/lists.pl --query 'app(o,o,i)'

Exit codes: 0 YES, 1 NO, 2 bad input, 3 MAYBE. The default --timeout is 60 seconds a file."
)]
pub struct Audit {
    /// Files, or directories to search as `check` does
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The calls to consider, such as 'app(i,i,o)': i or + is a ground argument, and o or - is any
    /// term [default: a Prolog file's `%query:` comment, or else its `%terminates:` comments, or
    /// else the weakest patterns that can be found; in any other file,
    /// every predicate with a mode and the forward rules]
    #[arg(long, value_name = "PATTERN")]
    query: Option<String>,
    #[command(flatten)]
    batch: Batch,
    #[command(flatten)]
    ci: Ci,
    #[command(flatten)]
    common: Common,
}

/// The JSON of one file.
#[derive(Serialize)]
struct FileReport {
    file: String,
    status: Status,
    #[serde(flatten)]
    audited: Audited,
    /// Whether the verifier has accepted the evidence, and it is written if that was asked.
    certified: bool,
    diagnostics: Vec<Message>,
}

/// The JSON of several.
#[derive(Serialize)]
struct WholeReport {
    status: Status,
    files: Vec<FileReport>,
    totals: Totals,
    /// Those that concern the run, and no one file.
    diagnostics: Vec<Message>,
}

#[derive(Default, Serialize)]
struct Totals {
    yes: u64,
    no: u64,
    maybe: u64,
    errors: u64,
}

impl Task for Audit {
    type Finding = Audited;
    const VERB: &'static str = "auditing";
    const PURPOSE: Purpose = Purpose::Load;

    fn options(&self) -> Options {
        Options {
            timeout: self.common.timeout.or(Some(DEFAULT_TIMEOUT)),
            ..self.common.options()
        }
    }

    fn output(&self) -> Option<Stream> {
        None
    }

    fn work(&self, session: &mut Session, path: &Path, _threads: usize) -> Audited {
        session.audit(path, self.query.as_deref())
    }
}

impl Audit {
    pub fn run(mut self) -> Status {
        let mut ci = std::mem::take(&mut self.ci);
        ci.begin();
        // The form of the output depends on the arguments alone, not on what a directory holds.
        let is_single = matches!(&self.files[..], [file] if !file.is_dir());
        let mut trouble = Report::default();
        let roots = discover(&self.files, &mut trouble);
        let mut files = Vec::new();
        trouble.append(self.batch.run(&self, &roots, |path, done| {
            let timing = done.timing;
            let file = FileReport::new(path, done);
            if !is_single && !self.common.json {
                file.show_line();
            }
            ci.add_timed(
                file.file.clone(),
                timing,
                |_| file.cases(),
                &file.diagnostics,
            );
            files.push(file);
        }));
        if !trouble.diagnostics.is_empty() {
            let cases = |name: &str| trouble.cases(name, false);
            ci.add("lollicert".to_owned(), cases, &trouble.diagnostics);
        }
        let stream = self.common.side_stream();
        match files.pop_if(|_| is_single) {
            Some(file) => self.finish_single(file, trouble, || ci.finish(stream)),
            None => {
                trouble.append(ci.finish(stream));
                self.finish_several(files, trouble)
            }
        }
    }

    /// `finish_ci` may print annotations, which must not come before the verdict.
    fn finish_single(
        &self,
        mut file: FileReport,
        trouble: Report,
        finish_ci: impl FnOnce() -> Report,
    ) -> Status {
        file.add(trouble);
        if self.common.json {
            file.add(finish_ci());
            say_json(&file);
            return file.status;
        }
        file.show_in_full();
        let trouble = finish_ci();
        show_messages(&trouble.diagnostics);
        file.status.max(trouble.status)
    }

    fn finish_several(&self, files: Vec<FileReport>, trouble: Report) -> Status {
        let status = files
            .iter()
            .map(|it| it.status)
            .fold(trouble.status, Status::max);
        let mut totals = Totals::default();
        for file in &files {
            match file.audited.verdict {
                Some(Verdict::Yes) => totals.yes += 1,
                Some(Verdict::No) => totals.no += 1,
                Some(Verdict::Maybe) => totals.maybe += 1,
                None => totals.errors += 1,
            }
        }
        if self.common.json {
            say_json(&WholeReport {
                status,
                files,
                totals,
                diagnostics: trouble.diagnostics,
            });
            return status;
        }
        show_messages(&trouble.diagnostics);
        let Totals {
            yes,
            no,
            maybe,
            errors,
        } = totals;
        let files = counted(files.len() as u64, "file");
        let errors = counted(errors, "error");
        say(format!(
            "{files}: {yes} YES, {no} NO, {maybe} MAYBE, {errors}"
        ));
        status
    }
}

fn status_of(verdict: Verdict) -> Status {
    match verdict {
        Verdict::Yes => Status::Ok,
        Verdict::No => Status::Failed,
        Verdict::Maybe => Status::Undecided,
    }
}

fn listed(names: &[String]) -> String {
    match names.split_at_checked(MOST_NAMED) {
        Some((named, rest @ [_, ..])) => {
            format!(
                "{} and {} more, which --json lists",
                named.join(", "),
                rest.len()
            )
        }
        _ => names.join(", "),
    }
}

fn claim_text(claim: &Item) -> String {
    format!("{} {}", claim.kind, abridged(&claim.subject))
}

impl FileReport {
    fn new(path: &Path, done: Done<Audited>) -> Self {
        let mut report = done.report;
        let audited = match done.finding {
            Some(audited) => audited,
            // The work was abandoned at a limit, and the last message names it.
            None if report.status == Status::Undecided => Audited {
                verdict: Some(Verdict::Maybe),
                reason: Vec::from_iter(report.diagnostics.pop().map(|it| it.message)),
                ..Audited::default()
            },
            None => Audited::default(),
        };
        report.diagnostics.extend(audited.unbounded.iter().cloned());
        let is_decided = matches!(audited.verdict, Some(Verdict::Yes | Verdict::No));
        FileReport {
            file: path.display().to_string(),
            status: report
                .status
                .max(audited.verdict.map_or(Status::Error, status_of)),
            audited,
            certified: is_decided && !done.lacks_certificate,
            diagnostics: report.diagnostics,
        }
    }

    fn add(&mut self, trouble: Report) {
        self.status = self.status.max(trouble.status);
        self.diagnostics.extend(trouble.diagnostics);
    }

    /// One case for the verdict. A written claim that is not established does not change the exit
    /// code, so it is a case that was let through.
    fn cases(&self) -> Vec<Case> {
        let detail = match self.audited.verdict {
            Some(verdict) => [vec![verdict.to_string()], self.audited.reason.clone()].concat(),
            None => self.diagnostics.iter().map(Message::brief).collect(),
        };
        let verdict = Case {
            file: self.file.clone(),
            line: 1,
            name: "terminates".to_owned(),
            status: self.status,
            skipped: false,
            detail: detail.join("\n"),
        };
        let claims = self.audited.unproved.iter().map(|claim| Case {
            status: Status::Ok,
            skipped: true,
            ..claim.case(&[], false)
        });
        std::iter::once(verdict).chain(claims).collect()
    }

    fn show_in_full(&self) {
        let audited = &self.audited;
        if let Some(verdict) = audited.verdict.filter(|_| self.status != Status::Error) {
            say(verdict);
            say_each(&audited.reason);
            say_each(condition_lines(&audited.conditions));
            if !audited.skipped.is_empty() {
                say(one_line(&format!("skipped: {}", listed(&audited.skipped))));
            }
            for claim in &audited.unproved {
                let why = claim
                    .notes
                    .first()
                    .map_or(claim.status.name(), String::as_str);
                let place = format!("{}:{}", claim.file, claim.line);
                say(one_line(&format!(
                    "not established: {place}: {}: {why}",
                    claim_text(claim)
                )));
            }
            say_each(&audited.directives);
        }
        // The reason has named the calls that could not be bounded.
        let is_in_reason = |it: &Message| {
            audited
                .unbounded
                .iter()
                .any(|why| why.brief() == it.brief())
        };
        let mut others = self.diagnostics.clone();
        others.retain(|message| !is_in_reason(message));
        show_messages(&others);
    }

    fn show_line(&self) {
        let audited = &self.audited;
        let word = audited
            .verdict
            .map_or("ERROR".to_owned(), |it| it.to_string());
        let mut rest = format!("{:gap$}{}", "", self.file, gap = VERDICT_WIDTH - word.len());
        if !audited.skipped.is_empty() {
            rest += &format!("  (skipped: {})", listed(&audited.skipped));
        }
        if !audited.unproved.is_empty() {
            let claims = Vec::from_iter(audited.unproved.iter().map(claim_text));
            rest += &format!("  (not established: {})", listed(&claims));
        }
        say_status(self.status, &word, &one_line(&rest));
        show_messages(&self.diagnostics);
    }
}
