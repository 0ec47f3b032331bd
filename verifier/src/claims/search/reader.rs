//! Reads clauses, goals and terms for the machine. Whatever is not Prolog rejects the certificate.
//!
//! A body is read from right to left, since each goal must know what follows it, and whether that
//! may cut its choices. A predicate's clauses are read once something mentions it.

use super::code::{Clause, Code, FAIL, Goal, GoalId, Operation, PROCEED, Procedure, ProcedureId};
use super::heap::{Cell, Heap, Integer, Name};
use super::primitives::Primitive;
use super::primitives::functions::Function;
use super::primitives::store::Store;
use super::template::{Template, extend};
use crate::fault::{Checked, ensure, reject};
use crate::kernel::signature::{Class, Constant, Modality, Role, Signature};
use crate::kernel::term::{Head, Node, Term};
use rustc_hash::FxHashMap;

/// The name that Prolog has for each operator of the logic.
const OPERATORS: [(Role, &str); 10] = [
    (Role::Add, "+"),
    (Role::Subtract, "-"),
    (Role::Multiply, "*"),
    (Role::Divide, "//"),
    (Role::Modulo, "mod"),
    (Role::Remainder, "rem"),
    (Role::Minimum, "min"),
    (Role::Maximum, "max"),
    (Role::Absolute, "abs"),
    (Role::Negate, "-"),
];

/// What is known of a program's constants.
#[derive(Default)]
pub struct Catalogue {
    /// How many constants are known to be Prolog.
    checked: usize,
    /// The clauses of each predicate that has no procedure yet.
    clauses: FxHashMap<Constant, Vec<Constant>>,
    procedures: FxHashMap<Constant, ProcedureId>,
    /// The constant for each functor that has been read.
    functors: FxHashMap<(Name, usize), Constant>,
}

impl Catalogue {
    /// Checks the constants that are new, and files the clauses among them.
    pub fn extend(&mut self, signature: &Signature) -> Checked {
        for constant in signature.constants().skip(self.checked) {
            let declaration = &signature[constant];
            let is_prolog = match declaration.class {
                Class::Sort => constant.0 == 0,
                Class::Predicate => declaration.roles.iter().all(|&it| it == Role::Tabled),
                // The machine knows a function by its name, and the kernel by its role.
                Class::Constructor => match declaration.roles[..] {
                    [] => true,
                    [role] => OPERATORS.contains(&(role, &declaration.name)),
                    _ => false,
                },
                Class::Clause(Modality::Unrestricted) => {
                    let (_, head, _) = parts(signature, constant)?;
                    let predicate = predicate(signature, head)?;
                    self.clauses.entry(predicate).or_default().push(constant);
                    declaration.roles.is_empty()
                }
                _ => false,
            };
            ensure!(is_prolog, "{} is not Prolog", signature.name(constant));
        }
        self.checked = signature.declarations.len();
        Ok(())
    }

    /// Forgets the constants from this number on, which were a section's.
    pub fn truncate(&mut self, declared: usize) {
        let is_kept = |constant: &Constant| (constant.0 as usize) < declared;
        self.checked = self.checked.min(declared);
        self.procedures.retain(|constant, _| is_kept(constant));
        self.functors.retain(|_, constant| is_kept(constant));
    }
}

/// The number of variables of `Πx̄. Body ⊸ Head`, its head, and its body if it has one.
fn parts(signature: &Signature, clause: Constant) -> Checked<(u32, Term, Option<Term>)> {
    let mut formula = signature[clause].classifier;
    let mut variables = 0;
    while let Node::Pi(domain, body) = signature.terms.node(formula) {
        signature.terms.fuel.spend(1);
        demand_sort(signature, domain)?;
        (formula, variables) = (body, variables + 1);
    }
    Ok(match signature.terms.node(formula) {
        Node::Lolli(body, head) => (variables, head, Some(body)),
        _ => (variables, formula, None),
    })
}

/// A variable ranges over Prolog's one sort.
fn demand_sort(signature: &Signature, domain: Term) -> Checked {
    let is_sort = matches!(signature.terms.as_constant(domain), Some((Constant(0), [])))
        && signature[Constant(0)].class == Class::Sort;
    ensure!(is_sort, "a variable is not a Prolog term");
    Ok(())
}

