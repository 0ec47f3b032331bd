//! Why a goal has no answer, or no more answers: what each clause does with each call of the table.
//!
//! The verifier's walk (`certs/HORN.md`) only demands that nothing new comes out. This one takes
//! the same paths, and notes where each ends:
//!
//! ```text
//! can(bob, drive)   ⟸ a call with no answer
//! ├ the head can(U, walk) does not match   ⟸ can.1
//! ├ admin(bob) has no answer   ⟸ can.2
//! └ 17 >= 18 is false, after age(bob, 17)   ⟸ can.3
//! ```

use super::model::{Explanation, LineId, TopicId};
use super::notation::Notation;
use super::records::Section;
use crate::bridge::{Mirror, original};
use crate::certificate::{Fields, Reader, comparison};
use crate::limits::Deadline;
use crate::logic::{self, Program};
use crate::report::counted;
use lollicert_verify::Record;
use lollicert_verify::prover::horn::{Bindings, Closure, Numbering, Procedure, Rule, tuple};
use lollicert_verify::prover::kernel::{COMPARISONS, Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// Past this many clauses, those whose heads do not match share one line. Otherwise a table of
/// facts would be repeated for each call.
const MOST_MISMATCHES: usize = 12;
/// How many of the ways through one clause are shown.
const MOST_WAYS: usize = 10;
/// How many of the goals that held before a failure are named.
const MOST_SOLVED: usize = 4;

/// Each call, with all its answers.
pub struct Table(Vec<(logic::Term, Vec<logic::Term>)>);

impl Table {
    pub fn read(reader: &Reader, records: &[Record]) -> Table {
        let entries = records.iter().filter_map(|record| {
            let fields = &mut Fields(&record.fields);
            let call = reader.term(fields)?;
            let answers = match record.tag.as_str() {
                "table" => fields.rest(|it| reader.term(it)),
                "table-rows" => fields.rest(|it| Some(reader.row(it)?.0)),
                _ => None,
            };
            Some((call, answers?))
        });
        Table(entries.collect())
    }
}

pub struct Narrator<'a, 'n> {
    pub out: &'a mut Explanation,
    pub notation: &'a mut Notation<'n>,
    pub program: &'a mut Program,
    pub deadline: &'a Deadline,
}

impl Narrator<'_, '_> {
    pub fn run(mut self, mirror: &mut Mirror, topic: TopicId, section: &Section, table: &Table) {
        let text = section.denial(self.notation, self.program);
        let root = self
            .out
            .plant(topic, text, "a table closed under the rules");
        if mirror.update(self.program).is_err() {
            return self.out.stop("the program is too large");
        }
        let walked = mirror.until(self.deadline, |mirror| {
            let mut walk = Walk::new(&mut self, mirror, table);
            walk.query(root, section);
            walk.calls(root);
        });
        if let Err(limit) = walked {
            self.out.stop(limit);
        }
    }
}

struct Walk<'w, 'a, 'n> {
    narrator: &'w mut Narrator<'a, 'n>,
    mirror: &'w mut Mirror,
    answers: FxHashMap<Term, Rc<[Term]>>,
    /// The calls in the order that they are first made, which is the order to read them in.
    calls: Vec<Term>,
    met: FxHashSet<Term>,
}

/// The ways through one rule.
struct Attempt<'r> {
    call: Term,
    /// The names of the call's variables.
    names: &'r [String],
    rule: &'r Rule,
    bindings: Bindings,
    /// Where the rule's variables start in `bindings`. The call's come first.
    offset: u32,
    ways: usize,
    failures: usize,
    /// How the first few ways end.
    endings: Vec<String>,
    /// The answers that those give.
    shown_answers: Vec<Term>,
}

impl<'w, 'a, 'n> Walk<'w, 'a, 'n> {
    fn new(narrator: &'w mut Narrator<'a, 'n>, mirror: &'w mut Mirror, table: &Table) -> Self {
        let mut copy = |&term: &logic::Term| mirror.copy(narrator.program, term);
        let entries = table.0.iter();
        let answers =
            entries.map(|(call, found)| (copy(call), found.iter().map(&mut copy).collect()));
        Walk {
            answers: answers.collect(),
            narrator,
            mirror,
            calls: Vec::new(),
            met: FxHashSet::default(),
        }
    }

    /// Walks the query's goal. If that is one atom, its entry of the table says it all.
    fn query(&mut self, root: LineId, section: &Section) -> Option<()> {
        let count = section.query.variables as usize;
        let body = self.mirror.copy(self.narrator.program, section.query.body);
        let signature = &mut self.mirror.signature;
        let procedure = signature.query_rules(body, count).ok()?;
        let variables = signature.terms.variables(count);
        let call = tuple(&mut signature.terms, &variables);
        let is_atom = matches!(signature.terms.node(body), Node::Root(..));
        for rule in &procedure.rules {
            let attempt = self.attempt(call, &section.variables, rule)?;
            if !is_atom {
                self.report(root, attempt, "the query".to_owned());
            }
        }
        Some(())
    }

