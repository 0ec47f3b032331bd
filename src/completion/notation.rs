//! Writes a goal with the lecture's connectives, and its terms in the program's own language.
//!
//! The connectives are those of Pfenning's lecture on completion: `∃N. s(N) ≐ X1 ∧ nat(N)`. A
//! quantifier reaches to the end of its conjunction, so a branch among others gets parentheses.

use super::goal::{Disjunct, Enclosed, Instruction};
use crate::logic::{Language, Node, Program, Term};
use crate::syntax::{Naming, numbered, show};

/// The spelling of the connectives for one program.
pub struct Notation<'a> {
    program: &'a Program,
    and: &'static str,
    pub or: &'static str,
    truth: &'static str,
    falsehood: &'static str,
}

impl<'a> Notation<'a> {
    /// In LolliMon the connectives are the linear ones.
    pub fn logical(program: &'a Program) -> Self {
        match program.language {
            Language::LolliMon => Notation {
                program,
                and: "⊗",
                or: "⊕",
                truth: "1",
                falsehood: "0",
            },
            _ => Notation {
                program,
                and: "∧",
                or: "∨",
                truth: "⊤",
                falsehood: "⊥",
            },
        }
    }

    /// `p(x̄)`, with its arguments named `X1`, `X2` and so on.
    pub fn call(&self, call: Term) -> String {
        show(
            self.program,
            call,
            Naming {
                bound: &[],
                parameter: &numbered,
                implicit: true,
            },
        )
    }

    /// The disjuncts of a predicate's goal, ready to be joined.
    pub fn disjuncts(&self, goal: &[Disjunct]) -> Vec<String> {
        let write =
            |disjunct: &Disjunct| self.branch(disjunct, &disjunct.instructions, goal.len() > 1);
        if goal.is_empty() {
            vec![self.falsehood.to_owned()]
        } else {
            goal.iter().map(write).collect()
        }
    }

    /// An equation on an implicit argument needs it shown, so all of them are.
    fn term(&self, within: &Disjunct, term: Term) -> String {
        let parameter = |number: u32| within.variables[number as usize].name.clone();
        show(
            self.program,
            term,
            Naming {
                bound: &[],
                parameter: &parameter,
                implicit: true,
            },
        )
    }

    /// With parentheses unless it is an atom or arithmetic.
    fn operand(&self, within: &Disjunct, term: Term) -> String {
        match self.program.terms.node(term) {
            Node::Lam(_) | Node::Pi(..) | Node::Lolli(..) | Node::With(..) | Node::Plus(..) => {
                format!("({})", self.term(within, term))
            }
            _ => self.term(within, term),
        }
    }

    /// A conjunction, in parentheses if it is compound and stands among other branches.
    fn branch(
        &self,
        within: &Disjunct,
        instructions: &[Instruction],
        among_others: bool,
    ) -> String {
        // `is_open`: a goal must still follow, as at the start and after a quantifier.
        let mut text = String::new();
        let mut is_open = true;
        for instruction in instructions {
            if !is_open {
                text += &format!(" {} ", self.and);
            }
            is_open = matches!(instruction, Instruction::Exists(_));
            text += &self.instruction(within, instruction);
        }
        text += if is_open { self.truth } else { "" };
        if among_others && (instructions.len() > 1 || is_open && !instructions.is_empty()) {
            return format!("({text})");
        }
        text
    }

    /// The quantifiers of a goal's own variables.
    fn locals(&self, within: &Disjunct, inner: &Enclosed) -> String {
        let quantifier = |&local| self.instruction(within, &Instruction::Exists(local));
        inner.locals.iter().map(quantifier).collect()
    }

    fn negation(&self, within: &Disjunct, inner: &Enclosed) -> String {
        let goal = self.locals(within, inner) + &self.branch(within, &inner.goal, false);
        let is_tight = |instruction: &Instruction| match instruction {
            Instruction::Solve(goal) => self.program.terms.as_constant(*goal).is_some(),
            Instruction::Equal(..) => false,
            _ => true,
        };
        match &inner.goal[..] {
            [only] if inner.locals.is_empty() && is_tight(only) => format!("¬{goal}"),
            _ => format!("¬({goal})"),
        }
    }

    /// One conjunct or quantifier. `within` has the names of the variables.
    fn instruction(&self, within: &Disjunct, instruction: &Instruction) -> String {
        match instruction {
            Instruction::Exists(number) => {
                let variable = &within.variables[*number as usize];
                let classifier = variable
                    .classifier
                    .map(|it| format!(":{}", self.operand(within, it)));
                format!("∃{}{}. ", variable.name, classifier.unwrap_or_default())
            }
            Instruction::Equal(left, right) => {
                format!(
                    "{} ≐ {}",
                    self.operand(within, *left),
                    self.operand(within, *right)
                )
            }
            Instruction::Solve(goal) => self.operand(within, *goal),
            Instruction::Not(inner) => self.negation(within, inner),
            Instruction::If {
                is_soft,
                condition,
                then,
                otherwise,
            } => {
                let word = if *is_soft { "if*" } else { "if" };
                let locals = self.locals(within, condition);
                let [condition, then, otherwise] =
                    [&condition.goal, then, otherwise].map(|it| self.branch(within, it, false));
                format!("({word} {locals}{condition} then {then} else {otherwise})")
            }
            Instruction::Findall(item, inner, list) => {
                let [item, list] = [*item, *list].map(|it| self.term(within, it));
                let goal = self.branch(within, &inner.goal, false);
                format!("findall({item}, {goal}, {list})")
            }
            Instruction::Choice(branches) => match branches.as_slice() {
                [] => self.falsehood.to_owned(),
                [only] => self.branch(within, only, true),
                _ => {
                    let branches: Vec<_> = branches
                        .iter()
                        .map(|branch| self.branch(within, branch, true))
                        .collect();
                    format!("({})", branches.join(&format!(" {} ", self.or)))
                }
            },
        }
    }
}
