//! Checks proof terms from the root up, with a stack of tasks so that depth costs no native stack.
//!
//! Proofs are focused, so the goal decides which rule applies. A connective is taken apart by its
//! right rule (`prove`). An atom is proved by a *focus* on one clause or hypothesis, whose spine
//! has a term for each `Π` and a proof for each premise (`focus`). A formula that is assumed is
//! *inverted* into hypotheses (`invert`).
//!
//! With `even-s : Πn. even n ⊸ even (s (s n))`, the proof `by even-s z P` of `even (s (s z))`
//! checks `z ⇐ nat`, leaves the task `P : even z`, and compares the head with the goal. The rules
//! are in `certs/FORMAT.md`, "Proofs".

use crate::fault::{Checked, ensure, reject};
use crate::kernel::node::{Item, Nodes, Proof, Step};
use crate::kernel::resources::{Consumption, Marks, Resources, Start};
use crate::kernel::signature::{Class, Constant, Modality, Signature};
use crate::kernel::term::{Node, Term};
use rustc_hash::FxHashMap;

/// The fuel that each task costs.
const TASK_STEPS: usize = 2;
/// Room for the formulas that a typical inversion has pending, to save growing the list.
const USUAL_PENDING: usize = 4;

/// Formulas wait in `pending`, the next one last, to be inverted on the left before `goal` is
/// proved.
struct Inversion {
    /// Each is under so many of the `values`. Only the hypotheses in them are ever built.
    pending: Vec<(Term, usize)>,
    values: Vec<Term>,
    proof: Proof,
    goal: Term,
}

/// Work that is left. The task that was pushed last runs first.
enum Task {
    Prove(Proof, Term),
    /// A proof that may use only hypotheses of this modality or a freer one.
    ProveSealed(Proof, Term, Modality),
    /// Follows a sealed proof.
    Unseal(Marks),
    Invert(Box<Inversion>),
    /// Goes back to the scope that had this many of each.
    Leave {
        hypotheses: usize,
        parameters: usize,
        scoped: usize,
    },
    /// Follows the first branch of `&` or `case`, and holds the second.
    Switch(Start, Box<Task>),
    /// Follows the second branch, and holds what the first consumed.
    Join(Start, Box<Consumption>),
    /// Follows a shared proof, and caches it if it consumed nothing.
    Remember(Proof, Term, Start),
}

/// What the answers of one section share.
#[derive(Default)]
pub struct ProofCache {
    /// Shared proofs that consumed nothing, with their goals, and whether each has slack.
    proved: FxHashMap<(Proof, Term), bool>,
    /// Those of them that hold only in the present scope.
    scoped: Vec<(Proof, Term)>,
    /// Whether each `Π` that was asked about is an implication.
    implications: FxHashMap<Term, bool>,
}

/// The state of checking one proof.
struct ProofChecker<'a> {
    signature: &'a mut Signature,
    nodes: &'a Nodes,
    cache: &'a mut ProofCache,
    resources: Resources,
    tasks: Vec<Task>,
    /// The terms of the spine being checked.
    values: Vec<Term>,
}

/// `Γ; Δ ⊢ P : G`, where `Δ` is the program's linear and affine clauses. `G` is a well-formed
/// formula.
pub fn check(
    signature: &mut Signature,
    nodes: &Nodes,
    cache: &mut ProofCache,
    proof: Proof,
    goal: Term,
) -> Checked {
    let mut checker = ProofChecker {
        signature,
        nodes,
        cache,
        resources: Resources::default(),
        tasks: Vec::new(),
        values: Vec::new(),
    };
    // The program's resources come first, so that each has the position that it has in the
    // signature. They are inside a scope, whose end demands that the linear ones were used.
    checker.enter();
    for &clause in &checker.signature.resources {
        checker.signature.terms.fuel.spend(1);
        let clause = &checker.signature[clause];
        let modality = clause.modality().unwrap_or(Modality::Linear);
        checker.resources.assume(None, clause.classifier, modality);
    }
    checker.tasks.push(Task::Prove(proof, goal));
    while let Some(task) = checker.tasks.pop() {
        checker.signature.terms.fuel.spend(TASK_STEPS);
        checker.run(task)?;
    }
    Ok(())
}

