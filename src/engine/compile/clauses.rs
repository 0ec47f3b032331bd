//! Compiles backward clauses, `Γ; Δ; A ≪ P`, and the query.
//!
//! A clause's code is entered with the call's arguments in their registers. It follows the
//! residual: match the head, log the focus, solve the premises. For
//! `len (X :: L) (s N) :- len L N`, that is a `Get` for each argument, and a last call.

use super::function::{EMPTY, Formula, Function, Scope};
use super::guards;
use super::indexing::Clause;
use crate::engine::code::{
    ARGUMENTS, Address, Event, Focus, HYPOTHESIS, Instruction, Origin, Register, Role,
};
use crate::engine::residuate::{Binder, Equation, Residual};
use crate::logic::{Goal, Node};

impl Function<'_, '_> {
    /// Compiles one head of a clause. A local clause has the loose indices `captured`.
    pub fn clause(mut self, residual: &Residual, origin: Origin, captured: &[u32]) -> Clause {
        let head = self.compiler.program.terms.as_constant(residual.head.term);
        self.reserve_arguments(head.map_or(0, |(_, arguments)| arguments.len()));
        let outer = if matches!(origin, Origin::Hypothesis) {
            self.unpack_closure(captured)
        } else {
            EMPTY
        };
        let scopes = self.scopes(residual, outer);
        let premises: Vec<_> = residual
            .premises
            .iter()
            .map(|&premise| Formula::of(premise, &scopes))
            .collect();
        self.aim_at_first_call(&premises);
        let (equations, operations) = self.flatten_head(residual, scopes[residual.head.depth]);
        self.head(&equations, operations.scope);
        self.set_barrier(&premises, Instruction::Barrier);
        self.side_conditions(residual, &scopes, origin);
        self.log_focus(
            residual,
            &scopes,
            origin,
            (0..residual.premises.len()).collect(),
        );
        self.constrained_goals(&premises, &operations);
        // Before `finish`, which rewrites the instructions and moves them away.
        let tests = guards::tests(&self.body, equations.len(), self.compiler.memory);
        Clause {
            tests,
            address: self.finish(),
        }
    }

    /// A variable that is matched straight into the register that passes it on need not be moved
    /// there.
    fn aim_at_first_call(&mut self, premises: &[Formula]) {
        let call = premises
            .iter()
            .find_map(|premise| Some((self.compiler.atom(premise.term)?.1, premise.scope)));
        let Some((arguments, scope)) = call else {
            return;
        };
        for (position, argument) in arguments.into_iter().enumerate() {
            if let Some(variable) = self.as_variable(argument, scope) {
                self.variables[variable].destination = Some((ARGUMENTS + position) as Register);
            }
        }
    }

    /// The scope under each number of the clause's binders.
    pub fn scopes(&mut self, residual: &Residual, outer: Scope) -> Vec<Scope> {
        let mut scopes = vec![outer];
        for binder in &residual.binders {
            let outer = scopes[scopes.len() - 1];
            scopes.push(if matches!(binder, Binder::Unused) {
                self.bind_unused(outer)
            } else {
                self.bind(outer, None)
            });
        }
        scopes
    }

    /// Solves the equations for the arguments.
    pub fn head(&mut self, equations: &[Equation], scope: Scope) {
        let mut matches = Vec::new();
        for (position, &equation) in equations.iter().enumerate() {
            let argument = (ARGUMENTS + position) as Register;
            match equation {
                Equation::Match(term) => matches.push((argument, term)),
                Equation::Eliminated(index) => {
                    // It needs no instruction: the argument's register is the variable's from now
                    // on.
                    let variable = self.variable(scope, index);
                    self.variables[variable].register = Some(argument);
                }
            }
        }
        self.get(&matches, scope, true);
    }

    /// Logs the clause with all its variables, which are therefore made now.
    pub fn log_focus(
        &mut self,
        residual: &Residual,
        scopes: &[Scope],
        origin: Origin,
        order: Vec<usize>,
    ) {
        if let Some(number) = self.compiler.choice {
            self.log_choice(number);
        }
        if self.is_recording() {
            let bound = residual
                .binders
                .iter()
                .zip(&scopes[1..])
                .filter(|(binder, _)| matches!(binder, Binder::Variable(..)));
            let mut operands: Vec<_> = bound
                .map(|(_, &variable)| self.initialise(variable))
                .collect();
            let focus = Focus {
                origin,
                variables: operands.len(),
                order,
                spine: residual.spine.clone(),
            };
            if matches!(origin, Origin::Hypothesis) {
                // The proof must name the local clause that was used.
                operands.insert(0, HYPOTHESIS);
            }
            self.log(Event::Focus(Box::new(focus)), &operands);
        }
    }

    /// The code that makes the query's variables, assumes the program's resources, and solves the
    /// goal.
    pub fn query(mut self, goal: &Goal) -> Address {
        let mut formula = Formula {
            term: goal.formula,
            scope: EMPTY,
            outline: &goal.outline,
        };
        for _ in &goal.variables {
            let Node::Exists(_, body) = self.node(formula.term) else {
                unreachable!("a goal binds its variables")
            };
            formula = formula.body(body, self.bind(formula.scope, None));
        }
        // A solution is read from one tuple of the variables, outermost first.
        let indices: Vec<_> = (0..goal.variables.len() as u32).rev().collect();
        let tuple = self.closure(None, formula.scope, &indices);
        let (variables, _) = self.put(tuple);

        // `#linear` and `#affine` clauses are hypotheses of every query.
        let scope = self.produce(Instruction::Open);
        let mut entries = 0;
        for &(clause, modality) in &self.compiler.catalogue.resources {
            let declaration = &self.compiler.program[clause];
            let term = declaration.classifier;
            let outline = declaration.outline.clone();
            self.outside_in = declaration.outside_in;
            let name = self.assume(
                Formula {
                    term,
                    scope: EMPTY,
                    outline: &outline,
                },
                modality,
                Role::Antecedent,
                &mut entries,
            );
            self.log(Event::Initial(clause), &[name]);
            self.release(name);
        }
        self.outside_in = goal.outside_in;
        self.set_barrier(&[formula], Instruction::Mark);
        self.goal(formula, false);
        if entries > 0 {
            // This fails if a linear one is left over.
            self.emit(Instruction::Close(scope, None));
        }
        self.emit(Instruction::Solved(variables));
        self.finish()
    }
}
