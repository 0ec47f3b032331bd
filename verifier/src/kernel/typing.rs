//! LF's typing judgments, with prenex type variables, and the well-formedness of formulas.
//!
//! Checking is bidirectional. The type of a root is inferred from its head (`H·Z ⇒ A`), and each
//! argument is checked against the domain that it meets (`M ⇐ A`). With
//! `cons : Πn:nat. vec n → vec (s n)`, the term `cons z nil` needs `z ⇐ nat` and `nil ⇐ vec z`, and
//! has the type `vec (s z)`.
//!
//! Binders are opened with parameters, so every judgment is about terms with no loose index.
//! Judgments are remembered, so a shared term is checked once.

use crate::fault::{Checked, ensure, reject};
use crate::kernel::signature::{Class, Signature};
use crate::kernel::term::{Head, Node, Term, VARIABLE_LIMIT};
use rustc_hash::FxHashMap;

/// Identifies one binding of a parameter. A name may be bound again with another type, but a stamp
/// is never used twice.
type Stamp = u64;

/// How many places `Memory::inferred` gains at a time.
const INFERRED_GROWTH: usize = 1024;

struct Parameter {
    name: u32,
    classifier: Term,
    stamp: Stamp,
}

/// What can be said of a term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Judgment {
    Type,
    /// A type that is built from sorts and type variables alone.
    Data,
    Kind,
    Formula,
    /// It has this type or kind.
    Has(Term),
}

/// The parameters in scope, and the judgments already made.
///
/// Names increase along the scope, so a judgment stands while its greatest parameter keeps its
/// binding.
#[derive(Default)]
pub struct Memory {
    /// Whether a clause has occurred in a term.
    pub(super) has_typed_clause: bool,
    scope: Vec<Parameter>,
    /// The last stamp that was given out.
    stamps: Stamp,
    /// The stamp of the empty scope.
    epoch: Stamp,
    /// By term: its type, and the stamp under which that was inferred.
    inferred: Vec<Option<(Term, Stamp)>>,
    judged: FxHashMap<(Term, Judgment), Stamp>,
    /// The results of conversion, which depend on no parameter's type.
    pub compared: FxHashMap<(Term, Term), bool>,
    /// What each application of an evaluated operator computes.
    pub literals: FxHashMap<Term, Option<Term>>,
    /// A stack of the arguments of the spines being checked, kept to save allocating.
    spare: Vec<Vec<Term>>,
}

impl Memory {
    /// Forgets every judgment, for when constants are forgotten or change their meaning.
    pub fn forget(&mut self) {
        self.stamps += 1;
        self.epoch = self.stamps;
        self.compared = FxHashMap::default();
        self.literals = FxHashMap::default();
    }

    pub fn depth(&self) -> usize {
        self.scope.len()
    }

    /// Ends the scope of the parameters after the first `depth`.
    pub fn leave(&mut self, depth: usize) {
        self.scope.truncate(depth);
    }

    /// The least name that a new parameter may have.
    pub fn next_name(&self) -> u32 {
        self.scope.last().map_or(0, |parameter| parameter.name + 1)
    }

    fn parameter(&self, name: u32) -> Checked<&Parameter> {
        match self
            .scope
            .binary_search_by_key(&name, |parameter| parameter.name)
        {
            Ok(position) => Ok(&self.scope[position]),
            Err(_) => reject!("parameter {name} is out of scope"),
        }
    }

    /// The stamp for a judgment, given [`super::term::Terms::parameters`] of its terms.
    #[inline]
    fn stamp(&self, parameters: u32) -> Checked<Stamp> {
        Ok(if parameters == 0 {
            self.epoch
        } else {
            self.parameter(parameters - 1)?.stamp
        })
    }
}

impl Signature {
    /// Brings a parameter into scope. Its classifier has been checked.
    pub fn bind(&mut self, name: u32, classifier: Term) -> Checked<Term> {
        ensure!(
            name >= self.memory.next_name(),
            "parameter {name} is not greater than those in scope"
        );
        ensure!(name < VARIABLE_LIMIT, "parameter {name} is out of range");
        self.memory.stamps += 1;
        self.memory.scope.push(Parameter {
            name,
            classifier,
            stamp: self.memory.stamps,
        });
        Ok(self.terms.root(Head::Param(name), &[]))
    }

