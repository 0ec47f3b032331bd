//! What a run found, for people, for CI systems and as JSON.
//!
//! A [`Report`] is plain data, and serialises as `docs/report.schema.json` describes it. `text`
//! words it for a terminal. `ci` turns it into cases, which `junit` and `github` write out. Text
//! from a source file goes through `escape` on each of those ways.

mod ci;
mod diagnostics;
mod escape;
mod github;
mod junit;
mod text;

pub use ci::Case;
pub use diagnostics::{Message, colour};
pub use escape::{markup, one_line, visible};
pub use github::{Annotation, annotation_lines, without_commands};
pub use junit::{Suite, Timing, junit};
pub use text::{condition_lines, counted};

use crate::source::Severity;
use serde::Serialize;

/// The outcome of a run. Of several causes, the greatest wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    /// Everything holds.
    #[default]
    Ok,
    /// A limit was hit, or something is assumed or unchecked.
    Undecided,
    /// A query or a claim fails.
    Failed,
    /// The input is bad.
    Error,
}

impl Status {
    /// 0, 3, 1 or 2.
    pub fn exit_code(self) -> u8 {
        match self {
            Status::Ok => 0,
            Status::Failed => 1,
            Status::Error => 2,
            Status::Undecided => 3,
        }
    }
}

impl From<lollicert_verify::Status> for Status {
    fn from(status: lollicert_verify::Status) -> Self {
        match status {
            lollicert_verify::Status::Ok => Status::Ok,
            lollicert_verify::Status::Undecided => Status::Undecided,
            lollicert_verify::Status::Failed => Status::Failed,
            lollicert_verify::Status::Error => Status::Error,
        }
    }
}

/// What became of one directive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ItemStatus {
    /// It is established as stated.
    Holds,
    /// It is not.
    Fails,
    /// A limit of time or memory was hit.
    Undecided,
    /// It stands only by `%trustme`.
    Assumed,
    /// There is no checker for it, or it was not run.
    Unchecked,
}

impl ItemStatus {
    pub(crate) fn name(self) -> &'static str {
        match self {
            ItemStatus::Holds => "holds",
            ItemStatus::Fails => "fails",
            ItemStatus::Undecided => "undecided",
            ItemStatus::Assumed => "assumed",
            ItemStatus::Unchecked => "unchecked",
        }
    }

    pub(crate) fn outcome(self, allow_assumptions: bool) -> Status {
        match self {
            ItemStatus::Holds => Status::Ok,
            ItemStatus::Fails => Status::Failed,
            ItemStatus::Assumed | ItemStatus::Unchecked if allow_assumptions => Status::Ok,
            _ => Status::Undecided,
        }
    }
}

/// One solution, in the program's own language.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Answer {
    /// The values of the goal's variables. Those left unbound are not listed.
    pub bindings: Vec<Binding>,
    /// Equations left unsolved. An answer that has any is not certified.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<String>,
    /// The proof term, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<String>,
    /// In place of a proof term, if the answer rests on Prolog's search: a tree, in several lines.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub derivation: Option<String>,
}

/// `variable = value`
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Binding {
    /// As the goal names it.
    pub variable: String,
    /// A term in the program's language.
    pub value: String,
}

/// What a search found.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Found {
    /// How many derivations were found.
    pub solutions: u64,
    /// How many of the solutions leave constraints unsolved.
    pub constrained: u64,
    /// How many others a certificate lacks, since certifying them met a limit.
    #[serde(skip)]
    pub(crate) uncertified: u64,
    /// Whether the search ran to its end, so that there are no other solutions.
    pub complete: bool,
    /// Whether a certificate shows that there are no other answers.
    pub exhaustive: bool,
    /// Why the certificate does not, although the search ran to its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncertified_count: Option<String>,
    /// The solutions in order. A report of `check` has only the first 20.
    pub answers: Vec<Answer>,
    /// What the result takes for granted, a sentence each. In a report of `check`, the [`Item`] has
    /// them.
    #[serde(skip)]
    pub conditions: Vec<String>,
}

impl Found {
    pub(crate) fn note_on_count(&self) -> Option<String> {
        self.uncertified_count
            .as_ref()
            .map(|why| format!("the count is uncertified: {why}"))
    }

    /// Whether a certificate of the search states something, and leaves out no solution.
    pub(crate) fn is_certifiable(&self) -> bool {
        self.constrained + self.uncertified == 0 && (self.solutions > 0 || self.exhaustive)
    }
}

/// One directive that asks something.
#[derive(Clone, Debug, Serialize)]
pub struct Item {
    /// Such as `query`, `mode` or `terminates`.
    pub kind: &'static str,
    /// The goal or claim as written.
    pub subject: String,
    /// The file that has the directive.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// What became of it.
    pub status: ItemStatus,
    /// Whether a certificate holds the evidence.
    pub certified: bool,
    /// What its search found, if it is a query.
    #[serde(flatten)]
    pub found: Option<Found>,
    /// What its verdict takes for granted, a sentence each.
    pub conditions: Vec<String>,
    /// Conditions of a claim, or why it does not hold.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

/// What a run found. It serialises as `lollicert check --json` prints it.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    /// The worst outcome.
    pub status: Status,
    /// In source order.
    pub items: Vec<Item>,
    /// Errors and warnings.
    pub diagnostics: Vec<Message>,
}

impl Report {
    /// Reports bad input that has no place in a source text.
    pub(crate) fn refuse(&mut self, path: &std::path::Path, message: String) {
        let error = Message::about_file(Severity::Error, path, message);
        self.diagnostics.push(error);
        self.status = Status::Error;
    }

    /// Warns about a file as a whole.
    pub(crate) fn warn(&mut self, path: &std::path::Path, message: String) {
        let warning = Message::about_file(Severity::Warning, path, message);
        self.diagnostics.push(warning);
    }

    /// Reports that the work on a file stopped at a limit.
    pub(crate) fn give_up(&mut self, path: &std::path::Path, limit: String) {
        self.warn(path, limit);
        self.status = self.status.max(Status::Undecided);
    }

    /// Notes that the certificate was not written after all.
    pub(crate) fn withdraw_certificate(&mut self) {
        for item in &mut self.items {
            item.certified = false;
            if let Some(found) = &mut item.found {
                found.exhaustive = false;
            }
        }
    }

    pub(crate) fn append(&mut self, other: Report) {
        self.status = self.status.max(other.status);
        self.items.extend(other.items);
        self.diagnostics.extend(other.diagnostics);
    }
}
