//! Finds what a query can reach, and what the compiler must know of all that before it starts.
//!
//! It walks the goal, then the clauses of each predicate that it has met, and so on. From `q -o p`
//! and `p :- q, once r`, it learns that `q` is assumed as a resource, that `p` calls `q` and `r`
//! and prunes, and that no forward rule is needed. It looks at no term, so it errs only toward
//! "may".

use super::catalogue::Catalogue;
use crate::engine::code::FamilyId;
use crate::limits::deep;
use crate::logic::{Constant, Modality, Node, Program, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// What a goal does by itself, apart from what its callees do.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    pub calls: FxHashSet<FamilyId>,
    /// It uses `once`, or calls a deterministic predicate.
    pub prunes: bool,
    /// It enters the monad.
    pub saturates: bool,
    /// It makes linear or affine assumptions, or absorbs them with `⊤`.
    pub handles_resources: bool,
}

/// What the query may do with one family.
#[derive(Clone, Debug, Default)]
pub struct Usage {
    pub constant: Option<Constant>,
    /// There can be hypotheses of it.
    pub is_assumed: bool,
    /// Some hypothesis of it is linear or affine.
    pub is_resource: bool,
    /// A forward rule concludes an unrestricted atom of it.
    pub is_saturated: bool,
    /// Some clause of it, local or not, has a premise.
    pub has_premises: bool,
    /// Some hypothesis of it is more than an atom.
    pub has_local_clauses: bool,
    /// Of all its clauses together.
    pub effects: Effects,
}

#[derive(Default)]
pub struct Reachable {
    /// By [`FamilyId`], in the order in which they were met.
    pub families: Vec<Usage>,
    numbers: FxHashMap<Constant, FamilyId>,
    /// Some hypothesis is linear or affine.
    pub has_resources: bool,
    /// Some goal enters the monad.
    pub has_phases: bool,
    /// Some forward rule concludes an unrestricted formula that is not an atom.
    pub compares_formulas: bool,
}

/// How a clause comes to be.
#[derive(Clone, Copy, PartialEq)]
enum Provenance {
    Program,
    Assumed(Modality),
    Concluded(Modality),
}

impl Effects {
    pub fn add(&mut self, other: &Effects) {
        self.calls.extend(&other.calls);
        self.prunes |= other.prunes;
        self.saturates |= other.saturates;
        self.handles_resources |= other.handles_resources;
    }
}

impl Reachable {
    pub fn new(program: &mut Program, catalogue: &Catalogue, goal: Term) -> Self {
        let mut reachable = Reachable {
            families: vec![Usage::default()],
            ..Reachable::default()
        };
        reachable.goal(program, goal, &mut Effects::default());
        for &(constant, modality) in &catalogue.resources {
            let formula = program[constant].classifier;
            reachable.clause(program, formula, Provenance::Assumed(modality));
        }
        // The list of families grows as their clauses are walked. Its first is no predicate.
        let mut next = 1;
        let mut has_walked_rules = false;
        loop {
            let clauses = if let Some(usage) = reachable.families.get(next) {
                next += 1;
                catalogue.clauses(usage.constant)
            } else if reachable.has_phases && !has_walked_rules {
                has_walked_rules = true;
                catalogue.clauses(None)
            } else {
                return reachable;
            };
            for &clause in clauses {
                let formula = program[clause].classifier;
                reachable.clause(program, formula, Provenance::Program);
            }
        }
    }

    /// The number of a predicate, which is added if it is new.
    pub fn family(&mut self, constant: Constant) -> FamilyId {
        *self.numbers.entry(constant).or_insert_with(|| {
            self.families.push(Usage {
                constant: Some(constant),
                ..Usage::default()
            });
            self.families.len() as FamilyId - 1
        })
    }

    /// Everything that solving with these effects may do, through callees too.
    pub fn closure(&self, mut effects: Effects) -> Effects {
        let mut pending: Vec<_> = effects.calls.iter().copied().collect();
        while let Some(family) = pending.pop() {
            let own = &self.families[family as usize].effects;
            pending.extend(own.calls.difference(&effects.calls));
            effects.add(own);
        }
        effects
    }

