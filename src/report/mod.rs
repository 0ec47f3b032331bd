//! What a run found, for people and as JSON.

mod ci;
mod diagnostics;
mod escape;
mod text;

pub use ci::{Case, junit, without_commands};
pub use diagnostics::{Message, colour};
pub use escape::{markup, one_line, visible};
pub use text::{abridged, counted};

use serde::Serialize;

/// The outcome of a run. Of several causes, the greatest wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    #[default]
    Ok,
    Undecided,
    Failed,
    Error,
}

impl Status {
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ItemStatus {
    Holds,
    Fails,
    Undecided,
    Assumed,
    Unchecked,
}

impl ItemStatus {
    pub fn name(self) -> &'static str {
        match self {
            ItemStatus::Holds => "holds",
            ItemStatus::Fails => "fails",
            ItemStatus::Undecided => "undecided",
            ItemStatus::Assumed => "assumed",
            ItemStatus::Unchecked => "unchecked",
        }
    }

    pub fn outcome(self, allow_assumptions: bool) -> Status {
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
    pub bindings: Vec<Binding>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub constraints: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Binding {
    pub variable: String,
    pub value: String,
}

/// What a search found.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Found {
    pub solutions: u64,
    /// How many of the solutions leave constraints unsolved.
    pub constrained: u64,
    /// Whether the search ran to its end, so that there are no other solutions.
    pub complete: bool,
    /// Whether a certificate shows that there are no other answers.
    pub exhaustive: bool,
    pub answers: Vec<Answer>,
}

impl Found {
    /// Whether a certificate of the search states something, and leaves out no solution.
    pub fn is_certifiable(&self) -> bool {
        self.constrained == 0 && (self.solutions > 0 || self.exhaustive)
    }
}

/// One directive that asks something.
#[derive(Clone, Debug, Serialize)]
pub struct Item {
    pub kind: &'static str,
    pub subject: String,
    pub file: String,
    pub line: usize,
    pub status: ItemStatus,
    /// Whether a certificate holds the evidence.
    pub certified: bool,
    #[serde(flatten)]
    pub found: Option<Found>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Report {
    pub status: Status,
    pub items: Vec<Item>,
    pub diagnostics: Vec<Message>,
}

impl Report {
    /// Reports bad input that has no place in a source text.
    pub fn refuse(&mut self, path: &std::path::Path, message: String) {
        self.diagnostics.push(Message::about_file(path, message));
        self.status = Status::Error;
    }

    /// Notes that the certificate was not written after all.
    pub fn withdraw_certificate(&mut self) {
        for item in &mut self.items {
            item.certified = false;
            item.found.iter_mut().for_each(|found| found.exhaustive = false);
        }
    }

    pub fn append(&mut self, other: Report) {
        self.status = self.status.max(other.status);
        self.items.extend(other.items);
        self.diagnostics.extend(other.diagnostics);
    }
}
