//! Backward `loops` claims: a call leads into a set of calls, each of which leads back into the
//! set.
//!
//! The set is an atom, with a [`Kind`] for each variable. A *stem* of resolution steps leads from
//! the claimed call into it. A *cycle* of steps is then run once, on the atom itself, and stands
//! for a run from each member. With the rule `p X ← p (s X)`, the set is `p ?0` for any term, and
//! one step leads to `p (s ?0)`, which is in the set again.
//!
//! It is enough that the call which is reached has an instance in the set, since a call has every
//! derivation that its instances have. The rules are in `certs/AUDIT.md`, "Backward loops".

use crate::claims::horn::bindings::{Bindings, Closure, Numbering, instance, matching};
use crate::claims::horn::conditions::{INTEGER_ARITHMETIC, NO_ERROR, OCCURS_CHECK};
use crate::claims::horn::rules::Rules;
use crate::fault::{Checked, ensure, reject};
use crate::format::record::Fields;
use crate::kernel::node::Nodes;
use crate::kernel::signature::{Role, Signature};
use crate::kernel::term::{Head, Node, Term, Terms};
use crate::kernel::typing::Judgment;
use crate::report::Claim;
use crate::report::notation::Notation;

/// What a variable of a recurring call stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Any term.
    Any,
    /// Any ground term.
    Ground,
    /// Itself: an unbound variable.
    Unbound,
    /// This ground term, under any number of layers.
    Tower(Term),
}

/// A set of calls, and the steps that lead from each to another.
#[derive(Clone)]
pub struct Recurrence {
    /// The calls are its instances. It is canonical.
    pub atom: Term,
    /// For each variable of the atom.
    pub kinds: Vec<Kind>,
    /// The numbers of the rules that are used. With a `split`, for when that variable has no layer.
    pub cycle: Vec<u32>,
    /// A tower variable, the layer with the hole `?0`, and the steps for when the variable has a
    /// layer.
    pub split: Option<(u32, Term, Vec<u32>)>,
}

/// `[value/?name]term`
fn replace(terms: &mut Terms, term: Term, name: u32, value: Term) -> Term {
    let values = [terms.variables(name as usize), vec![value]].concat();
    instance(terms, term, &values)
}

/// Resolves the leftmost atom with each rule in turn. Returns the next call, and whether there was
/// arithmetic.
pub fn derive(
    (signature, rules): (&mut Signature, &mut Rules),
    bindings: &mut Bindings,
    call: Closure,
    steps: &[u32],
) -> Checked<(Closure, bool)> {
    // The leftmost goal is the last.
    let mut goals = vec![call];
    let mut steps = steps.iter();
    let mut computes = false;
    while let Some(goal) = goals.pop() {
        let Some((family, _)) = signature.terms.as_constant(goal.0) else {
            computes |= !matches!(signature.terms.node(goal.0), Node::Equal(..));
            ensure!(
                bindings.built_in(signature, goal) == Some(true),
                "a built-in goal of the loop does not hold"
            );
            continue;
        };
        // Search does not simply resolve such a call with each rule, so it may not take these
        // steps.
        let special = [Role::Tabled, Role::Deterministic, Role::Synchronous];
        ensure!(
            !special.into_iter().any(|role| signature[family].has(role)),
            "{} is tabled, deterministic or synchronous",
            signature.name(family)
        );
        let Some(&step) = steps.next() else {
            return Ok((goal, computes));
        };
        let procedure = rules.of(signature, goal.0)?;
        let Some(rule) = procedure.rules.get(step as usize) else {
            reject!("there is no rule {step}")
        };
        ensure!(
            rule.is_plain,
            "a rule of the loop has `once` or a defined family"
        );
        let offset = bindings.fresh(&signature.terms, rule.variables);
        ensure!(
            bindings.unify(&signature.terms, goal, (rule.head, offset)),
            "rule {step} does not apply"
        );
        signature.terms.fuel.spend(rule.body.len());
        goals.extend(rule.body.iter().rev().map(|&literal| (literal, offset)));
    }
    reject!("the derivation ends")
}

/// Whether the variables are unbound and not yet numbered. They get the next numbers.
fn are_distinct(
    terms: &mut Terms,
    bindings: &Bindings,
    variables: &[u32],
    numbering: &mut Numbering,
) -> bool {
    variables.iter().all(|&variable| {
        let next = terms.root(Head::Param(numbering.len() as u32), &[]);
        bindings.values(terms, variable, 1, numbering) == [next]
    })
}