    /// Walks each call that is reached. An entry that nothing calls has no bearing on the claim.
    fn calls(&mut self, root: LineId) -> Option<()> {
        let mut next = 0;
        while let Some(&call) = self.calls.get(next) {
            if self.narrator.out.is_full(self.narrator.deadline) {
                break;
            }
            self.call(root, call)?;
            next += 1;
        }
        Some(())
    }

    fn call(&mut self, root: LineId, call: Term) -> Option<()> {
        let answers = self.answers.get(&call)?.clone();
        let role = match answers.len() {
            0 => "a call with no answer",
            _ => "a call with only these answers",
        };
        let text = self.show(call, &[]);
        let line = self.narrator.out.add(root, text, role);
        let signature = &mut self.mirror.signature;
        let procedure = self.mirror.rules.of(signature, call).ok()?;
        let shown = self.clauses(line, call, &procedure);
        for &answer in answers.iter().filter(|answer| !shown.contains(answer)) {
            let text = self.show(answer, &[]);
            self.narrator.out.add(line, text, "another answer");
        }
        Some(())
    }

    /// Adds a line for each rule, and returns the answers that those lines show.
    fn clauses(&mut self, line: LineId, call: Term, procedure: &Procedure) -> FxHashSet<Term> {
        let rules = &procedure.rules;
        let is_short = rules.len() <= MOST_MISMATCHES;
        let candidates = match is_short {
            true => Vec::from_iter(0..rules.len()),
            false => procedure.candidates(&self.mirror.signature.terms, call),
        };
        let mut shown = FxHashSet::default();
        let mut matched = 0;
        let mut last_mismatch = None;
        for rule in candidates.into_iter().map(|number| &rules[number]) {
            let Some(clause) = rule.clause.map(original) else {
                continue;
            };
            let added = if let Some(attempt) = self.attempt(call, &[], rule) {
                matched += 1;
                shown.extend(&attempt.shown_answers);
                self.report(line, attempt, String::new())
            } else if is_short && last_mismatch != Some((clause, rule.head)) {
                // The branches of a disjunction are rules with one head, which is shown once.
                last_mismatch = Some((clause, rule.head));
                let names = self
                    .narrator
                    .notation
                    .variables(self.narrator.program, clause);
                let text = format!("the head {} does not match", self.show(rule.head, &names));
                self.narrator.out.add(line, text, "")
            } else {
                continue;
            };
            let narrator = &mut *self.narrator;
            narrator
                .notation
                .derive_by(narrator.out, narrator.program, added, clause);
        }
        let rest = match rules.len() - matched {
            _ if rules.is_empty() => "the predicate has no clauses".to_owned(),
            others if is_short || others == 0 => return shown,
            others if matched == 0 => format!("none of the {others} heads matches"),
            others => format!("{} cannot match", counted(others as u64, "other head")),
        };
        self.narrator.out.add(line, rest, "");
        shown
    }

