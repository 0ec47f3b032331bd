//! `exhaustive` claims: a table of calls and answers that is closed under the rules.
//!
//! The table is a guess at all that each call can give. It is *closed* if walking a call's rules,
//! with the table's answers for their atoms, makes only calls and gives only answers that it has.
//! Then it misses nothing, by induction on proofs. With the one rule `p ← p`, the table that gives
//! `p` no answer is closed, so `p` is unprovable although search for it never ends.
//!
//! The query is walked in the same way, and each of its exits must be an instance of a listed
//! answer. The rules are in `certs/HORN.md`.

use crate::claims::horn::bindings::{Closure, matching, tuple};
use crate::claims::horn::conditions::Conditions;
use crate::claims::horn::rules::Rules;
use crate::claims::horn::walk::{Path, Visitor, walk};
use crate::fault::{Checked, ensure, reject};
use crate::kernel::query::Query;
use crate::kernel::signature::Signature;
use crate::kernel::term::{Term, Terms};
use crate::report::Claim;
use crate::report::notation::Notation;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// A query's answers, as tuples.
pub struct Listed {
    all: FxHashSet<Term>,
    /// Those that can cover another answer than themselves.
    with_variables: Vec<Term>,
}

impl Listed {
    /// `values` holds those of `count` answers, one after the other.
    pub fn new(signature: &mut Signature, values: &[Term], count: usize) -> Checked<Self> {
        let values = signature.first_order(values)?;
        let terms = &mut signature.terms;
        terms.fuel.spend(count);
        let width = values.len() / count.max(1);
        let mut all = FxHashSet::default();
        let mut with_variables = Vec::new();
        for at in 0..count {
            let answer = tuple(terms, &values[at * width..][..width]);
            if all.insert(answer) && terms.parameters(answer) > 0 {
                with_variables.push(answer);
            }
        }
        Ok(Listed {
            all,
            with_variables,
        })
    }

    /// Whether a tuple is an instance of one of the answers.
    pub fn covers(&self, terms: &Terms, answer: Term) -> bool {
        self.all.contains(&answer)
            || self
                .with_variables
                .iter()
                .any(|&it| matching(terms, it, answer).is_some())
    }
}

/// The `table` records of a section so far.
#[derive(Default)]
pub struct Table {
    /// In the order of the file, so that the same error is always reported first.
    calls: Vec<Term>,
    answers: FxHashMap<Term, Rc<[Term]>>,
}

/// Demands that the table is closed under the rules of one call.
struct Closed<'a, F> {
    table: &'a Table,
    /// Demands that an answer of the call being walked is there.
    has: F,
}

impl<F: FnMut(&mut Signature, Term) -> Checked> Visitor for Closed<'_, F> {
    fn call(&mut self, path: &mut Path, atom: Closure) -> Checked<(usize, Rc<[Term]>)> {
        let atom = path.bindings.canonical(&mut path.signature.terms, atom);
        let Some(answers) = self.table.answers.get(&atom) else {
            reject!("the table lacks the call {}", path.signature.show(atom))
        };
        // Only a measure needs the entry's number.
        Ok((0, answers.clone()))
    }

    fn exit(&mut self, path: &mut Path) -> Checked {
        let answer = path
            .bindings
            .canonical(&mut path.signature.terms, (path.call, 0));
        (self.has)(path.signature, answer)
    }
}

impl Table {
    /// Takes a `table` or `table-rows` record.
    pub fn entry(&mut self, signature: &Signature, call: Term, answers: Vec<Term>) -> Checked {
        ensure!(
            self.answers.insert(call, answers.into()).is_none(),
            "the table has {} twice",
            signature.show(call)
        );
        self.calls.push(call);
        Ok(())
    }

    /// Reads an `exhaustive` record, and returns what it states.
    pub fn exhaustive(
        &self,
        signature: &mut Signature,
        rules: &mut Rules,
        notation: &Notation,
        query: &Query,
    ) -> Checked<Claim> {
        let mut conditions = Conditions::default();
        for &call in &self.calls {
            let known: FxHashSet<&Term> = self.answers[&call].iter().collect();
            let has = |signature: &mut Signature, answer| {
                ensure!(
                    known.contains(&answer),
                    "the table lacks the answer {}",
                    signature.show(answer)
                );
                Ok(())
            };
            let procedure = rules.of(signature, call)?;
            conditions.note(signature, call, &procedure);
            walk(
                signature,
                &procedure,
                call,
                &mut Closed { table: self, has },
            )?;
        }
        let listed = Listed::new(signature, &query.values, query.answers)?;
        let has = |signature: &mut Signature, answer| {
            if !listed.covers(&signature.terms, answer) {
                let mut values = Vec::new();
                signature
                    .terms
                    .for_each_part(answer, |value, _| values.push(value));
                let goal = signature.terms.instantiate(query.body, &values);
                reject!("no answer covers {}", signature.show(goal))
            }
            Ok(())
        };
        let count = query.domains.len();
        let variables = signature.terms.variables(count);
        let call = tuple(&mut signature.terms, &variables);
        let procedure = signature.query_rules(query.body, count)?;
        conditions.note(signature, call, &procedure);
        walk(
            signature,
            &procedure,
            call,
            &mut Closed { table: self, has },
        )?;
        let said = |goal: String| match query.answers {
            0 => format!("{goal} has no answer"),
            count => format!("every answer to {goal} is an instance of the {count} above"),
        };
        Ok(Claim::new(
            "exhaustive",
            said(signature.show(query.formula)),
            said(notation.goal(signature, query)),
            conditions.sentences(signature),
        ))
    }
}