impl Recurrence {
    /// Reads `P kind… list(step) [x L list(step)]`.
    fn read(signature: &mut Signature, nodes: &Nodes, fields: &mut Fields) -> Checked<Recurrence> {
        let atom = signature.canonical_atom(nodes.term(fields)?)?;
        let count = signature.terms.parameters(atom);
        let mut term = |fields: &mut Fields, variables| {
            let term = signature.canonical_atom(nodes.term(fields)?)?;
            ensure!(
                signature.terms.parameters(term) == variables,
                "a base has no variable, and a layer has one"
            );
            Ok(term)
        };
        let mut kinds = Vec::new();
        for _ in 0..count {
            kinds.push(match fields.text()? {
                "any" => Kind::Any,
                "ground" => Kind::Ground,
                "unbound" => Kind::Unbound,
                "tower" => Kind::Tower(term(fields, 0)?),
                other => reject!("{other:?} is not a kind of variable"),
            });
        }
        let cycle = fields.list(Fields::natural)?;
        let mut split = None;
        if !fields.is_empty() {
            let name = fields.natural()?;
            let layer = term(fields, 1)?;
            split = Some((name, layer, fields.list(Fields::natural)?));
        }
        Ok(Recurrence {
            atom,
            kinds,
            cycle,
            split,
        })
    }

    /// Whether the term is the base under some layers.
    fn is_tower(&self, terms: &Terms, mut term: Term, base: Term) -> bool {
        while term != base {
            let Some((_, layer, _)) = self.split else {
                return false;
            };
            match matching(terms, layer, term).as_deref() {
                // A layer that is only its hole would be taken off for ever.
                Some(&[inner]) if inner != term => term = inner,
                _ => return false,
            }
        }
        true
    }

    /// Whether the term is a tower on `base` whatever towers its variables are, by induction on
    /// their layers. Variable `n` is a tower on `bases[n]`, if that is there.
    fn is_member(&self, terms: &mut Terms, term: Term, base: Term, bases: &[Term]) -> bool {
        let Some((_, layer, _)) = self.split else {
            return false;
        };
        let mut lowest = term;
        for (name, &own) in (0..).zip(bases) {
            let variable = terms.root(Head::Param(name), &[]);
            let layered = replace(terms, layer, 0, variable);
            let higher = replace(terms, term, name, layered);
            if !self.is_tower(terms, higher, term) {
                return false;
            }
            lowest = replace(terms, lowest, name, own);
        }
        self.is_tower(terms, lowest, base)
    }

    /// The variables of a kind, moved by an offset.
    fn variables(&self, offset: u32, wanted: fn(&Kind) -> bool) -> Vec<u32> {
        (offset..)
            .zip(&self.kinds)
            .filter(|(_, kind)| wanted(kind))
            .map(|(name, _)| name)
            .collect()
    }

    /// Demands that the call has an instance in the set. If `repeats`, the first variables are
    /// those of the set: the *old* ones. The conditions are numbered as in the specification.
    fn arrive(
        &self,
        terms: &mut Terms,
        bindings: &mut Bindings,
        call: Closure,
        repeats: bool,
    ) -> Checked {
        let copy = bindings.rename(terms, self.atom);
        ensure!(
            bindings.unify(terms, call, copy),
            "the call does not come back"
        );
        let old = |wanted| {
            if repeats {
                self.variables(0, wanted)
            } else {
                Vec::new()
            }
        };
        let new = |wanted| self.variables(copy.1, wanted);
        let is_tower = |kind: &Kind| matches!(kind, Kind::Tower(_));

        // 1. The steps must apply whatever the old variables stand for, so none may be bound. They
        // are numbered towers first, and all that are ground come below `ground`.
        let mut fixed = old(is_tower);
        fixed.extend(old(|kind| *kind == Kind::Ground));
        let ground = fixed.len() as u32;
        fixed.extend(old(|kind| *kind == Kind::Any));
        let numbering = &mut Numbering::default();
        ensure!(
            are_distinct(terms, bindings, &fixed, numbering),
            "the loop binds a variable that stands for any term"
        );
        // An unbound variable may occur in the value of an `any`, so it must not get that value.
        let mut in_unbound = Numbering::default();
        for name in old(|kind| *kind == Kind::Unbound) {
            bindings.values(terms, name, 1, &mut in_unbound);
        }
        let is_any = |variable| {
            numbering
                .get(variable)
                .is_some_and(|&number| number >= ground)
        };
        let is_apart = !in_unbound.keys().any(is_any);

        // 2. The new unbound variables are variables still, and shared with nothing.
        let unbound = new(|kind| *kind == Kind::Unbound);
        ensure!(
            is_apart && are_distinct(terms, bindings, &unbound, numbering),
            "the call comes back less general"
        );

        // 3. The new ground variables are made of old ones.
        for name in new(|kind| *kind == Kind::Ground) {
            let value = bindings.values(terms, name, 1, numbering)[0];
            ensure!(
                terms.parameters(value) <= ground,
                "an argument does not come back ground"
            );
        }

        // 4. The new towers are towers, given that the old ones are.
        let mut bases = Vec::new();
        for kind in &self.kinds {
            if let Kind::Tower(base) = *kind {
                bases.push(base);
            }
        }
        let old_bases = if repeats { &bases[..] } else { &[] };
        for (name, &base) in new(is_tower).into_iter().zip(&bases) {
            let value = bindings.values(terms, name, 1, numbering)[0];
            ensure!(
                self.is_member(terms, value, base, old_bases),
                "an argument does not come back as a tower"
            );
        }
        Ok(())
    }

