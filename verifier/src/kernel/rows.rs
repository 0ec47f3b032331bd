//! Rows: closed atoms, each proved by one clause from earlier rows. The rules are in
//! `certs/FORMAT.md`, "Rows".
//!
//! A row is a focus whose terms are left out. With the clause
//! `Πx. Πy. Πz. path x y ⊗ edge y z ⊸ path x z` and the rows `path a b` and `edge b c`, the values
//! `a`, `b` and `c` are read off those rows, and the new row is `path a c`. Reading them off is only
//! a guess. They are then checked as the terms of a spine are, so no row rests on the guess.
//!
//! A row is checked as it is read, and only its atom is kept. It uses no hypothesis.

use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::signature::{Class, Constant, Modality, Signature};
use crate::kernel::term::{Head, Node, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

/// What a focus on a clause meets, from the outside in. A formula is under all binders before it.
#[derive(Clone, Copy)]
enum Part {
    /// A `Π`, with its type.
    Variable(Term),
    /// The binder of an implication, which nothing mentions.
    Unused,
    Atom(Term),
    BuiltIn(Term),
}

struct Clause {
    parts: Vec<Part>,
    head: Term,
}

/// The rows of one section.
#[derive(Default)]
pub struct Rows {
    atoms: Vec<Term>,
    clauses: FxHashMap<Constant, Clause>,
    /// With `guesses` and `values`, kept for their buffers.
    premises: Vec<Term>,
    guesses: Vec<Option<Term>>,
    values: Vec<Term>,
}

/// Takes a value from an atom for each variable that is a whole argument of the pattern, and has
/// none yet. The innermost variable is the last.
pub fn guess(terms: &Terms, pattern: Term, atom: Term, guesses: &mut [Option<Term>]) {
    let (Some((_, patterns)), Some((_, arguments))) =
        (terms.as_constant(pattern), terms.as_constant(atom))
    else {
        return;
    };
    terms.fuel.spend(patterns.len());
    for (&pattern, &argument) in patterns.iter().zip(arguments) {
        if let Node::Root(Head::Bound(index), spine) = terms.node(pattern)
            && spine.is_empty()
            && let Some(guess) = guesses.iter_mut().nth_back(index as usize)
        {
            guess.get_or_insert(argument);
        }
    }
}

impl Signature {
    /// Takes a clause apart.
    fn row_clause(&self, constant: Constant) -> Checked<Clause> {
        ensure!(
            self[constant].class == Class::Clause(Modality::Unrestricted),
            "{} is not an unrestricted clause",
            self.name(constant)
        );
        let mut parts = Vec::new();
        let mut formula = self[constant].classifier;
        loop {
            self.terms.fuel.spend(1);
            formula = match self.terms.node(formula) {
                Node::Pi(domain, body) if self.is_implication(domain, body) => {
                    self.row_premise(constant, domain, &mut parts)?;
                    parts.push(Part::Unused);
                    body
                }
                Node::Pi(domain, body) => {
                    parts.push(Part::Variable(domain));
                    body
                }
                Node::Lolli(premise, body) => {
                    self.row_premise(constant, premise, &mut parts)?;
                    body
                }
                Node::Root(Head::Const(_), _) => break,
                _ => reject!("{} does not end in one atom", self.name(constant)),
            }
        }
        Ok(Clause {
            parts,
            head: formula,
        })
    }

    /// Adds the atoms and built-in goals of a premise, from left to right.
    fn row_premise(&self, clause: Constant, premise: Term, parts: &mut Vec<Part>) -> Checked {
        self.terms.fuel.spend(1);
        match self.terms.node(premise) {
            Node::Tensor(left, right) => {
                self.row_premise(clause, left, parts)?;
                self.row_premise(clause, right, parts)?;
            }
            Node::Bang(inner) => self.row_premise(clause, inner, parts)?,
            Node::Root(Head::Const(_), _) => parts.push(Part::Atom(premise)),
            Node::Equal(..) | Node::Compare(..) => parts.push(Part::BuiltIn(premise)),
            _ => reject!("{} has a premise that no row can meet", self.name(clause)),
        }
        Ok(())
    }

    /// Demands that a row is `[values]pattern`.
    pub fn is_row(&mut self, pattern: Term, values: &[Term], row: Term) -> Checked {
        ensure!(
            self.convertible_under(pattern, values, row),
            "the row is {}, not {}",
            self.show(row),
            self.show_under(pattern, values)
        );
        Ok(())
    }

    /// Adds a guess to `values`, if there is one and it has the type `[values]domain`.
    pub fn row_value(
        &mut self,
        guess: Option<Term>,
        domain: Term,
        values: &mut Vec<Term>,
    ) -> Checked {
        let Some(value) = guess else {
            reject!("no row gives a value to a variable")
        };
        self.check(value, domain, values)?;
        values.push(value);
        Ok(())
    }
}

impl Rows {
    /// Reads a field that is the number of a row.
    pub fn atom(&self, fields: &mut Fields) -> Checked<Term> {
        let number = fields.natural()?;
        let Some(&atom) = self.atoms.get(number as usize) else {
            reject!("row {number} is not an earlier row")
        };
        Ok(atom)
    }

    /// Reads a `row` record, and returns the atom that it proves.
    pub fn row(&mut self, signature: &mut Signature, fields: &mut Fields) -> Checked<Term> {
        let constant = signature.constant(fields)?;
        self.premises.clear();
        while !fields.is_empty() {
            self.premises.push(self.atom(fields)?);
        }
        let clause = match self.clauses.entry(constant) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(signature.row_clause(constant)?),
        };
        signature.terms.fuel.spend(clause.parts.len());
        let atoms = clause.parts.iter().filter(|it| matches!(it, Part::Atom(_)));
        ensure!(
            atoms.count() == self.premises.len(),
            "{} needs one row for each atom among its premises",
            signature.name(constant)
        );

        self.guesses.clear();
        let mut used = 0;
        for &part in &clause.parts {
            match part {
                Part::Variable(_) | Part::Unused => self.guesses.push(None),
                Part::Atom(pattern) => {
                    let row = self.premises[used];
                    guess(&signature.terms, pattern, row, &mut self.guesses);
                    used += 1;
                }
                Part::BuiltIn(_) => {}
            }
        }

        let values = &mut self.values;
        values.clear();
        used = 0;
        for &part in &clause.parts {
            match part {
                Part::Variable(domain) => {
                    signature.row_value(self.guesses[values.len()], domain, values)?
                }
                // Any term keeps the indices right.
                Part::Unused => values.push(signature[constant].classifier),
                Part::Atom(pattern) => {
                    signature.is_row(pattern, values, self.premises[used])?;
                    used += 1;
                }
                Part::BuiltIn(goal) => signature.built_in(goal, values)?,
            }
        }
        // A `comparison` clause never gets here, since no row gives its variables a value.
        let atom = signature.terms.instantiate(clause.head, values);
        signature.demand_uncut(atom)?;
        self.atoms.push(atom);
        Ok(atom)
    }
}