    fn bind_next(&mut self, classifier: Term) -> Checked<Term> {
        self.bind(self.memory.next_name(), classifier)
    }

    /// Makes a judgment, or recalls it. A type in it has been checked.
    pub fn judge(&mut self, term: Term, judgment: Judgment) -> Checked {
        self.terms.fuel.spend(1);
        ensure!(
            self.terms.loose(term) == 0,
            "a bound variable has no binder"
        );
        let mut parameters = self.terms.parameters(term);
        if let Judgment::Has(classifier) = judgment {
            parameters = parameters.max(self.terms.parameters(classifier));
        }
        // This also refuses a term that a parameter opened below could capture.
        let stamp = self.memory.stamp(parameters)?;
        if self.memory.judged.get(&(term, judgment)) == Some(&stamp) {
            return Ok(());
        }
        let depth = self.memory.depth();
        let verdict = match judgment {
            Judgment::Has(classifier) => self.abstraction(term, classifier),
            _ => self.product(term, judgment),
        };
        self.memory.leave(depth);
        verdict?;
        self.memory.judged.insert((term, judgment), stamp);
        Ok(())
    }

    /// A declaration's classifier: `Πα:type` any number of times, then as `judge`.
    pub fn prenex(&mut self, classifier: Term, judgment: Judgment) -> Checked {
        ensure!(
            self.terms.parameters(classifier) == 0,
            "a declaration mentions a parameter"
        );
        ensure!(
            self.terms.loose(classifier) == 0,
            "a bound variable has no binder"
        );
        let mut body = classifier;
        let mut variables = Vec::new();
        while let Node::Pi(domain, rest) = self.terms.node(body)
            && self.terms.node(domain) == Node::Type
        {
            variables.push(self.bind_next(domain)?);
            body = rest;
        }
        let body = self.terms.instantiate(body, &variables);
        let verdict = self.judge(body, judgment);
        self.memory.leave(0);
        verdict
    }

    /// `Πx₁:A₁ … Πxₙ:Aₙ. B` is a type, a data type, a kind or a formula if `B` is. `n` may be 0.
    fn product(&mut self, mut term: Term, judgment: Judgment) -> Checked {
        let mut opened = Vec::new();
        while let Node::Pi(domain, body) = self.terms.node(term) {
            let domain = self.terms.instantiate(domain, &opened);
            let of_domain = match judgment {
                Judgment::Data => Judgment::Data,
                _ => Judgment::Type,
            };
            self.judge(domain, of_domain)?;
            opened.push(self.bind_next(domain)?);
            term = body;
        }
        let term = self.terms.instantiate(term, &opened);
        match (judgment, self.terms.node(term)) {
            (Judgment::Kind, Node::Type) => Ok(()),
            (Judgment::Type | Judgment::Data | Judgment::Formula, Node::Root(..)) => {
                self.atom(term, judgment)
            }
            (Judgment::Formula, _) => self.connective(term),
            (Judgment::Kind, _) => reject!("{} is not a kind", self.show(term)),
            _ => reject!("{} is not a type", self.show(term)),
        }
    }

    /// `a·Z : type`. A formula ends in a predicate, and a data type mentions none.
    fn atom(&mut self, atom: Term, judgment: Judgment) -> Checked {
        let kind = self.infer(atom)?;
        ensure!(
            self.terms.node(kind) == Node::Type,
            "{} is not a type",
            self.show(atom)
        );
        match judgment {
            Judgment::Formula => ensure!(
                self.is_provable(atom),
                "{} is data, not a formula",
                self.show(atom)
            ),
            Judgment::Data => match self.unfold_once(atom) {
                Some(unfolded) => self.judge(unfolded, judgment)?,
                None => ensure!(
                    !self.is_provable(atom),
                    "a type variable stands for the formula {}",
                    self.show(atom)
                ),
            },
            _ => {}
        }
        Ok(())
    }