fn predicate(signature: &Signature, atom: Term) -> Checked<Constant> {
    match signature.terms.as_constant(atom) {
        Some((predicate, arguments))
            if signature[predicate].class == Class::Predicate
                && arguments.len() == signature.arity(predicate) =>
        {
            Ok(predicate)
        }
        _ => reject!("{} is not an atom", signature.show(atom)),
    }
}

/// Where a goal stands.
#[derive(Clone, Copy)]
struct Place {
    next: GoalId,
    /// Whether what follows it in its clause may cut or collect its solutions.
    is_committed: bool,
    /// The slot of the `Begin` to which a cut here is local.
    barrier: Option<u32>,
}

/// The first goal of a formula, and whether it has a cut that is not local to a part of it.
type Entry = (GoalId, bool);

pub struct Reader<'a> {
    signature: &'a Signature,
    catalogue: &'a mut Catalogue,
    code: &'a mut Code,
    heap: &'a mut Heap,
    /// The slot of each enclosing binder, the innermost last.
    scope: Vec<u32>,
    /// How many slots the clause being read has so far.
    slots: u32,
    /// The procedures whose clauses are still to be read.
    unread: Vec<(Constant, ProcedureId)>,
}

impl<'a> Reader<'a> {
    pub fn new(
        signature: &'a Signature,
        catalogue: &'a mut Catalogue,
        code: &'a mut Code,
        heap: &'a mut Heap,
    ) -> Self {
        Reader {
            signature,
            catalogue,
            code,
            heap,
            scope: Vec::new(),
            slots: 0,
            unread: Vec::new(),
        }
    }

    /// A procedure of one clause, whose arguments are the `count` variables of `∃x̄. G`.
    pub fn query(mut self, mut formula: Term, count: usize) -> Checked<ProcedureId> {
        for _ in 0..count {
            let Node::Exists(domain, body) = self.signature.terms.node(formula) else {
                reject!("the query has fewer than {count} variables")
            };
            demand_sort(self.signature, domain)?;
            formula = body;
        }
        self.begin(count as u32);
        let head = Template::from_iter((0..count as u32).map(Cell::Variable));
        let clause = self.clause(None, head, Some(formula))?;
        let mut procedure = Procedure::default();
        procedure.define(vec![clause]);
        self.code.procedures.push(procedure);
        let query = self.code.procedures.len() as ProcedureId - 1;
        self.finish().map(|()| query)
    }

    /// The procedure of an atom, and the frozen template of its arguments.
    pub fn atom(mut self, atom: Term) -> Checked<(ProcedureId, Template)> {
        let (procedure, arguments) = self.call(atom)?;
        self.finish().map(|()| (procedure, arguments))
    }

    /// Reads the clauses of every predicate that has been mentioned.
    fn finish(mut self) -> Checked {
        while let Some((predicate, procedure)) = self.unread.pop() {
            let mut clauses = Vec::new();
            for clause in self
                .catalogue
                .clauses
                .remove(&predicate)
                .unwrap_or_default()
            {
                let (variables, head, body) = parts(self.signature, clause)?;
                self.begin(variables);
                let (_, head) = self.call(head)?;
                clauses.push(self.clause(Some(clause), head, body)?);
            }
            self.code.procedures[procedure as usize].define(clauses);
        }
        Ok(())
    }

    /// Starts a clause that has so many variables.
    fn begin(&mut self, variables: u32) {
        self.scope = Vec::from_iter(0..variables);
        self.slots = variables;
    }

    fn clause(
        &mut self,
        constant: Option<Constant>,
        head: Template,
        body: Option<Term>,
    ) -> Checked<Clause> {
        let place = Place {
            next: PROCEED,
            is_committed: false,
            barrier: None,
        };
        let (body, has_cut) = match body {
            Some(body) => self.goal(body, place)?,
            None => (PROCEED, false),
        };
        Ok(Clause {
            constant,
            head,
            body,
            slots: self.slots,
            has_cut,
        })
    }

    fn slot(&mut self) -> u32 {
        self.slots += 1;
        self.slots - 1
    }

    fn add(&mut self, goal: Goal) -> GoalId {
        self.signature.terms.fuel.spend(size_of::<Goal>());
        self.code.goals.push(goal);
        self.code.goals.len() as GoalId - 1
    }