    /// Follows every way through a rule, unless its head does not match.
    fn attempt<'r>(
        &mut self,
        call: Term,
        names: &'r [String],
        rule: &'r Rule,
    ) -> Option<Attempt<'r>> {
        let terms = &self.mirror.signature.terms;
        let mut bindings = Bindings::default();
        let renamed = bindings.rename(terms, call);
        let offset = bindings.fresh(terms, rule.variables);
        if !bindings.unify(terms, renamed, (rule.head, offset)) {
            return None;
        }
        let mut attempt = Attempt {
            call,
            names,
            rule,
            bindings,
            offset,
            ways: 0,
            failures: 0,
            endings: Vec::new(),
            shown_answers: Vec::new(),
        };
        self.body(&mut attempt, 0);
        Some(attempt)
    }

    /// Goes on from the literal at `position`, once for each way that it holds.
    fn body(&mut self, attempt: &mut Attempt, position: usize) {
        let signature = &mut self.mirror.signature;
        signature.terms.fuel.spend(1);
        let Some(&literal) = attempt.rule.body.get(position) else {
            return self.end(attempt, None);
        };
        let goal = (literal, attempt.offset);
        let mark = attempt.bindings.mark();
        if !matches!(signature.terms.node(literal), Node::Root(..)) {
            // An expression with no value gives no verdict, and the verifier then goes on.
            if attempt.bindings.built_in(signature, goal) != Some(false) {
                return self.body(attempt, position + 1);
            }
            attempt.bindings.undo(mark);
            return self.end(attempt, Some(position));
        }
        let call = attempt.bindings.canonical(&mut signature.terms, goal);
        if self.met.insert(call) {
            self.calls.push(call);
        }
        let mut holds = false;
        for &answer in self.answers.get(&call).cloned().unwrap_or_default().iter() {
            let terms = &self.mirror.signature.terms;
            let answer = attempt.bindings.rename(terms, answer);
            if attempt.bindings.unify(terms, goal, answer) {
                holds = true;
                self.body(attempt, position + 1);
            }
            attempt.bindings.undo(mark);
        }
        if !holds {
            self.end(attempt, Some(position));
        }
    }

    /// Notes a way that ends at the literal that `failed`, or else in an answer.
    fn end(&mut self, attempt: &mut Attempt, failed: Option<usize>) {
        attempt.ways += 1;
        attempt.failures += usize::from(failed.is_some());
        if attempt.ways > MOST_WAYS {
            return;
        }
        let body = &attempt.rule.body;
        let text = match (failed, attempt.rule.clause) {
            (Some(position), _) => self.failure(attempt, position),
            (None, None) => format!("{} holds", self.literals(attempt, body).join(", ")),
            (None, Some(_)) => {
                let terms = &mut self.mirror.signature.terms;
                let answer = attempt.bindings.canonical(terms, (attempt.call, 0));
                attempt.shown_answers.push(answer);
                format!("gives {}", self.show(answer, &[]))
            }
        };
        attempt.endings.push(text);
    }

    /// The literal that fails, and those before it, which gave its variables their values.
    fn failure(&mut self, attempt: &Attempt, position: usize) -> String {
        let body = &attempt.rule.body;
        let verdict = match self.mirror.signature.terms.node(body[position]) {
            Node::Root(..) => "has no answer",
            Node::Zero => "never holds",
            _ => "is false",
        };
        let first = position.saturating_sub(MOST_SOLVED);
        let mut solved = self.literals(attempt, &body[first..=position]);
        let failed = solved.pop().unwrap_or_default();
        match position {
            0 => format!("{failed} {verdict}"),
            _ if first == 0 => format!("{failed} {verdict}, after {}", solved.join(", ")),
            _ => format!("{failed} {verdict}, after …, {}", solved.join(", ")),
        }
    }

    /// Some literals of the rule, under the bindings so far.
    fn literals(&mut self, attempt: &Attempt, literals: &[Term]) -> Vec<String> {
        let terms = &mut self.mirror.signature.terms;
        // The call's variables keep their numbers, and so their names. Others come after them.
        let own = 0..terms.parameters(attempt.call);
        let mut numbering = Numbering::from_iter(own.map(|number| (number, number)));
        let resolve = |&literal| {
            let goal: Closure = (literal, attempt.offset);
            attempt.bindings.resolve(terms, goal, &mut numbering)
        };
        let resolved = Vec::from_iter(literals.iter().map(resolve));
        Vec::from_iter(resolved.into_iter().map(|it| self.show(it, attempt.names)))
    }

    /// Adds the line of a rule whose head matches, with its ways below it if there are several.
    fn report(&mut self, parent: LineId, mut attempt: Attempt, rule: String) -> LineId {
        let out = &mut *self.narrator.out;
        let summary = match (attempt.ways, attempt.failures) {
            (1, _) => return out.add(parent, attempt.endings.remove(0), rule),
            (ways, 0) => format!("holds in {ways} ways"),
            (ways, failures) if ways == failures => format!("fails in each of {ways} ways"),
            (ways, failures) => format!("fails in {failures} of {ways} ways"),
        };
        let line = out.add(parent, summary, rule);
        for ending in attempt.endings {
            out.add(line, ending, "");
        }
        if attempt.ways > MOST_WAYS {
            out.add(line, format!("and {} more", attempt.ways - MOST_WAYS), "");
        }
        line
    }

    fn show(&mut self, literal: Term, names: &[String]) -> String {
        let program = &mut *self.narrator.program;
        let literal = original_literal(self.mirror, program, literal);
        self.narrator.notation.show_named(program, literal, names)
    }
}

/// As [`Mirror::original`], for the built-in goals too.
fn original_literal(mirror: &mut Mirror, program: &mut Program, literal: Term) -> logic::Term {
    let node = mirror.signature.terms.node(literal);
    let mut part = |term| mirror.original(program, term);
    let node = match node {
        Node::Zero => logic::Node::Zero,
        Node::Equal(sort, left, right) => logic::Node::Equal(part(sort), part(left), part(right)),
        Node::Is(left, right) => logic::Node::Is(part(left), part(right)),
        Node::Compare(how, left, right) => {
            let sign = COMPARISONS[how as usize].0;
            let how = comparison(sign).expect("both sides have the same comparisons");
            logic::Node::Compare(how, part(left), part(right))
        }
        _ => return part(literal),
    };
    program.terms.make(node)
}
