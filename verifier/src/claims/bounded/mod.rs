//! `terminates` claims about Prolog with cuts, integers and tables. The rules are in
//! `certs/CONTROL.md`, "Bounded search".
//!
//! The evidence is a table of call patterns with ranks, as for linear measures. `paths` walks an
//! entry's clauses, and learns from their cuts. `situation` gathers what is known at a call or an
//! exit, with the cases of `operators`. `check` reads the argument that a rank falls there, or by
//! `finite` that a table cannot grow for ever.

pub mod check;
mod finite;
mod operators;
pub mod paths;
pub mod situation;

use crate::claims::horn::conditions::FIRST_ORDER;
use crate::claims::horn::rules::Rules;
use crate::claims::measure::sizes::{GROUND, Linear, MOST_NORMS, Norms};
use crate::claims::measure::{Entry, Pattern, item};
use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::node::Nodes;
use crate::kernel::signature::Signature;
use crate::kernel::term::{Head, Term};
use crate::report::Claim;
use crate::report::notation::{Language, Notation};
use check::Checker;
use paths::Notes;

/// What is known of a term besides its rigidity, as a set of the bits below.
pub type Kinds = u8;
/// It is a part of a ground argument of the first call, or of a closed term that a walk meets.
pub const DRAWN: Kinds = 1;
/// It is an integer, and not just an expression that has one for its value.
pub const INTEGER: Kinds = 2;
/// It is an unbound variable that occurs in no other argument of a call.
pub const FRESH: Kinds = 4;

/// What an entry has besides its patterns.
#[derive(Clone, Default)]
pub struct Level {
    /// No call leads higher, and one that leads lower needs no rank.
    pub height: u32,
    /// Whether the calls at this height are finitely many, so that a tabled one needs no rank.
    pub is_finite: bool,
    /// Forms that are at least 0 for each of the entry's calls.
    pub invariant: Vec<Linear>,
}

/// The evidence, apart from the choices of the walks.
#[derive(Default)]
pub struct Table {
    /// As for linear measures.
    pub norms: Norms,
    /// As for linear measures.
    pub entries: Vec<Entry>,
    /// For each entry.
    pub levels: Vec<Level>,
    /// Whether every operand is an integer, so that arithmetic gives facts.
    pub is_integral: bool,
}

impl Table {
    /// Reads a record that builds the table.
    pub fn read(
        &mut self,
        signature: &mut Signature,
        term: &mut dyn FnMut(&mut Fields) -> Checked<Term>,
        tag: &str,
        fields: &mut Fields,
    ) -> Checked {
        match tag {
            "integral" => self.is_integral = true,
            "weights" => {
                let count = self.norms.weights.len();
                ensure!(count < MOST_NORMS, "there are too many norms");
                self.norms.push(signature.norm(fields)?);
            }
            "nests" => {
                let (outer, _) = item(&self.norms.weights, "norm", fields)?;
                let place = (signature.constant(fields)?, fields.natural()? as usize);
                let (inner, _) = item(&self.norms.weights, "norm", fields)?;
                self.norms.nest(outer, place, inner);
            }
            "entry" => {
                let call = self.pattern(signature, term, fields)?;
                call.demand_rigid_rank(signature)?;
                self.levels.push(Level {
                    height: fields.natural()?,
                    is_finite: item(&[false, true], "flag", fields)?.0 == 1,
                    invariant: fields.list(|it| self.norms.form(call.rigid.len(), it))?,
                });
                let answers = Vec::new();
                self.entries.push(Entry { call, answers });
            }
            _ => {
                let answer = self.pattern(signature, term, fields)?;
                ensure!(
                    !answer.kinds.contains(&FRESH),
                    "only a call has fresh variables"
                );
                let Some(entry) = self.entries.last_mut() else {
                    reject!("a `gives` has no `entry`")
                };
                entry.answers.push(answer);
            }
        }
        Ok(())
    }

