//! `terminates` claims by linear measures: a table of call patterns, each with a rank and with
//! patterns of answers.
//!
//! Each entry's rules are walked once. At each atom, the call must fit an entry whose rank is
//! lower. At each exit, the answer must fit one of the entry's own patterns, and meet its size
//! relations. Later atoms may then use those relations as facts.
//!
//! For `append [X|Xs] Ys [X|Zs] ← append Xs Ys Zs`, the entry `append A B C` with `A` rigid has the
//! rank `|A|`, which falls from `1 + |Xs|` to `|Xs|`. Its answers meet `|C| - |A| - |B| ≥ 0`. The
//! rules are in `certs/AUDIT.md`, "Linear measures".

pub mod foreign;
pub mod sizes;

use crate::claims::horn::bindings::{Closure, Numbering, matching};
use crate::claims::horn::conditions::{Conditions, FIRST_ORDER};
use crate::claims::horn::rules::Rules;
use crate::claims::horn::walk::{Path, Visitor, walk};
use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::node::Nodes;
use crate::kernel::signature::{Constant, Signature};
use crate::kernel::term::{Head, Term, Terms};
use crate::report::Claim;
use crate::report::notation::{Language, Notation};
use foreign::mentions_foreign_function;
use rustc_hash::FxHashSet;
use sizes::{GROUND, GROUND_BIT, Linear, MOST_NORMS, Norms, Rigidity};
use std::rc::Rc;

/// The instances of an atom in which each variable has a value of the given rigidity.
#[derive(Clone, PartialEq)]
pub struct Pattern {
    /// It is canonical.
    pub atom: Term,
    /// For each variable of the atom.
    pub rigid: Vec<Rigidity>,
    /// For each variable, the bits of `certs/CONTROL.md`, "Kinds". Linear measures have none.
    pub kinds: Vec<u8>,
    /// Of calls: their rank, in lexicographic order. Of answers: the forms that are at least 0.
    pub forms: Vec<Linear>,
}

impl Pattern {
    /// A rank must be fixed when the call is made, whatever is bound later.
    pub(super) fn demand_rigid_rank(&self, signature: &Signature) -> Checked {
        let mut sizes = self.forms.iter().flat_map(|form| form.coefficients.keys());
        let is_rigid = sizes
            .all(|&(norm, name)| self.rigid[name as usize] & (Norms::bit(norm) | GROUND_BIT) != 0);
        ensure!(
            is_rigid,
            "the rank of {} has a size that is not rigid",
            signature.show(self.atom)
        );
        Ok(())
    }
}

impl Norms {
    /// The values that make a pattern the atom. They must be as rigid as the pattern says.
    pub(super) fn fit(
        &self,
        signature: &Signature,
        pattern: &Pattern,
        atom: Term,
        known: &[Rigidity],
    ) -> Checked<Vec<Term>> {
        let Some(values) = matching(&signature.terms, pattern.atom, atom) else {
            reject!(
                "{} is not an instance of {}",
                signature.show(atom),
                signature.show(pattern.atom)
            )
        };
        for (&value, &wanted) in values.iter().zip(&pattern.rigid) {
            let is_rigid = wanted & !self.rigidity(&signature.terms, value, known) == 0;
            ensure!(
                is_rigid,
                "{} is not rigid in {}",
                signature.show(value),
                signature.show(atom)
            );
        }
        Ok(values)
    }
}

/// A row of the table.
#[derive(Clone)]
pub struct Entry {
    /// The calls that it covers, and their rank.
    pub call: Pattern,
    /// Each answer to such a call fits one of these.
    pub answers: Vec<Pattern>,
}

/// What is known where a rule makes a call, or ends.
#[derive(Clone)]
pub struct ProgramPoint {
    /// Where the rule comes from, for a prover's messages.
    #[cfg_attr(not(feature = "prover"), allow(dead_code))]
    pub clause: Option<Constant>,
    /// The call that is made, or the answer.
    pub atom: Term,
    /// The values of the caller's variables.
    pub caller: Vec<Term>,
    /// For each earlier atom: the entry, the answer, and the values of that answer's variables.
    pub solved: Vec<(usize, usize, Vec<Term>)>,
    /// The earlier arithmetic goals.
    pub computed: Vec<Term>,
    /// For each variable of those terms.
    pub rigid: Vec<Rigidity>,
}

