//! What an explanation holds. `explain --json` prints it as it stands.
//!
//! A *topic* is a claim, an assumption or a lemma. Each *tree* derives one topic, and is made of
//! *lines*, which may cite a *clause*. They refer to each other by position:
//!
//! ```text
//! topic 0    terminates, about plus, rests on topic 1
//! tree 0     of topic 0, with its root at line 0
//! line 0     plus +M +N -P terminates by M, with the premises 1 and 2
//! line 1     plus/z: plus z N N, which cites clause 0
//! clause 0   plus/z : plus z N N.
//! ```

use crate::limits::{Deadline, OUT_OF_TIME};
use crate::logic::Constant;
use lollicert_verify::{Certificate, Claim};
use rustc_hash::FxHashMap;
use serde::Serialize;
use std::collections::{BTreeSet, VecDeque};
use std::fmt;
use std::rc::Rc;

/// A proof may share its steps so that it unfolds to exponentially many.
const MOST_LINES: usize = 2_000_000;
/// Reading the clock costs about as much as writing a line.
const LINES_BETWEEN_CLOCKS: usize = 64;

/// The kind of a topic that the analysis added, and the verifier does not list.
pub const LEMMA: &str = "lemma";

pub type TopicId = usize;
pub type LineId = usize;
pub type ClauseId = usize;

#[derive(Default, Serialize)]
pub struct Explanation {
    pub topics: Vec<Topic>,
    pub trees: Vec<Tree>,
    pub lines: Vec<Line>,
    pub clauses: Vec<Clause>,
    pub callers: Vec<Caller>,
    /// The predicate that was asked for, if this explains only the claims about it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub selected: Option<String>,
    /// The limit that kept it from being whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cut_short: Option<String>,
}

/// A claim, an assumption or a lemma: what the index lists, and what links lead to.
#[derive(Clone, Default, Serialize)]
pub struct Topic {
    /// As the verifier's claims have, or [`LEMMA`].
    pub kind: &'static str,
    /// A few words by which to refer to it.
    pub label: String,
    pub predicates: Vec<Predicate>,
    pub assumed: bool,
    /// Its position among the verifier's claims, or among its assumptions. A lemma has none.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<usize>,
    /// The other topics that its derivation cites.
    pub rests_on: BTreeSet<TopicId>,
    /// Where the source asks for it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Location>,
    /// The calls that it says end: each a predicate, and which of its arguments are inputs.
    #[serde(skip)]
    pub ends: Vec<(Constant, Vec<bool>)>,
}

#[derive(Clone, PartialEq, Serialize)]
#[serde(transparent)]
pub struct Predicate {
    /// What tells it from the other predicates of its program, such as `app/3`.
    pub label: String,
    /// As it was declared.
    #[serde(skip)]
    pub name: String,
}

#[derive(Clone, Serialize)]
pub struct Location {
    pub file: String,
    pub line: usize,
}

/// A derivation. A claim about several predicates has one for each.
#[derive(Serialize)]
pub struct Tree {
    pub kind: &'static str,
    pub root: LineId,
    pub topic: TopicId,
}

/// A judgment, the rule that gives it, and that rule's premises.
#[derive(Default, Serialize)]
pub struct Line {
    pub text: String,
    pub rule: String,
    pub premises: Vec<LineId>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clause: Option<ClauseId>,
    /// The lemmas with which `rule` ends, after a colon.
    #[serde(skip)]
    pub lemmas: Vec<Citation>,
}

/// A lemma, and the topic that it is part of.
#[derive(Clone)]
pub struct Citation {
    pub text: Rc<str>,
    /// None if a selection has left that topic out.
    pub topic: Option<TopicId>,
}

/// A clause that some line cites.
#[derive(Clone, Serialize)]
pub struct Clause {
    pub name: String,
    /// In full: as the source has it, or else printed from the certificate.
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<Location>,
    /// The number of its program, and its own number in that.
    #[serde(skip)]
    pub order: (usize, u32),
}

/// A node of the call graph: a predicate that terminates.
#[derive(Serialize)]
pub struct Caller {
    pub name: String,
    pub calls: Vec<Call>,
    #[serde(skip)]
    pub topic: Option<TopicId>,
}

#[derive(Clone, Serialize)]
pub struct Call {
    /// A position in [`Explanation::callers`].
    pub callee: usize,
    pub clause: String,
    /// Why the call cannot repeat for ever.
    pub decrease: String,
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}", self.file, self.line)
    }
}

impl Predicate {
    pub fn is_called(&self, name: &str) -> bool {
        self.name == name || self.label == name
    }
}

