//! An explanation as indented trees, for a terminal, and then the clauses that they cite.
//!
//! ```text
//! [answer] nat(s(z))   ⟸ nat.2
//! └ nat(z)   ⟸ nat.1
//!
//! [clause] nat.1   (nat.pl:1)
//!   nat(z).
//! ```

use super::layout::Layout;
use super::model::{Clause, Explanation, LineId, Location};
use crate::report::{counted, one_line};
use lollicert_verify::Certificate;

struct Printer<'a> {
    explanation: &'a Explanation,
    layout: &'a Layout,
    text: String,
}

/// What the verifier prints, but under a selection only the lines about that predicate.
pub fn verdict(verified: &Certificate, explanation: &Explanation) -> String {
    let whole = verified.to_string();
    let Some(name) = &explanation.selected else {
        return whole;
    };
    let proved = explanation.topics.iter().filter(|topic| !topic.assumed);
    let mut selection = verified.clone();
    selection.claims = Vec::from_iter(proved.filter_map(|topic| topic.claim(verified)).cloned());
    let mut predicates = explanation.topics.iter().flat_map(|it| &it.predicates);
    if let Some(predicate) = predicates.find(|it| it.is_called(name)) {
        // Parts of other names match too, which is better than to hide what is not proved.
        selection
            .unproved
            .retain(|it| it.subject.contains(&predicate.name) || it.kind == "load");
    }
    let count = counted(selection.claims.len() as u64, "claim");
    let selection = selection.to_string();
    // The last line counts all claims, and all that is unproved.
    let (lists, _) = selection.rsplit_once('\n').unwrap_or_default();
    let last = whole.lines().next_back().unwrap_or_default();
    format!("{lists}\n{last}\nshowing {count} about {}", one_line(name))
}

pub fn text(explanation: &Explanation) -> String {
    let layout = Layout::of(explanation);
    let mut printer = Printer {
        explanation,
        layout: &layout,
        text: String::new(),
    };
    for (tree, parts) in explanation.trees.iter().zip(&layout.parts) {
        printer.text += &format!("\n[{}] ", tree.kind);
        printer.judgment(tree.root);
        printer.end_line(explanation.topics[tree.topic].source.as_ref());
        printer.premises(tree.root, "");
        printer.parts(parts);
    }
    if !explanation.clauses.is_empty() {
        printer.text += "\n";
    }
    for clause in explanation.clauses_in_order() {
        printer.clause(&explanation.clauses[clause]);
    }
    printer.text
}

/// Only the trees, without their kinds and without a last line break.
pub fn trees(explanation: &Explanation) -> String {
    let layout = Layout::of(explanation);
    let mut printer = Printer {
        explanation,
        layout: &layout,
        text: String::new(),
    };
    for (tree, parts) in explanation.trees.iter().zip(&layout.parts) {
        printer.tree(tree.root, "");
        printer.parts(parts);
    }
    printer.text.pop();
    printer.text
}

impl Printer<'_> {
    fn parts(&mut self, parts: &[LineId]) {
        for &part in parts {
            self.text += &format!("\n({}) ", self.layout.number(part).unwrap_or_default());
            self.tree(part, "");
        }
    }

    fn judgment(&mut self, line: LineId) {
        let line = &self.explanation.lines[line];
        self.text += &one_line(&line.text);
        if !line.rule.is_empty() {
            self.text += &format!("   ⟸ {}", one_line(&line.rule));
        }
    }

    fn end_line(&mut self, location: Option<&Location>) {
        if let Some(location) = location {
            self.text += &format!("   ({})", one_line(&location.to_string()));
        }
        self.text += "\n";
    }

    fn tree(&mut self, line: LineId, margin: &str) {
        self.judgment(line);
        self.end_line(None);
        self.premises(line, margin);
    }

    fn premises(&mut self, line: LineId, margin: &str) {
        let lines = &self.explanation.lines;
        let premises = &lines[line].premises;
        for (position, &premise) in premises.iter().enumerate() {
            let is_last = position + 1 == premises.len();
            let (branch, below) = if is_last {
                ("└ ", "  ")
            } else {
                ("├ ", "│ ")
            };
            self.text.extend([margin, branch]);
            match self.layout.number(premise) {
                Some(part) => {
                    self.text += &format!("{}   ⟸ ({part})\n", one_line(&lines[premise].text))
                }
                None => self.tree(premise, &format!("{margin}{below}")),
            }
        }
    }

    /// Each line is indented, so that no text of a clause can pass for a line of the explanation.
    fn clause(&mut self, clause: &Clause) {
        self.text += &format!("[clause] {}", one_line(&clause.name));
        self.end_line(clause.source.as_ref());
        for line in clause.text.split('\n') {
            self.text += &format!("  {}\n", one_line(line));
        }
    }
}
