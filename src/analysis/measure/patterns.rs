//! Finds patterns that cover every call and every answer that a call leads to, by abstract
//! interpretation.
//!
//! An entry's rules are walked with the answers known so far. Each call or answer that turns up
//! gets a *key*, and the pattern with that key is widened to cover it: `rev Xs [] R` and
//! `rev Xs [X] R` give `rev A B C`, with each variable as rigid as both its values. An entry is
//! walked again when a pattern that it used has changed. Patterns only get more general, so this
//! ends.

use crate::analysis::audit::in_time;
use crate::bridge::{Mirror, too_large};
use crate::limits::Deadline;
use lollicert_verify::prover::horn::{
    Closure, Entry, GROUND, Linear, Norms, Path, Pattern, ProgramPoint, Rigidity, Visitor,
    matching, walk,
};
use lollicert_verify::prover::kernel::{Checked, Head, Node, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

pub const MOST_ENTRIES: usize = 2000;
/// A predicate with more rules has one pattern for all its answers.
pub const MOST_CASES: usize = 8;
/// Integers from 0 to this are kept apart like constants, since they often name a state.
const GREATEST_TAG: i64 = 9;
/// How many pairs a generalisation looks through for one step of fuel.
const PAIRS_PER_STEP: usize = 8;

/// Which calls and answers are kept apart. The others share their most specific generalisation.
#[derive(Clone, Copy)]
pub struct Precision {
    /// Calls that differ within this depth.
    pub depth: u32,
    /// Calls from different literals.
    pub by_literal: bool,
    /// Answers from different rules.
    pub by_rule: bool,
}

/// A rule's head and one of its literals, in the rule's own variables.
#[derive(Clone, Copy)]
pub struct WrittenCall {
    pub head: Term,
    pub literal: Term,
}

/// A place where a rule makes a call or ends, with the pattern that covers it.
pub struct Visit {
    pub point: ProgramPoint,
    /// None where the rule ends.
    pub written: Option<WrittenCall>,
    pub is_call: bool,
    /// The number of the callee's entry, or of the caller's answer.
    pub target: usize,
    /// The values of that pattern's variables.
    pub values: Vec<Term>,
    /// What is known there of the values of integers.
    pub bounds: Vec<Linear>,
}

/// The first entry covers the first call.
pub struct Patterns {
    pub entries: Vec<Entry>,
    /// For each entry, in the order of the walk.
    pub visits: Vec<Vec<Visit>>,
}

/// A part of the key of a call.
#[derive(PartialEq, Eq, Hash)]
pub enum Token {
    Term(Term),
    Head(Head),
    Rigid(Rigidity),
}

/// What decides the pattern that a call or an answer belongs to.
enum Key {
    Call(Vec<Token>),
    /// The address of the rule, or 0 if all the answers share a pattern.
    Exit(usize),
}

/// The patterns so far.
struct PatternTable<'a> {
    norms: &'a Norms,
    precision: Precision,
    entries: Vec<Entry>,
    /// The entry for each key of a call.
    numbers: FxHashMap<Vec<Token>, usize>,
    /// For each entry, the key of each answer.
    exits: Vec<Vec<usize>>,
}

/// Walks one entry without changing the table.
struct PointCollector<'a> {
    table: &'a PatternTable<'a>,
    caller: &'a Pattern,
    by_rule: bool,
    points: Vec<(Key, ProgramPoint, Option<WrittenCall>)>,
}

/// Adds the heads of a term at a point down to a depth, and below that only what is rigid.
pub fn outline(
    terms: &Terms,
    norms: &Norms,
    point: &ProgramPoint,
    (term, depth): (Term, u32),
    tokens: &mut Vec<Token>,
) {
    match terms.node(term) {
        Node::Root(head @ Head::Const(_), spine) if depth > 0 => {
            tokens.push(Token::Head(head));
            for &part in terms.arguments(spine) {
                outline(terms, norms, point, (part, depth - 1), tokens);
            }
        }
        Node::Int(0..=GREATEST_TAG) if depth > 0 => tokens.push(Token::Term(term)),
        _ => tokens.push(Token::Rigid(norms.rigidity(terms, term, &point.rigid))),
    }
}