    fn goal(&mut self, formula: Term, place: Place) -> Checked<Entry> {
        self.signature.terms.fuel.spend(1);
        let next = place.next;
        let goal = match self.signature.terms.node(formula) {
            Node::One => return Ok((next, false)),
            Node::Zero => return Ok((FAIL, false)),
            Node::Cut => return Ok((self.add(Goal::Cut(place.barrier, next)), true)),
            Node::Tensor(left, right) => return self.conjunction(left, right, place),
            Node::Plus(left, right) => return self.disjunction(left, right, place),
            Node::If(condition, then, otherwise) => {
                return self.conditional([condition, then, otherwise], Goal::Commit, place);
            }
            Node::SoftIf(condition, then, otherwise) => {
                return self.conditional([condition, then, otherwise], Goal::Disarm, place);
            }
            Node::Exists(domain, body) => {
                demand_sort(self.signature, domain)?;
                let slot = self.slot();
                self.scope.push(slot);
                let entry = self.goal(body, place);
                self.scope.pop();
                return entry;
            }
            Node::Findall(item, goal, list) => {
                let collect = Goal::Collect(self.template(&[item])?);
                let close = Goal::CloseBag(self.template(&[list])?, next);
                let (collect, close) = (self.add(collect), self.add(close));
                let slot = self.slot();
                Goal::OpenBag(self.enclosed(goal, slot, collect, close)?)
            }
            Node::Captured(goal, text) => {
                let text = self.template(&[text])?;
                let close = self.add(Goal::CloseCapture(text.clone(), next));
                let give_up = self.add(Goal::CloseCapture(text, FAIL));
                let slot = self.slot();
                let commit = self.add(Goal::Commit(slot, close));
                Goal::OpenCapture(self.enclosed(goal, slot, commit, give_up)?)
            }
            Node::Equal(_, left, right) => Goal::Unify(self.template(&[left, right])?, next),
            Node::Is(result, expression) => Goal::Is(
                self.template(&[result])?,
                self.operations(&[expression])?,
                next,
            ),
            Node::Compare(how, left, right) => {
                Goal::Compare(how, self.operations(&[left, right])?, next)
            }
            Node::Call(goal) => self.primitive(goal, next)?,
            _ => {
                let (procedure, arguments) = self.call(formula)?;
                Goal::Call {
                    procedure,
                    arguments,
                    is_committed: place.is_committed,
                    next,
                }
            }
        };
        Ok((self.add(goal), false))
    }

    fn conjunction(&mut self, left: Term, right: Term, place: Place) -> Checked<Entry> {
        let (next, right_cuts) = self.goal(right, place)?;
        let before = Place {
            next,
            is_committed: place.is_committed || right_cuts,
            ..place
        };
        let (first, left_cuts) = self.goal(left, before)?;
        Ok((first, left_cuts || right_cuts))
    }

    fn disjunction(&mut self, left: Term, right: Term, place: Place) -> Checked<Entry> {
        let (left, left_cuts) = self.goal(left, place)?;
        let (right, right_cuts) = self.goal(right, place)?;
        let cuts = left_cuts || right_cuts;
        let is_committed = place.is_committed || cuts;
        let choice = Goal::Or {
            left,
            right,
            is_committed,
        };
        Ok((self.add(choice), cuts))
    }

    /// `succeed` is what happens to the choice of `otherwise`, once the condition has a solution.
    fn conditional(
        &mut self,
        [condition, then, otherwise]: [Term; 3],
        succeed: fn(u32, GoalId) -> Goal,
        place: Place,
    ) -> Checked<Entry> {
        let (then, then_cuts) = self.goal(then, place)?;
        let (otherwise, otherwise_cuts) = self.goal(otherwise, place)?;
        let slot = self.slot();
        let success = self.add(succeed(slot, then));
        let begin = self.enclosed(condition, slot, success, otherwise)?;
        Ok((begin, then_cuts || otherwise_cuts))
    }

    /// A goal to which its cuts are local. `next` follows each solution, and `otherwise` the last.
    fn enclosed(
        &mut self,
        goal: Term,
        slot: u32,
        next: GoalId,
        otherwise: GoalId,
    ) -> Checked<GoalId> {
        let place = Place {
            next,
            is_committed: true,
            barrier: Some(slot),
        };
        let (body, _) = self.goal(goal, place)?;
        Ok(self.add(Goal::Begin {
            slot,
            body,
            otherwise,
        }))
    }