    /// Reads `A (r k)… list(form)`.
    fn pattern(
        &self,
        signature: &mut Signature,
        term: &mut dyn FnMut(&mut Fields) -> Checked<Term>,
        fields: &mut Fields,
    ) -> Checked<Pattern> {
        let atom = signature.canonical_atom(term(fields)?)?;
        let (mut rigid, mut kinds) = (Vec::new(), Vec::new());
        for _ in 0..signature.terms.parameters(atom) {
            rigid.push(fields.integer()?.cast_unsigned());
            let bits = fields.natural()?;
            ensure!(bits <= FRESH.into(), "there is no kind {bits}");
            kinds.push(bits as Kinds);
        }
        let forms = fields.list(|fields| self.norms.form(rigid.len(), fields))?;
        Ok(Pattern {
            atom,
            rigid,
            kinds,
            forms,
        })
    }
}

/// The records of one claim so far.
#[derive(Default)]
pub struct Bounded {
    table: Table,
    /// How many entries have had their `paths`.
    walked: usize,
    notes: Notes,
}

impl Bounded {
    /// Reads a record of this family. `bounded` returns the claim.
    pub fn record(
        &mut self,
        (signature, rules, nodes): (&mut Signature, &mut Rules, &Nodes),
        notation: &Notation,
        tag: &str,
        fields: &mut Fields,
    ) -> Checked<Option<Claim>> {
        ensure!(
            notation.language() == Language::Prolog,
            "`{tag}` is only for Prolog"
        );
        match tag {
            "bounded" => {
                let claim = std::mem::take(self).claim(signature, notation, fields)?;
                return Ok(Some(claim));
            }
            "paths" => {
                let entry = self.walked;
                if entry == 0 {
                    self.table.norms.note_constants(signature);
                }
                let table = &self.table;
                ensure!(entry < table.entries.len(), "a `paths` has no `entry`");
                let mut checker = Checker {
                    table,
                    entry,
                    fields,
                };
                table.walk((signature, rules), entry, &mut self.notes, &mut checker)?;
                self.walked += 1;
            }
            // The table must not change once a walk has assumed it.
            _ if self.walked > 0 => reject!("`{tag}` follows a `paths`"),
            _ => (self.table).read(signature, &mut |it| nodes.term(it), tag, fields)?,
        }
        Ok(None)
    }

    /// Demands that every entry was walked, and that the first covers the calls in the mode.
    fn claim(
        self,
        signature: &mut Signature,
        notation: &Notation,
        fields: &mut Fields,
    ) -> Checked<Claim> {
        let table = &self.table;
        ensure!(
            self.walked == table.entries.len() && self.walked > 0,
            "an `entry` has no `paths`"
        );
        if let Some(foreign) = self.notes.foreign.filter(|_| table.is_integral) {
            reject!("an operand may be no integer, because of {foreign}")
        }
        let family = signature.constant(fields)?;
        let signs = signature.calling_pattern(family, fields)?;
        let is_input = Vec::from_iter(signs.chars().map(|sign| sign == '+'));
        let known = Vec::from_iter(is_input.iter().map(|&it| if it { GROUND } else { 0 }));
        let variables = signature.terms.variables(known.len());
        let atom = signature.terms.root(Head::Const(family), &variables);
        let first = &table.entries[0].call;
        // Only the atom itself has it for an instance, so the variables are the arguments.
        table.norms.fit(signature, first, atom, &known)?;
        let mut kinds = first.kinds.iter().zip(is_input);
        ensure!(
            kinds.all(|(&kinds, is_input)| kinds == 0 || (kinds == DRAWN && is_input))
                && table.levels[0].invariant.is_empty(),
            "the first entry demands more than the mode gives"
        );
        let mut conditions = self.notes.conditions.sentences(signature);
        conditions.push(FIRST_ORDER.to_owned());
        let said = |calls| format!("{calls} terminates as Prolog runs it");
        let statement = said(format!("{}({signs})", signature.name(family)));
        let text = said(notation.call(signature, family, signs, &[]).text);
        let mut claim = Claim::new("terminates", statement, text, conditions);
        claim.ending.push((family.0, signs.to_owned()));
        Ok(claim)
    }
}