    /// The formulas that are not LF types.
    fn connective(&mut self, formula: Term) -> Checked {
        match self.terms.node(formula) {
            Node::Top | Node::One | Node::Zero | Node::Cut => Ok(()),
            Node::Monad(a) | Node::Bang(a) | Node::Affine(a) | Node::Once(a) => {
                self.judge(a, Judgment::Formula)
            }
            Node::Lolli(a, b) | Node::With(a, b) | Node::Tensor(a, b) | Node::Plus(a, b) => {
                self.judge(a, Judgment::Formula)?;
                self.judge(b, Judgment::Formula)
            }
            Node::Exists(..) => {
                let mut body = formula;
                let mut opened = Vec::new();
                while let Node::Exists(domain, rest) = self.terms.node(body) {
                    let domain = self.terms.instantiate(domain, &opened);
                    self.judge(domain, Judgment::Type)?;
                    opened.push(self.bind_next(domain)?);
                    body = rest;
                }
                let body = self.terms.instantiate(body, &opened);
                self.judge(body, Judgment::Formula)
            }
            Node::Equal(at, left, right) => {
                self.judge(at, Judgment::Type)?;
                self.check(left, at, &[])?;
                self.check(right, at, &[])
            }
            Node::Is(left, right) | Node::Compare(_, left, right) => {
                let Some(integers) = self.integers else {
                    reject!("no sort has the role `integers`")
                };
                self.check(left, integers, &[])?;
                self.check(right, integers, &[])
            }
            Node::Call(goal) => self.any_term(goal),
            Node::If(a, b, c) | Node::SoftIf(a, b, c) => [a, b, c]
                .into_iter()
                .try_for_each(|part| self.judge(part, Judgment::Formula)),
            Node::Findall(item, goal, list) => {
                self.any_term(item)?;
                self.judge(goal, Judgment::Formula)?;
                self.any_term(list)
            }
            Node::Captured(goal, text) => {
                self.judge(goal, Judgment::Formula)?;
                self.any_term(text)
            }
            _ => reject!("{} is not a formula", self.show(formula)),
        }
    }

    /// Demands a term of some type.
    fn any_term(&mut self, term: Term) -> Checked {
        let classifier = self.infer(term)?;
        self.judge(classifier, Judgment::Type)
    }

    /// Brings into scope a variable of a query or an answer, which may be a type variable.
    pub fn variable(&mut self, classifier: Term) -> Checked<Term> {
        if self.terms.node(classifier) != Node::Type {
            self.judge(classifier, Judgment::Type)?;
        }
        self.bind_next(classifier)
    }

    /// `M ⇐ [values]A`. At the kind `type`, `M` is the instance of a type variable.
    #[inline]
    pub fn check(&mut self, term: Term, classifier: Term, values: &[Term]) -> Checked {
        match (self.terms.node(term), self.terms.node(classifier)) {
            (Node::Root(Head::Const(sort), _), Node::Type) if self[sort].class == Class::Sort => {
                self.atom(term, Judgment::Type)
            }
            (_, Node::Type) => self.judge(term, Judgment::Data),
            (Node::Lam(_), _) => {
                let classifier = self.terms.instantiate(classifier, values);
                self.judge(term, Judgment::Has(classifier))
            }
            _ => {
                let found = self.infer(term)?;
                if !self.convertible_under(classifier, values, found) {
                    let expected = self.terms.instantiate(classifier, values);
                    reject!(
                        "{} has type {}, not {}",
                        self.show(term),
                        self.show(found),
                        self.show(expected)
                    )
                }
                Ok(())
            }
        }
    }

    /// `λx₁…xₙ. M ⇐ Πx₁:A₁ … Πxₙ:Aₙ. B`. If `B` is `type`, this is the body of a defined family.
    /// `n` may be 0.
    fn abstraction(&mut self, mut term: Term, mut classifier: Term) -> Checked {
        let mut opened = Vec::new();
        let mut since = 0;
        while let Node::Lam(body) = self.terms.node(term) {
            let Some((domain, range)) = self.function_type(classifier, &opened, &mut since) else {
                reject!("a λ stands where no function is expected")
            };
            let domain = self.terms.instantiate(domain, &opened[since..]);
            opened.push(self.bind_next(domain)?);
            (term, classifier) = (body, range);
        }
        let term = self.terms.instantiate(term, &opened);
        match self.terms.node(classifier) {
            Node::Type => self.judge(term, Judgment::Type),
            _ => self.check(term, classifier, &opened[since..]),
        }
    }

