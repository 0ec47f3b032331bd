//! Reports as a terminal shows them.

use super::{Answer, Item, ItemStatus, Report, Status, one_line};
use crate::syntax::abridged;
use std::fmt::{self, Display};

/// The column of statuses: the longest, and a space.
const STATUS_WIDTH: usize = "undecided ".len();

impl Display for Answer {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let bindings: Vec<_> = self
            .bindings
            .iter()
            .map(|bound| format!("{} = {}", bound.variable, bound.value))
            .collect();
        match bindings.is_empty() {
            true => write!(out, "yes")?,
            false => write!(out, "{}", bindings.join(", "))?,
        }
        if !self.constraints.is_empty() {
            write!(
                out,
                "  (not certified: only if {})",
                self.constraints.join(", ")
            )?;
        }
        for line in self.derivation.iter().flat_map(|it| it.lines()) {
            let margin = if line.is_empty() { "" } else { "  " };
            write!(out, "\n{margin}{line}")?;
        }
        self.proof
            .iter()
            .try_for_each(|proof| write!(out, "\n  proof: {proof}"))
    }
}

pub fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a verdict takes for granted, a line each.
pub fn condition_lines(conditions: &[String]) -> impl Iterator<Item = String> {
    conditions
        .iter()
        .map(|condition| format!("condition: {}", one_line(condition)))
}

impl Item {
    /// The item's lines, from just after the name of its status.
    pub(crate) fn after_status(&self) -> String {
        let Item {
            file, line, kind, ..
        } = self;
        let gap = STATUS_WIDTH - self.status.name().len();
        let mut text = one_line(&format!(
            "{:gap$}{file}:{line}: {kind} {}",
            "",
            abridged(&self.subject)
        ))
        .into_owned();
        let mut details = self.notes.clone();
        if let Some(found) = &self.found {
            text += &format!(" ({})", counted(found.solutions, "solution"));
            let shown = found
                .answers
                .iter()
                .filter(|answer| answer.bindings.len() + answer.constraints.len() > 0);
            details.splice(0..0, shown.map(|answer| abridged(&answer.to_string())));
            details.extend(found.note_on_count());
        }
        // A claim's notes repeat its conditions.
        let mut conditions = self.conditions.clone();
        conditions.retain(|condition| !self.notes.contains(condition));
        details.extend(condition_lines(&conditions));
        details.iter().fold(text, |text, detail| {
            format!("{text}\n{:STATUS_WIDTH$}{}", "", one_line(detail))
        })
    }
}

impl Report {
    /// One line on what holds and what is certified.
    pub(crate) fn summary(&self, programs: usize) -> String {
        use ItemStatus::*;
        let count = |wanted: &dyn Fn(&Item) -> bool| {
            self.items.iter().filter(|item| wanted(item)).count() as u64
        };
        let mut parts = vec![format!(
            "{} of {} hold",
            count(&|item| item.status == Holds),
            self.items.len()
        )];
        for (status, verb) in [
            (Fails, "fail"),
            (Undecided, "undecided"),
            (Assumed, "assumed"),
            (Unchecked, "unchecked"),
        ] {
            match count(&|item| item.status == status) {
                0 => {}
                number => parts.push(format!("{number} {verb}")),
            }
        }
        let certified = count(&|item| item.certified);
        let bare = count(&|item| item.status == Holds && !item.certified);
        parts.push(format!("{certified} certified"));
        parts.extend((certified > 0 && bare > 0).then(|| format!("{bare} not certified")));
        let errors = self
            .diagnostics
            .iter()
            .filter(|message| message.is_error())
            .count() as u64;
        let outcome = match self.status {
            Status::Ok => "ok".to_owned(),
            Status::Undecided => "undecided".to_owned(),
            Status::Failed => "failed".to_owned(),
            Status::Error => counted(errors, "error"),
        };
        let scope = if programs > 1 {
            format!(", in {programs} programs")
        } else {
            String::new()
        };
        format!("{outcome}: {}{scope}", parts.join(", "))
    }
}

/// The diagnostics, one a line.
impl Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.diagnostics
            .iter()
            .try_for_each(|message| writeln!(out, "{}", one_line(&message.brief())))
    }
}

impl std::error::Error for Report {}