impl Visitor for PointCollector<'_> {
    fn call(&mut self, path: &mut Path, atom: Closure) -> Checked<(usize, Rc<[Term]>)> {
        let PatternTable {
            norms,
            entries,
            precision,
            numbers,
            ..
        } = self.table;
        let point = ProgramPoint::new(path, atom, norms, entries, self.caller);
        let mut tokens = Vec::new();
        if precision.by_literal {
            tokens.extend([atom.0, path.rule.head].map(Token::Term));
        }
        let whole = (point.atom, precision.depth + 1);
        outline(&path.signature.terms, norms, &point, whole, &mut tokens);
        let callee = numbers.get(&tokens).copied();
        let written = WrittenCall {
            head: path.rule.head,
            literal: atom.0,
        };
        self.points.push((Key::Call(tokens), point, Some(written)));
        // A call that has no entry yet has no answer, so the walk stops and its number is not used.
        let answers = callee.iter().flat_map(|&callee| &entries[callee].answers);
        Ok((
            callee.unwrap_or(0),
            answers.map(|answer| answer.atom).collect(),
        ))
    }

    fn exit(&mut self, path: &mut Path) -> Checked {
        let point = ProgramPoint::new(
            path,
            (path.call, 0),
            self.table.norms,
            &self.table.entries,
            self.caller,
        );
        let key = if self.by_rule {
            std::ptr::from_ref(path.rule).addr()
        } else {
            0
        };
        self.points.push((Key::Exit(key), point, None));
        Ok(())
    }
}

/// The most specific generalisation. `pairs` gets the two subterms that each of its variables
/// stands for.
pub fn generalise(
    terms: &mut Terms,
    left: Term,
    right: Term,
    pairs: &mut Vec<(Term, Term)>,
) -> Term {
    terms.fuel.spend(1 + pairs.len() / PAIRS_PER_STEP);
    match (terms.as_constant(left), terms.as_constant(right)) {
        _ if left == right && terms.parameters(left) == 0 => left,
        (Some((head, these)), Some((other, those)))
            if head == other && these.len() == those.len() =>
        {
            let parts: Vec<_> = these.iter().copied().zip(those.iter().copied()).collect();
            let parts: Vec<_> = parts
                .into_iter()
                .map(|(left, right)| generalise(terms, left, right, pairs))
                .collect();
            terms.root(Head::Const(head), &parts)
        }
        _ => {
            let name = pairs
                .iter()
                .position(|&pair| pair == (left, right))
                .unwrap_or(pairs.len());
            if name == pairs.len() {
                pairs.push((left, right));
            }
            terms.root(Head::Param(name as u32), &[])
        }
    }
}

/// The most specific pattern that covers a point.
pub fn exact(terms: &Terms, point: &ProgramPoint) -> Pattern {
    Pattern {
        atom: point.atom,
        rigid: point.rigid[..terms.parameters(point.atom) as usize].to_vec(),
        kinds: Vec::new(),
        forms: Vec::new(),
    }
}

/// Makes the pattern cover the point. Returns what each of its variables stands for, in the old
/// pattern and at the point.
pub fn cover(
    terms: &mut Terms,
    norms: &Norms,
    pattern: &mut Pattern,
    point: &ProgramPoint,
) -> Vec<(Term, Term)> {
    let mut pairs = Vec::new();
    pattern.atom = generalise(terms, pattern.atom, point.atom, &mut pairs);
    let both = |&(old, new): &_| {
        norms.rigidity(terms, old, &pattern.rigid) & norms.rigidity(terms, new, &point.rigid)
    };
    pattern.rigid = pairs.iter().map(both).collect();
    pairs
}

/// Makes the pattern cover the point, and says whether that changed it.
fn widen(terms: &mut Terms, norms: &Norms, pattern: &mut Pattern, point: &ProgramPoint) -> bool {
    let old = pattern.clone();
    cover(terms, norms, pattern, point);
    *pattern != old
}