    /// Walks a goal, and adds what it does to `effects`.
    pub fn goal(&mut self, program: &mut Program, goal: Term, effects: &mut Effects) {
        let goal = program.expose(goal);
        deep(|| match program.terms.node(goal) {
            Node::Root(..) => {
                let family = program.search_target(goal).expect("an atom has a family");
                effects.prunes |= program[family].deterministic;
                effects.calls.insert(self.family(family));
            }
            Node::Pi(domain, body) => {
                if program.is_implication(domain, body) {
                    self.clause(program, domain, Provenance::Assumed(Modality::Unrestricted));
                }
                self.goal(program, body, effects);
            }
            Node::Lolli(antecedent, body) => {
                effects.handles_resources |=
                    self.inversion(program, antecedent, Provenance::Assumed);
                self.goal(program, body, effects);
            }
            Node::With(left, right) | Node::Tensor(left, right) | Node::Plus(left, right) => {
                self.goal(program, left, effects);
                self.goal(program, right, effects);
            }
            node @ (Node::Exists(_, body)
            | Node::Bang(body)
            | Node::Affine(body)
            | Node::Once(body)
            | Node::Monad(body)) => {
                effects.prunes |= matches!(node, Node::Once(_));
                effects.saturates |= matches!(node, Node::Monad(_));
                self.has_phases |= effects.saturates;
                self.goal(program, body, effects);
            }
            Node::If(a, b, c) | Node::SoftIf(a, b, c) => {
                effects.prunes = true;
                for part in [a, b, c] {
                    self.goal(program, part, effects);
                }
            }
            Node::Findall(_, body, _) | Node::Captured(body, _) => {
                effects.prunes = true;
                self.goal(program, body, effects);
            }
            Node::Cut => effects.prunes = true,
            Node::Top => effects.handles_resources = true,
            _ => {}
        });
    }

    /// Walks an antecedent or a conclusion. Says whether it adds or absorbs a resource.
    fn inversion(
        &mut self,
        program: &mut Program,
        formula: Term,
        provenance: fn(Modality) -> Provenance,
    ) -> bool {
        let (clause, modality) = match program.terms.node(formula) {
            Node::Tensor(left, right) | Node::Plus(left, right) => {
                return deep(|| {
                    // Not `||`, since both sides must be walked.
                    self.inversion(program, left, provenance)
                        | self.inversion(program, right, provenance)
                });
            }
            Node::Exists(_, body) => return deep(|| self.inversion(program, body, provenance)),
            Node::Zero => return true,
            Node::One | Node::Write(_) | Node::Newline | Node::WriteContext => return false,
            Node::Bang(clause) => (clause, Modality::Unrestricted),
            Node::Affine(clause) => (clause, Modality::Affine),
            _ => (formula, Modality::Linear),
        };
        self.clause(program, clause, provenance(modality));
        modality != Modality::Unrestricted
    }

    /// Walks a clause, and credits each of its heads with the effects of the premises before it.
    fn clause(&mut self, program: &mut Program, clause: Term, provenance: Provenance) {
        let clause = program.expose(clause);
        let is_atom = matches!(program.terms.node(clause), Node::Root(..));
        let is_resource = match provenance {
            Provenance::Program => false,
            Provenance::Assumed(used) | Provenance::Concluded(used) => {
                used != Modality::Unrestricted
            }
        };
        let is_compared = provenance == Provenance::Concluded(Modality::Unrestricted);
        self.has_resources |= is_resource;
        self.compares_formulas |= is_compared && !is_atom;
        // The effects are `None` until a premise has been passed.
        let mut pending = vec![(clause, None::<Effects>)];
        while let Some((formula, mut effects)) = pending.pop() {
            let formula = program.expose(formula);
            match program.terms.node(formula) {
                Node::Pi(domain, body) if !program.is_implication(domain, body) => {
                    pending.push((body, effects))
                }
                Node::Pi(premise, body) | Node::Lolli(premise, body) => {
                    self.goal(program, premise, effects.get_or_insert_default());
                    pending.push((body, effects));
                }
                Node::With(left, right) => {
                    pending.extend([(left, effects.clone()), (right, effects)])
                }
                Node::Monad(conclusion) => {
                    self.inversion(program, conclusion, Provenance::Concluded);
                }
                Node::Root(..) => {
                    let family = self.family(
                        program
                            .search_target(formula)
                            .expect("an atom has a family"),
                    );
                    let usage = &mut self.families[family as usize];
                    usage.is_assumed |= provenance != Provenance::Program;
                    usage.is_resource |= is_resource;
                    usage.is_saturated |= is_compared && is_atom;
                    usage.has_local_clauses |= provenance != Provenance::Program && !is_atom;
                    usage.has_premises |= effects.is_some();
                    if let Some(effects) = &effects {
                        usage.effects.add(effects);
                    }
                }
                _ => {}
            }
        }
    }
}