impl ProgramPoint {
    /// What is known at `atom`, on a path that started from the pattern `caller`.
    pub fn new(
        path: &mut Path,
        atom: Closure,
        norms: &Norms,
        entries: &[Entry],
        caller: &Pattern,
    ) -> ProgramPoint {
        let terms = &mut path.signature.terms;
        let bindings = &path.bindings;
        terms.fuel.spend(path.solved.len());
        // All the terms share one numbering. The atom is first, so that it is canonical.
        let numbering = &mut Numbering::default();
        let atom = bindings.resolve(terms, atom, numbering);

        // Search got past the arithmetic goals, so their operands are ground.
        let mut known = Vec::new();
        let mut computed = Vec::new();
        for &goal in &path.computed {
            let goal = bindings.resolve(terms, goal, numbering);
            terms.for_each_part(goal, |operand, _| known.push((operand, GROUND)));
            computed.push(goal);
        }

        // The value of a pattern's variable is as rigid as the pattern says.
        let mut values = |pattern: &Pattern, offset| {
            let values = bindings.values(terms, offset, pattern.rigid.len() as u32, numbering);
            known.extend(values.iter().copied().zip(pattern.rigid.iter().copied()));
            values
        };
        let caller = values(caller, 0);
        let mut solved = Vec::new();
        for &(entry, answer, offset) in &path.solved {
            let pattern = &entries[entry].answers[answer];
            solved.push((entry, answer, values(pattern, offset)));
        }

        let mut rigid = vec![0; numbering.len()];
        for (term, bits) in known {
            norms.assume(terms, term, bits, &mut rigid);
        }
        ProgramPoint {
            clause: path.rule.clause,
            atom,
            caller,
            solved,
            computed,
            rigid,
        }
    }

    /// The size relations of the earlier atoms, and then the bounds of the earlier arithmetic.
    pub fn facts(&self, terms: &Terms, norms: &Norms, entries: &[Entry]) -> Vec<Linear> {
        let mut facts = Vec::new();
        for (entry, answer, values) in &self.solved {
            for form in &entries[*entry].answers[*answer].forms {
                facts.push(norms.substitute(terms, form, values));
            }
        }
        for &goal in &self.computed {
            facts.extend(norms.bounds(terms, goal));
        }
        facts
    }
}

/// The records of one measure so far.
#[derive(Default)]
pub struct Measure {
    norms: Norms,
    entries: Vec<Entry>,
    /// How many entries have had their `descent`.
    walked: usize,
    /// Whether an operand may be a number that is no integer, so that arithmetic gives no bounds.
    is_inexact: bool,
    conditions: Conditions,
}

/// Reads a field that chooses one of the items.
pub(super) fn item<'a, T>(
    items: &'a [T],
    what: &str,
    fields: &mut Fields,
) -> Checked<(usize, &'a T)> {
    let number = fields.natural()? as usize;
    let Some(item) = items.get(number) else {
        reject!("there is no {what} {number}")
    };
    Ok((number, item))
}

impl Measure {
    /// Reads a record of this family. `measured` returns the claim.
    pub fn record(
        &mut self,
        (signature, rules, nodes): (&mut Signature, &mut Rules, &Nodes),
        notation: &Notation,
        tag: &str,
        fields: &mut Fields,
    ) -> Checked<Option<Claim>> {
        match tag {
            "measured" => {
                return std::mem::take(self)
                    .measured(signature, notation, fields)
                    .map(Some);
            }
            "descent" => {
                if self.walked == 0 {
                    self.norms.note_constants(signature);
                    self.is_inexact = notation.language() == Language::Prolog
                        && self.builds_foreign_numbers(signature, rules)?;
                }
                let Some(entry) = self.entries.get(self.walked) else {
                    reject!("a `descent` has no `calls`")
                };
                let procedure = rules.of(signature, entry.call.atom)?;
                self.conditions.note(signature, entry.call.atom, &procedure);
                let mut descent = Descent {
                    measure: self,
                    entry,
                    fields,
                };
                walk(signature, &procedure, entry.call.atom, &mut descent)?;
                self.walked += 1;
            }
            // The table must not change once a walk has assumed it.
            _ if self.walked > 0 => reject!("`{tag}` follows a `descent`"),
            "norm" => {
                ensure!(
                    self.norms.weights.len() < MOST_NORMS,
                    "there are too many norms"
                );
                self.norms.push(signature.norm(fields)?);
            }
            "calls" => {
                let call = self.pattern(signature, nodes, fields)?;
                call.demand_rigid_rank(signature)?;
                self.entries.push(Entry {
                    call,
                    answers: Vec::new(),
                });
            }
            _ => {
                let answer = self.pattern(signature, nodes, fields)?;
                let Some(entry) = self.entries.last_mut() else {
                    reject!("a `returns` has no `calls`")
                };
                entry.answers.push(answer);
            }
        }
        Ok(None)
    }