impl PatternTable<'_> {
    /// The calls and the exits of an entry's rules, in the order of the walk.
    fn points_of(
        &self,
        mirror: &mut Mirror,
        entry: usize,
    ) -> Checked<Vec<(Key, ProgramPoint, Option<WrittenCall>)>> {
        let caller = &self.entries[entry].call;
        let procedure = mirror.rules.of(&mut mirror.signature, caller.atom)?;
        let by_rule = self.precision.by_rule && procedure.rules.len() <= MOST_CASES;
        let mut collector = PointCollector {
            table: self,
            caller,
            by_rule,
            points: Vec::new(),
        };
        walk(
            &mut mirror.signature,
            &procedure,
            caller.atom,
            &mut collector,
        )?;
        Ok(collector.points)
    }

    fn add(&mut self, call: Pattern) {
        self.entries.push(Entry {
            call,
            answers: Vec::new(),
        });
        self.exits.push(Vec::new());
    }

    /// Widens the table until it covers all the points of all its entries.
    fn close(&mut self, mirror: &mut Mirror, deadline: &Deadline) -> Checked {
        let mut pending = BTreeSet::from([0]);
        let mut callers = FxHashMap::<usize, BTreeSet<usize>>::default();
        while let Some(entry) = pending.pop_last() {
            in_time(deadline)?;
            if self.entries.len() > MOST_ENTRIES {
                return Err(too_large());
            }
            for (key, point, _) in self.points_of(mirror, entry)? {
                let terms = &mut mirror.signature.terms;
                match key {
                    Key::Call(tokens) => {
                        let callee = *self.numbers.entry(tokens).or_insert(self.entries.len());
                        // An earlier point of this walk may have given the callee an answer.
                        if callers.entry(callee).or_default().insert(entry) {
                            pending.insert(entry);
                        }
                        if callee == self.entries.len() {
                            self.add(exact(terms, &point));
                        } else if !widen(terms, self.norms, &mut self.entries[callee].call, &point)
                        {
                            continue;
                        }
                        pending.insert(callee);
                    }
                    Key::Exit(key) => {
                        let answers = &mut self.entries[entry].answers;
                        match self.exits[entry].iter().position(|&known| known == key) {
                            Some(at) if !widen(terms, self.norms, &mut answers[at], &point) => {
                                continue;
                            }
                            Some(_) => {}
                            None => {
                                answers.push(exact(terms, &point));
                                self.exits[entry].push(key);
                            }
                        }
                        pending.extend(callers.get(&entry).into_iter().flatten());
                    }
                }
            }
        }
        Ok(())
    }

    /// Keeps the entries that the first still reaches.
    fn reachable(&self, mirror: &mut Mirror) -> Checked<Patterns> {
        // The old number of each entry that is kept, and the inverse.
        let mut order = vec![0];
        let mut numbers = FxHashMap::from_iter([(0, 0)]);
        let mut visits = Vec::new();
        while let Some(&entry) = order.get(visits.len()) {
            let mut own = Vec::new();
            for (key, mut point, written) in self.points_of(mirror, entry)? {
                let (target, pattern) = match &key {
                    Key::Call(tokens) => {
                        let callee = self.numbers[tokens];
                        let number = *numbers.entry(callee).or_insert(order.len());
                        if number == order.len() {
                            order.push(callee);
                        }
                        (number, &self.entries[callee].call)
                    }
                    Key::Exit(key) => {
                        let at = self.exits[entry]
                            .iter()
                            .position(|known| known == key)
                            .expect("the table is closed");
                        (at, &self.entries[entry].answers[at])
                    }
                };
                for (callee, ..) in &mut point.solved {
                    *callee = numbers[callee];
                }
                let values = matching(&mirror.signature.terms, pattern.atom, point.atom)
                    .expect("the table is closed");
                let bounds = |&goal| self.norms.bounds(&mirror.signature.terms, goal);
                own.push(Visit {
                    bounds: point.computed.iter().flat_map(bounds).collect(),
                    point,
                    written,
                    is_call: matches!(key, Key::Call(_)),
                    target,
                    values,
                });
            }
            visits.push(own);
        }
        Ok(Patterns {
            entries: order
                .iter()
                .map(|&entry| self.entries[entry].clone())
                .collect(),
            visits,
        })
    }
}

/// `call` has a variable for each argument.
pub fn patterns(
    mirror: &mut Mirror,
    (call, inputs): (Term, &[bool]),
    norms: &Norms,
    precision: Precision,
    deadline: &Deadline,
) -> Checked<Patterns> {
    let mut table = PatternTable {
        norms,
        precision,
        entries: Vec::new(),
        numbers: FxHashMap::default(),
        exits: Vec::new(),
    };
    let rigid = inputs
        .iter()
        .map(|&is_input| if is_input { GROUND } else { 0 })
        .collect();
    table.add(Pattern {
        atom: call,
        rigid,
        kinds: Vec::new(),
        forms: Vec::new(),
    });
    table.close(mirror, deadline)?;
    table.reachable(mirror)
}