impl ProofChecker<'_> {
    fn run(&mut self, task: Task) -> Checked {
        match task {
            Task::Prove(proof, goal) => self.prove(proof, goal)?,
            Task::ProveSealed(proof, goal, modality) => {
                self.tasks.push(Task::Unseal(self.resources.seal(modality)));
                self.prove(proof, goal)?
            }
            Task::Unseal(outside) => self.resources.unseal(outside),
            Task::Invert(inversion) => self.invert(*inversion)?,
            Task::Leave {
                hypotheses,
                parameters,
                scoped,
            } => {
                if let Err(unused) = self.resources.leave(hypotheses) {
                    reject!(
                        "the linear hypothesis {} is never used",
                        self.signature.show(unused)
                    )
                }
                self.signature.memory.leave(parameters);
                for key in self.cache.scoped.drain(scoped..) {
                    self.cache.proved.remove(&key);
                }
            }
            Task::Switch(start, second) => {
                let first = self.resources.undo(start);
                self.tasks.push(Task::Join(start, Box::new(first)));
                self.tasks.push(*second);
            }
            Task::Join(start, first) => {
                let work = self.resources.join(start, *first)?;
                self.signature.terms.fuel.spend(work);
            }
            Task::Remember(proof, goal, start) => {
                if let Some(slack) = self.resources.stop(start) {
                    self.cache.proved.insert((proof, goal), slack);
                    // A name may mean something else once its scope has ended.
                    if self.nodes.entry(proof).is_open || self.signature.terms.parameters(goal) > 0
                    {
                        self.cache.scoped.push((proof, goal));
                    }
                }
            }
        }
        Ok(())
    }

    /// Starts a scope that lasts until the tasks pushed from now on are done.
    fn enter(&mut self) {
        self.tasks.push(Task::Leave {
            hypotheses: self.resources.depth(),
            parameters: self.signature.memory.depth(),
            scoped: self.cache.scoped.len(),
        });
    }

    /// Two tasks that start from the same hypotheses and must use the same ones.
    fn branches(&mut self, first: Task, second: Task) {
        let start = self.resources.start();
        self.tasks.push(Task::Switch(start, Box::new(second)));
        self.tasks.push(first);
    }

    /// As [`Signature::is_implication`], but cached, since that walks the body.
    fn is_implication(&mut self, product: Term, domain: Term, body: Term) -> bool {
        *self
            .cache
            .implications
            .entry(product)
            .or_insert_with(|| self.signature.is_implication(domain, body))
    }

    /// Right rules. The goal chooses the rule, and the proof must fit it.
    fn prove(&mut self, proof: Proof, goal: Term) -> Checked {
        let goal = self.signature.unfold(goal);
        let entry = self.nodes.entry(proof);
        // `unit` is shared by goals of all kinds, and costs less to check than to look up.
        let is_shared = entry.references > 1 && !matches!(entry.step, Step::Unit);
        if is_shared && self.recall(proof, goal) {
            return Ok(());
        }
        // `!`, `@` and `once` have no proof term of their own, so the same proof goes on inside.
        let next = match (self.signature.terms.node(goal), entry.step) {
            (Node::Bang(inner), _) => Task::ProveSealed(proof, inner, Modality::Unrestricted),
            (Node::Affine(inner), _) => Task::ProveSealed(proof, inner, Modality::Affine),
            (Node::Once(inner), _) => Task::Prove(proof, inner),
            (Node::Root(..), Step::By(..) | Step::Use(..)) => return self.atom(proof, goal),
            (Node::Pi(domain, body), Step::All(name, rest)) => {
                self.enter();
                let parameter = self.signature.bind(name, domain)?;
                Task::Prove(rest, self.signature.terms.instantiate(body, &[parameter]))
            }
            (Node::Pi(domain, body), Step::Assume(rest))
                if self.is_implication(goal, domain, body) =>
            {
                let terms = &mut self.signature.terms;
                let hypothesis = terms.make(Node::Bang(domain));
                inversion(hypothesis, &[], rest, terms.strengthen(body))
            }
            (Node::Lolli(antecedent, body), Step::Assume(rest)) => {
                inversion(antecedent, &[], rest, body)
            }
            (Node::With(a, b), Step::Pair(p, q)) => {
                self.branches(Task::Prove(p, a), Task::Prove(q, b));
                return Ok(());
            }
            (Node::Tensor(a, b), Step::Pair(p, q)) => {
                self.tasks.push(Task::Prove(q, b));
                Task::Prove(p, a)
            }
            (Node::Top, Step::Unit) => {
                self.resources.absorb();
                return Ok(());
            }
            (Node::One, Step::Unit) => return Ok(()),
            (Node::Equal(..) | Node::Is(..) | Node::Compare(..), Step::Unit) => {
                return self.signature.built_in(goal, &[]);
            }
            (Node::Plus(side, _), Step::Left(rest)) | (Node::Plus(_, side), Step::Right(rest)) => {
                Task::Prove(rest, side)
            }
            (Node::Exists(domain, body), Step::Witness(witness, rest)) => {
                self.signature.check(witness, domain, &[])?;
                Task::Prove(rest, self.signature.terms.instantiate(body, &[witness]))
            }
            (Node::Monad(body), Step::Return(rest)) => Task::Prove(rest, body),
            (Node::Monad(_), Step::Let(rule, rest)) => return self.forward(rule, rest, goal),
            (_, Step::Let(..)) => reject!(
                "a forward step outside the monad, at {}",
                self.signature.show(goal)
            ),
            _ => reject!(
                "the proof has the wrong form for {}",
                self.signature.show(goal)
            ),
        };
        self.tasks.push(next);
        Ok(())
    }

    /// Whether a shared proof is known to prove the goal. If not, it will be once it has been
    /// checked.
    fn recall(&mut self, proof: Proof, goal: Term) -> bool {
        let known = self.cache.proved.get(&(proof, goal)).copied();
        match known {
            // It has slack, here as where it was checked.
            Some(true) => self.resources.absorb(),
            Some(false) => {}
            None => self
                .tasks
                .push(Task::Remember(proof, goal, self.resources.start())),
        }
        known.is_some()
    }

    /// A focus proves the atom that it ends in.
    fn atom(&mut self, proof: Proof, goal: Term) -> Checked {
        self.signature.demand_uncut(goal)?;
        let head = self.focus(proof)?;
        if !self.signature.convertible_under(head, &self.values, goal) {
            reject!(
                "the proof gives {}, not {}",
                self.signature.show_under(head, &self.values),
                self.signature.show(goal)
            )
        }
        Ok(())
    }

    /// `let`: a focus ends in `{S}`, and `S` is inverted once the premises of the focus are proved.
    fn forward(&mut self, rule: Proof, rest: Proof, goal: Term) -> Checked {
        let below_premises = self.tasks.len();
        let head = self.focus(rule)?;
        let Node::Monad(conclusion) = self.signature.terms.node(head) else {
            reject!("a forward step does not end in the monad")
        };
        // The premises must not see the hypotheses that this step adds.
        self.tasks.insert(
            below_premises,
            inversion(conclusion, &self.values, rest, goal),
        );
        Ok(())
    }

    /// The formula of a clause that a focus starts from. A linear or affine one is consumed.
    fn clause(&mut self, constant: Constant) -> Checked<Term> {
        let declaration = &self.signature[constant];
        // The program's resources are the first hypotheses, in the same order.
        if let Ok(position) = self.signature.resources.binary_search(&constant) {
            return self.resources.consume(position);
        }
        let is_clause = match declaration.class {
            Class::Definition(_) => self.signature.is_provable(declaration.classifier),
            class => class == Class::Clause(Modality::Unrestricted),
        };
        ensure!(
            is_clause,
            "{} is not a clause",
            self.signature.name(constant)
        );
        Ok(declaration.classifier)
    }

    /// Left rules for `Π`, `⊸` and `&`. Pushes the premises, and returns the head, which is under
    /// `values`.
    fn focus(&mut self, proof: Proof) -> Checked<Term> {
        let (mut formula, spine) = match self.nodes.entry(proof).step {
            Step::By(constant, spine) => (self.clause(constant)?, spine),
            Step::Use(name, spine) => {
                let position = self.resources.position(name)?;
                (self.resources.consume(position)?, spine)
            }
            _ => reject!("a forward step is not a focus"),
        };
        self.values.clear();
        let operands = self.nodes.operands(spine);
        self.signature.terms.fuel.spend(operands.len());
        // The terms wait in `values`, so that the rest of the clause is not rebuilt at each `Π`.
        for &operand in operands {
            if self.signature.definition(formula).is_some() {
                formula = self.signature.terms.instantiate(formula, &self.values);
                formula = self.signature.unfold(formula);
            }
            let item = self.nodes.item(operand)?;
            formula = match (self.signature.terms.node(formula), item) {
                (Node::Pi(domain, body), Item::Term(term)) => {
                    self.signature.check(term, domain, &self.values)?;
                    self.values.push(term);
                    body
                }
                (Node::Pi(domain, body), Item::Proof(premise))
                    if self.is_implication(formula, domain, body) =>
                {
                    let domain = self.signature.terms.instantiate(domain, &self.values);
                    self.tasks
                        .push(Task::ProveSealed(premise, domain, Modality::Unrestricted));
                    // The binder needs a value to keep the indices right, but nothing mentions it.
                    self.values.push(domain);
                    body
                }
                (Node::Lolli(antecedent, body), Item::Proof(premise)) => {
                    self.premise(premise, antecedent)?;
                    body
                }
                (Node::With(side, _), Item::First) | (Node::With(_, side), Item::Second) => side,
                _ => reject!(
                    "an argument has the wrong form for {}",
                    self.signature.show_under(formula, &self.values)
                ),
            };
        }
        if let Step::By(constant, _) = self.nodes.entry(proof).step {
            self.signature.comparison(constant, &self.values)?;
        }
        Ok(formula)
    }

    /// The premise `[values]A`. One that has no premises of its own is checked at once, without
    /// being built.
    fn premise(&mut self, proof: Proof, antecedent: Term) -> Checked {
        let step = self.nodes.entry(proof).step;
        match (self.signature.terms.node(antecedent), step) {
            (Node::Equal(..) | Node::Is(..) | Node::Compare(..), Step::Unit) => {
                return self.signature.built_in(antecedent, &self.values);
            }
            (Node::Root(..), Step::Use(name, spine))
                if self.nodes.operands(spine).is_empty()
                    && self.signature.definition(antecedent).is_none() =>
            {
                let position = self.resources.position(name)?;
                let hypothesis = self.resources.formula(position);
                let terms = &self.signature.terms;
                if terms.is_plain_instance(antecedent, &self.values, hypothesis) {
                    return self.resources.consume(position).map(drop);
                }
            }
            _ => {}
        }
        let goal = self.signature.terms.instantiate(antecedent, &self.values);
        self.tasks.push(Task::Prove(proof, goal));
        Ok(())
    }

    /// Left rules for the synchronous connectives.
    fn invert(&mut self, inversion: Inversion) -> Checked {
        let Inversion {
            mut pending,
            mut values,
            mut proof,
            goal,
        } = inversion;
        self.enter();
        // What is left of the last `bind`. The next is opened when these run out.
        let mut names: &[u32] = &[];
        loop {
            self.signature.terms.fuel.spend(1);
            if let ([], Step::Bind(rest, more)) = (names, self.nodes.entry(proof).step) {
                names = self.nodes.operands(more);
                proof = rest;
                continue;
            }
            let Some((formula, binders)) = pending.pop() else {
                break;
            };
            // The parameters of an `∃` to the left are not in this formula's scope.
            values.truncate(binders);
            let mut name = || match names.split_off_first() {
                Some(&name) => Ok(name),
                None => reject!("`bind` has too few names"),
            };
            let (hypothesis, modality) = match self.signature.terms.node(formula) {
                Node::One => continue,
                Node::Tensor(left, right) => {
                    pending.extend([(right, binders), (left, binders)]);
                    continue;
                }
                Node::Exists(domain, body) => {
                    let domain = self.signature.terms.instantiate(domain, &values);
                    values.push(self.signature.bind(name()?, domain)?);
                    pending.push((body, values.len()));
                    continue;
                }
                Node::Plus(..) | Node::Zero => {
                    ensure!(names.is_empty(), "`bind` has too many names");
                    let rest = Inversion {
                        pending,
                        values,
                        proof,
                        goal,
                    };
                    return self.cases(formula, rest);
                }
                Node::Bang(inner) => (inner, Modality::Unrestricted),
                Node::Affine(inner) => (inner, Modality::Affine),
                _ => (formula, Modality::Linear),
            };
            let name = name()?;
            let hypothesis = self.signature.terms.instantiate(hypothesis, &values);
            self.resources.assume(Some(name), hypothesis, modality);
        }
        ensure!(names.is_empty(), "`bind` has too many names");
        self.tasks.push(Task::Prove(proof, goal));
        Ok(())
    }

    /// `⊕` and `0` on the left.
    fn cases(&mut self, formula: Term, rest: Inversion) -> Checked {
        let Inversion {
            pending,
            values,
            proof,
            goal,
        } = rest;
        // Each branch gets a copy of what is still to be inverted.
        let copied = pending.len() + values.len();
        self.signature.terms.fuel.spend(copied);
        let branch = |side, proof| {
            let pending = [&pending[..], &[(side, values.len())]].concat();
            Task::Invert(Box::new(Inversion {
                pending,
                values: values.clone(),
                proof,
                goal,
            }))
        };
        let step = self.nodes.entry(proof).step;
        match (self.signature.terms.node(formula), step) {
            (Node::Plus(a, b), Step::Case(p, q)) => self.branches(branch(a, p), branch(b, q)),
            (Node::Zero, Step::Absurd) => self.resources.absorb(),
            _ => reject!(
                "the proof has the wrong form for the hypothesis {}",
                self.signature.show_under(formula, &values)
            ),
        }
        Ok(())
    }
}

/// Inverts `[values]formula`.
fn inversion(formula: Term, values: &[Term], proof: Proof, goal: Term) -> Task {
    let mut pending = Vec::with_capacity(USUAL_PENDING);
    pending.push((formula, values.len()));
    Task::Invert(Box::new(Inversion {
        pending,
        values: values.to_vec(),
        proof,
        goal,
    }))
}