    fn builds_foreign_numbers(
        &self,
        signature: &mut Signature,
        rules: &mut Rules,
    ) -> Checked<bool> {
        let mut seen = FxHashSet::default();
        for entry in &self.entries {
            let procedure = rules.of(signature, entry.call.atom)?;
            if mentions_foreign_function(signature, &procedure, &mut seen) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads `A r… form…`.
    fn pattern(
        &self,
        signature: &mut Signature,
        nodes: &Nodes,
        fields: &mut Fields,
    ) -> Checked<Pattern> {
        let atom = signature.canonical_atom(nodes.term(fields)?)?;
        let rigid =
            (0..signature.terms.parameters(atom)).map(|_| fields.integer().map(i64::cast_unsigned));
        let rigid: Vec<Rigidity> = rigid.collect::<Checked<_>>()?;
        let forms = fields.rest(|fields| self.norms.form(rigid.len(), fields))?;
        Ok(Pattern {
            atom,
            rigid,
            kinds: Vec::new(),
            forms,
        })
    }

    /// Demands that every entry was walked, and that one covers the calls in the claimed mode.
    fn measured(
        self,
        signature: &mut Signature,
        notation: &Notation,
        fields: &mut Fields,
    ) -> Checked<Claim> {
        ensure!(
            self.walked == self.entries.len(),
            "a `calls` has no `descent`"
        );
        let family = signature.constant(fields)?;
        let signs = signature.calling_pattern(family, fields)?;
        let known = Vec::from_iter(
            signs
                .chars()
                .map(|sign| if sign == '+' { GROUND } else { 0 }),
        );
        let variables = signature.terms.variables(known.len());
        let atom = signature.terms.root(Head::Const(family), &variables);
        let (_, entry) = item(&self.entries, "entry", fields)?;
        self.norms.fit(signature, &entry.call, atom, &known)?;
        let mut conditions = self.conditions.sentences(signature);
        conditions.push(FIRST_ORDER.to_owned());
        let said = |calls| format!("{calls} terminates by linear measures, with no hypotheses");
        let statement = said(format!("{}({signs})", signature.name(family)));
        let text = said(notation.call(signature, family, signs, &[]).text);
        let mut claim = Claim::new("terminates", statement, text, conditions);
        claim.ending.push((family.0, signs.to_owned()));
        Ok(claim)
    }
}

/// Walks one entry, and reads the choices for each call and each exit.
struct Descent<'a, 'b> {
    measure: &'a Measure,
    entry: &'a Entry,
    fields: &'a mut Fields<'b>,
}

impl Descent<'_, '_> {
    fn point(&self, path: &mut Path, atom: Closure) -> ProgramPoint {
        let Measure { norms, entries, .. } = self.measure;
        let mut point = ProgramPoint::new(path, atom, norms, entries, &self.entry.call);
        if self.measure.is_inexact {
            point.computed.clear();
        }
        point
    }
}

impl Visitor for Descent<'_, '_> {
    fn call(&mut self, path: &mut Path, atom: Closure) -> Checked<(usize, Rc<[Term]>)> {
        let Measure { norms, entries, .. } = self.measure;
        let point = self.point(path, atom);
        let signature = &*path.signature;
        let terms = &signature.terms;
        let (number, callee) = item(entries, "entry", self.fields)?;
        let values = self
            .measure
            .norms
            .fit(signature, &callee.call, point.atom, &point.rigid)?;
        // The layer `strict` must fall and be bounded below, and none before it may rise.
        let ranks = &self.entry.call.forms;
        let shared = ranks.len().min(callee.call.forms.len());
        let (strict, _) = item(&ranks[..shared], "rank", self.fields)?;
        let facts = point.facts(terms, norms, entries);
        for (position, (before, after)) in
            ranks[..=strict].iter().zip(&callee.call.forms).enumerate()
        {
            let before = norms.substitute(terms, before, &point.caller);
            let after = norms.substitute(terms, after, &values);
            let drop = before.clone().plus(-1, &after);
            let goals = if position < strict {
                vec![drop]
            } else {
                vec![drop.plus(-1, &Linear::constant(1)), before]
            };
            for goal in goals {
                let holds = goal.farkas(terms, &facts, self.fields)?;
                ensure!(
                    holds,
                    "the rank does not fall at the call {}",
                    signature.show(point.atom)
                );
            }
        }
        terms.fuel.spend(callee.answers.len());
        let answers = callee.answers.iter().map(|answer| answer.atom);
        Ok((number, answers.collect()))
    }

    fn exit(&mut self, path: &mut Path) -> Checked {
        let Measure { norms, entries, .. } = self.measure;
        let point = self.point(path, (path.call, 0));
        let signature = &*path.signature;
        let terms = &signature.terms;
        let (_, answer) = item(&self.entry.answers, "answer", self.fields)?;
        let values = self
            .measure
            .norms
            .fit(signature, answer, point.atom, &point.rigid)?;
        let facts = point.facts(terms, norms, entries);
        for form in &answer.forms {
            let goal = norms.substitute(terms, form, &values);
            let holds = goal.farkas(terms, &facts, self.fields)?;
            ensure!(
                holds,
                "the answer {} breaks a size relation",
                signature.show(point.atom)
            );
        }
        Ok(())
    }
}