    /// Reads `[values[since..]]classifier` as a `Π`, and returns its domain and range.
    ///
    /// The values are substituted only if no `Π` shows without them, and then `since` moves past
    /// them. So a spine does not rebuild the rest of its head's type at each argument.
    #[inline]
    fn function_type(
        &mut self,
        mut classifier: Term,
        values: &[Term],
        since: &mut usize,
    ) -> Option<(Term, Term)> {
        if !matches!(self.terms.node(classifier), Node::Pi(..)) {
            classifier = self.terms.instantiate(classifier, &values[*since..]);
            classifier = self.unfold(classifier);
            *since = values.len();
        }
        let Node::Pi(domain, range) = self.terms.node(classifier) else {
            return None;
        };
        Some((domain, range))
    }

    /// The type that was inferred for a term, if its parameters still have the same bindings.
    #[inline]
    fn recall(&self, term: Term, stamp: Stamp) -> Option<Term> {
        let (classifier, known) = (*self.memory.inferred.get(term.0 as usize)?)?;
        (known == stamp).then_some(classifier)
    }

    /// `H·Z ⇒ A`, and the types of literals.
    #[inline]
    pub fn infer(&mut self, term: Term) -> Checked<Term> {
        let stamp = self.memory.stamp(self.terms.parameters(term))?;
        if let Some(classifier) = self.recall(term, stamp) {
            return Ok(classifier);
        }
        let classifier = self.spine(term)?;
        if self.memory.inferred.len() <= term.0 as usize {
            self.memory
                .inferred
                .resize(term.0 as usize + INFERRED_GROWTH, None);
        }
        self.memory.inferred[term.0 as usize] = Some((classifier, stamp));
        Ok(classifier)
    }

    /// As [`Signature::infer`], for a term whose type is not remembered.
    fn spine(&mut self, term: Term) -> Checked<Term> {
        self.terms.fuel.spend(1);
        let (mut classifier, spine) = match (self.terms.node(term), self.integers, self.strings) {
            (Node::Root(Head::Const(constant), spine), ..) => {
                ensure!(
                    self[constant].in_terms,
                    "{} may not occur in a term",
                    self.name(constant)
                );
                // A clause is a proof of its head, in a term as well.
                if let Class::Clause(_) = self[constant].class {
                    self.demand_uncut(self[constant].classifier)?;
                    self.memory.has_typed_clause = true;
                }
                (self[constant].classifier, spine)
            }
            (Node::Root(Head::Param(name), spine), ..) => {
                (self.memory.parameter(name)?.classifier, spine)
            }
            (Node::Root(Head::Bound(_), _), ..) => reject!("a bound variable has no binder"),
            (Node::Int(_), Some(sort), _) | (Node::Str(_), _, Some(sort)) => return Ok(sort),
            (Node::Int(_) | Node::Str(_), ..) => {
                reject!("no sort has the literal {}", self.show(term))
            }
            _ => reject!("{} is not a term", self.show(term)),
        };
        let mut values = self.memory.spare.pop().unwrap_or_default();
        let mut since = 0;
        values.clear();
        for position in 0..spine.len() {
            let Some((domain, range)) = self.function_type(classifier, &values, &mut since) else {
                reject!("{} has too many arguments", self.show(term))
            };
            let argument = self.terms.arguments(spine)[position];
            self.check(argument, domain, &values[since..])?;
            values.push(argument);
            classifier = range;
        }
        if let Some((constant, _)) = self.terms.as_constant(term) {
            self.comparison(constant, &values)?;
        }
        let classifier = self.terms.instantiate(classifier, &values[since..]);
        self.memory.spare.push(values);
        Ok(classifier)
    }

    /// Types a closed root as it is read, so that a long list is typed from its end and costs no
    /// stack.
    pub fn infer_early(&mut self, term: Term) {
        let mut ready = self.terms.loose(term) == 0 && self.terms.parameters(term) == 0;
        self.terms.for_each_part(term, |part, _| {
            let is_literal = || matches!(self.terms.node(part), Node::Int(_) | Node::Str(_));
            ready = ready && (self.recall(part, self.memory.epoch).is_some() || is_literal());
        });
        if ready {
            // An ill-typed term is reported where it is used.
            _ = self.infer(term);
        }
    }
}