    fn primitive(&mut self, goal: Term, next: GoalId) -> Checked<Goal> {
        let signature = self.signature;
        if let Some((functor, arguments)) = signature.terms.as_constant(goal)
            && let Some(primitive) = Primitive::named(&signature[functor].name, arguments.len())
        {
            self.functor(functor, arguments.len())?;
            return Ok(Goal::Primitive(primitive, self.template(arguments)?, next));
        }
        reject!("{} is not a primitive", signature.show(goal))
    }

    fn call(&mut self, atom: Term) -> Checked<(ProcedureId, Template)> {
        let signature = self.signature;
        let predicate = predicate(signature, atom)?;
        let procedures = &mut self.code.procedures;
        let procedure = *self
            .catalogue
            .procedures
            .entry(predicate)
            .or_insert_with(|| {
                self.unread
                    .push((predicate, procedures.len() as ProcedureId));
                procedures.push(Procedure {
                    predicate: Some(predicate),
                    is_tabled: signature[predicate].has(Role::Tabled),
                    ..Procedure::default()
                });
                procedures.len() as ProcedureId - 1
            });
        let arguments = signature.terms.as_constant(atom).map_or(&[][..], |it| it.1);
        Ok((procedure, self.template(arguments)?))
    }

    /// Expressions in postfix order. Whatever applies no function is left to run time.
    fn operations(&mut self, expressions: &[Term]) -> Checked<Box<[Operation]>> {
        let signature = self.signature;
        let mut reversed = Vec::new();
        let mut pending = expressions.to_vec();
        while let Some(term) = pending.pop() {
            signature.terms.fuel.spend(size_of::<Operation>());
            if let Some((functor, operands)) = signature.terms.as_constant(term)
                && let Some(function) = Function::named(&signature[functor].name, operands.len())
            {
                self.functor(functor, operands.len())?;
                reversed.push(Operation::Apply(function));
                pending.extend(operands);
            } else {
                reversed.push(Operation::Operand(self.template(&[term])?));
            }
        }
        Ok(reversed.into_iter().rev().collect())
    }

    /// The template of some terms. Parameters are numbered as they occur.
    pub fn template(&mut self, terms: &[Term]) -> Checked<Template> {
        let all = &self.signature.terms;
        let mut template = Vec::new();
        let mut parameters = FxHashMap::default();
        let mut pending = Vec::from_iter(terms.iter().rev().copied());
        while let Some(term) = pending.pop() {
            all.fuel.spend(1);
            let cell = match all.node(term) {
                Node::Int(value) => Cell::Integer(Integer(value)),
                Node::Str(text) => Cell::String(self.heap.name(all.text(text))),
                Node::Root(Head::Const(functor), spine) => {
                    pending.extend(all.arguments(spine).iter().rev());
                    match (self.functor(functor, spine.len())?, spine.len() as u32) {
                        (name, 0) => Cell::Atom(name),
                        (name, arity) => Cell::Functor(name, arity, false),
                    }
                }
                Node::Root(Head::Bound(index), spine)
                    if spine.is_empty()
                        && let Some(&slot) = self.scope.iter().rev().nth(index as usize) =>
                {
                    Cell::Variable(slot)
                }
                // Only the records of a search have parameters, and those have no binders.
                Node::Root(Head::Param(name), spine) if spine.is_empty() => {
                    let next = parameters.len() as u32;
                    Cell::Variable(*parameters.entry(name).or_insert(next))
                }
                _ => reject!("{} is not a Prolog term", self.signature.show(term)),
            };
            extend(&mut template, cell);
        }
        Ok(template.into())
    }

    /// The name of a constructor. Prolog knows a functor by its name and arity alone.
    fn functor(&mut self, constant: Constant, arity: usize) -> Checked<Name> {
        let signature = self.signature;
        let name = self.heap.name(&signature[constant].name);
        let known = self.catalogue.functors.get(&(name, arity));
        if known != Some(&constant) {
            let is_functor = signature[constant].class == Class::Constructor
                && signature.arity(constant) == arity;
            ensure!(
                is_functor && known.is_none(),
                "{} is not the one functor of its name and arity",
                signature.name(constant)
            );
            self.catalogue.functors.insert((name, arity), constant);
        }
        Ok(name)
    }
}