    /// Demands that the steps lead from each call of this form back into the set. Returns whether
    /// they compute.
    fn repeat(
        &self,
        signature: &mut Signature,
        rules: &mut Rules,
        form: Term,
        steps: &[u32],
    ) -> Checked<bool> {
        ensure!(!steps.is_empty(), "a cycle has no step");
        let mut bindings = Bindings::default();
        bindings.fresh(&signature.terms, self.kinds.len() as u32);
        let (call, computes) = derive((signature, rules), &mut bindings, (form, 0), steps)?;
        let reached = bindings.canonical(&mut signature.terms, call);
        let is_instance = matching(&signature.terms, self.atom, reached).is_some();
        // A more general call would meet an unbound variable in an expression.
        let is_exact = is_instance && self.split.is_none() && !self.kinds.contains(&Kind::Unbound);
        ensure!(
            !computes || is_exact,
            "the loop does arithmetic on a generalised variable"
        );
        self.arrive(&mut signature.terms, &mut bindings, call, true)?;
        Ok(computes)
    }

    /// Demands that `stem` leads from the call into the set, and that the set is never left.
    /// Returns whether any step computes.
    pub fn check(
        &self,
        signature: &mut Signature,
        rules: &mut Rules,
        call: Term,
        stem: &[u32],
    ) -> Checked<bool> {
        rules.demand_known_goals(signature, call)?;
        // Rules forget linearity, and a loop could use a resource up.
        ensure!(
            signature.resources.is_empty(),
            "the program has linear or affine clauses"
        );
        let terms = &mut signature.terms;
        let cases = match &self.split {
            None => vec![(self.atom, &self.cycle)],
            Some((name, layer, steps)) => {
                let Some(&Kind::Tower(base)) = self.kinds.get(*name as usize) else {
                    reject!("?{name} is no tower")
                };
                let variable = terms.root(Head::Param(*name), &[]);
                let layered = replace(terms, *layer, 0, variable);
                vec![
                    (replace(terms, self.atom, *name, base), &self.cycle),
                    (replace(terms, self.atom, *name, layered), steps),
                ]
            }
        };
        let mut computes = false;
        for (form, steps) in cases {
            computes |= self.repeat(signature, rules, form, steps)?;
        }
        let mut bindings = Bindings::default();
        let call = bindings.rename(&signature.terms, call);
        let (call, stem_computes) = derive((signature, rules), &mut bindings, call, stem)?;
        let reached = bindings.canonical(&mut signature.terms, call);
        let is_instance = matching(&signature.terms, self.atom, reached).is_some();
        ensure!(
            !computes || is_instance,
            "the loop does arithmetic on a generalised variable"
        );
        self.arrive(&mut signature.terms, &mut bindings, call, false)?;
        Ok(computes || stem_computes)
    }
}

/// Reads a `loops` record, and returns what it states.
pub fn loops(
    signature: &mut Signature,
    rules: &mut Rules,
    nodes: &Nodes,
    notation: &Notation,
    fields: &mut Fields,
) -> Checked<Claim> {
    // Rules forget types too. A well-typed first call makes each step one that search can take.
    fields.list(|fields| signature.variable(nodes.term(fields)?))?;
    let call = signature.canonical_atom(nodes.term(fields)?)?;
    signature.judge(call, Judgment::Formula)?;
    signature.memory.leave(0);
    let Some((family, _)) = signature.terms.as_constant(call) else {
        reject!("a call is an atom")
    };
    let signs = signature.calling_pattern(family, fields)?;
    let shown = format!("{}({signs})", signature.name(family));
    let arguments = signature.terms.as_constant(call).map_or(&[][..], |it| it.1);
    let mut signed = signs.chars().zip(arguments);
    let fits =
        signed.all(|(sign, &argument)| sign == '*' || signature.terms.parameters(argument) == 0);
    ensure!(fits, "{} does not fit {shown}", signature.show(call));
    let stem = fields.list(Fields::natural)?;
    let recurrence = Recurrence::read(signature, nodes, fields)?;
    let computes = recurrence.check(signature, rules, call, &stem)?;
    let said = |call, calls| format!("{call}, which fits {calls}, has an infinite derivation");
    let statement = said(signature.show(call), shown);
    let text = said(
        notation.atoms(signature, &[("", call)]),
        notation.call(signature, family, signs, &[]).text,
    );
    let conditions = [
        Some(OCCURS_CHECK),
        computes.then_some(INTEGER_ARITHMETIC),
        Some(NO_ERROR),
    ];
    Ok(Claim::new(
        "loops",
        statement,
        text,
        conditions
            .into_iter()
            .flatten()
            .map(str::to_owned)
            .collect(),
    ))
}