impl Topic {
    pub fn is_about(&self, name: &str) -> bool {
        self.predicates.iter().any(|it| it.is_called(name))
    }

    /// What the verifier says of it.
    pub fn claim<'a>(&self, verdict: &'a Certificate) -> Option<&'a Claim> {
        let listed = match self.assumed {
            true => &verdict.assumptions,
            false => &verdict.claims,
        };
        listed.get(self.position?)
    }
}

impl Explanation {
    /// Adds a topic that has no derivation yet.
    pub(super) fn topic(
        &mut self,
        kind: &'static str,
        label: String,
        predicates: Vec<Predicate>,
    ) -> TopicId {
        self.topics.push(Topic {
            kind,
            label,
            predicates,
            ..Topic::default()
        });
        self.topics.len() - 1
    }

    /// Starts a derivation of a topic, and returns its root.
    pub(super) fn plant(
        &mut self,
        topic: TopicId,
        text: impl Into<String>,
        rule: impl Into<String>,
    ) -> LineId {
        let root = self.line(text.into(), rule.into());
        // A derivation for an assumption covers only a local clause, and must not pass for a proof.
        let kind = match self.topics[topic].assumed {
            true => LEMMA,
            false => self.topics[topic].kind,
        };
        self.trees.push(Tree { kind, root, topic });
        root
    }

    /// Adds a premise to a line.
    pub(super) fn add(
        &mut self,
        parent: LineId,
        text: impl Into<String>,
        rule: impl Into<String>,
    ) -> LineId {
        let line = self.line(text.into(), rule.into());
        self.lines[parent].premises.push(line);
        line
    }

    /// Makes the newest tree start at its one premise, if a goal of one atom would be shown twice.
    pub(super) fn drop_repeated_root(&mut self) {
        if let Some(tree) = self.trees.last_mut()
            && let [only] = self.lines[tree.root].premises[..]
            && self.lines[only].text == self.lines[tree.root].text
        {
            tree.root = only;
        }
    }

    /// Adds a line that is no premise yet.
    pub(super) fn line(&mut self, text: String, rule: String) -> LineId {
        self.lines.push(Line {
            text,
            rule,
            ..Line::default()
        });
        self.lines.len() - 1
    }

    /// Notes that a limit was hit. The first one is the cause.
    pub(super) fn stop(&mut self, limit: impl Into<String>) {
        self.cut_short.get_or_insert(limit.into());
    }

    /// Whether a limit has been hit.
    pub(super) fn is_full(&mut self, deadline: &Deadline) -> bool {
        if self.lines.len() >= MOST_LINES {
            self.stop(format!("only the first {MOST_LINES} lines are shown"));
        } else if self.lines.len().is_multiple_of(LINES_BETWEEN_CLOCKS) && deadline.passed() {
            self.stop(OUT_OF_TIME);
        }
        self.cut_short.is_some()
    }

    /// Gives each of the verifier's claims and assumptions its topic.
    ///
    /// Within one kind, topics are made in the verifier's order. A claim that a limit kept from
    /// being read gets an empty topic, so that it is still listed.
    pub(super) fn match_with(&mut self, verdict: &Certificate) {
        let mut waiting: FxHashMap<_, VecDeque<TopicId>> = FxHashMap::default();
        for (id, topic) in self.topics.iter().enumerate() {
            let queue = waiting.entry((topic.kind, topic.assumed)).or_default();
            queue.push_back(id);
        }
        for (claims, assumed) in [(&verdict.claims, false), (&verdict.assumptions, true)] {
            for (position, claim) in claims.iter().enumerate() {
                let id = waiting
                    .get_mut(&(claim.kind, assumed))
                    .and_then(VecDeque::pop_front)
                    .unwrap_or_else(|| {
                        self.topic(claim.kind, claim.headline().to_owned(), Vec::new())
                    });
                self.topics[id].assumed = assumed;
                self.topics[id].position = Some(position);
            }
        }
    }

    /// The cited clauses, in the order of the program.
    pub(super) fn clauses_in_order(&self) -> Vec<ClauseId> {
        let mut clauses = Vec::from_iter(0..self.clauses.len());
        clauses.sort_by_key(|&clause| self.clauses[clause].order);
        clauses
    }

    /// Whether a line's rule is the clause that it cites, and not a rule of the logic.
    pub(super) fn is_by_clause(&self, line: &Line) -> bool {
        line.clause
            .is_some_and(|clause| self.clauses[clause].name == line.rule)
    }
}
