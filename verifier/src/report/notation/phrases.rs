//! The parts that the claims' texts are made of: an answer, a goal, a pattern of calls.

use super::lambda::level;
use super::names::Style;
use super::printer::{Halt, Piece, Position, Printer, Variable};
use super::{Language, Notation, prolog_sort};
use crate::kernel::query::Query;
use crate::kernel::signature::{Constant, Signature};
use crate::kernel::term::{Head, Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A predicate with a variable for each argument, as a claim about it is written.
pub struct Call {
    /// `plus +M +N -P`
    pub text: String,
    /// The variable of each argument, implicit ones too.
    pub variables: Vec<String>,
}

fn formula(term: Term) -> Piece {
    Piece::part(term, Position::Formula, level::BINDER)
}

impl Notation {
    /// `goal`, for all values of the parameters of these types. A parameter that is the value of
    /// one of the query's variables gets that variable's name.
    pub fn answer(
        &self,
        signature: &mut Signature,
        types: &[Term],
        values: &[Term],
        goal: Term,
    ) -> String {
        self.print(signature, &|printer| {
            for (name, &classifier) in (0..).zip(types) {
                let parameter = printer.signature.terms.root(Head::Param(name), &[]);
                let variable = values.iter().position(|&value| value == parameter);
                let hint = variable.and_then(|position| self.query_names.get(position));
                printer.append(if name == 0 { "for all " } else { ", " })?;
                printer.parameter(hint.map_or("", String::as_str), classifier)?;
            }
            printer.append(if types.is_empty() { "" } else { ": " })?;
            printer.write(vec![formula(goal)])
        })
    }

    /// A query's goal, with its variables free.
    pub fn goal(&self, signature: &mut Signature, query: &Query) -> String {
        self.print(signature, &|printer| {
            for (position, &domain) in query.domains.iter().enumerate() {
                let hint = self.query_names.get(position).map_or("", String::as_str);
                let variable = printer.free_variable(hint, domain)?;
                printer.bind(variable);
            }
            printer.write(vec![formula(query.body)])
        })
    }

    /// A query's goal, and the values that search gives its variables.
    /// A variable that stays unbound keeps its name, and gets no equation.
    pub fn solution(&self, signature: &mut Signature, query: &Query, values: &[Term]) -> String {
        self.print(signature, &|printer| {
            let mut equations = Vec::new();
            let mut unbound = FxHashMap::default();
            for (position, (&domain, &value)) in query.domains.iter().zip(values).enumerate() {
                let hint = self.query_names.get(position).map_or("", String::as_str);
                let variable = printer.free_variable(hint, domain)?;
                match printer.signature.terms.node(value) {
                    Node::Root(Head::Param(name), _) if !unbound.contains_key(&name) => {
                        unbound.insert(name, variable.clone());
                    }
                    _ => {
                        let lead = if equations.is_empty() { " gives" } else { "," };
                        equations.push(Piece::text(format!("{lead} {} = ", variable.name)));
                        equations.push(Piece::part(value, Position::Term, super::priority(699)));
                    }
                }
                printer.bind(variable);
            }
            let counts = values
                .iter()
                .map(|&it| printer.signature.terms.parameters(it));
            for name in 0..counts.max().unwrap_or(0) {
                let variable = unbound.remove(&name);
                let variable = variable.unwrap_or_else(|| printer.fresh("", Style::Logic));
                printer.add_parameter(variable);
            }
            printer.write(vec![Piece::text("search for "), formula(query.body)])?;
            match equations.is_empty() {
                true => printer.append(" succeeds"),
                false => printer.write(equations),
            }
        })
    }

    /// Atoms whose parameters are free variables, each after its prefix, with commas between them.
    pub fn atoms(&self, signature: &mut Signature, atoms: &[(&'static str, Term)]) -> String {
        self.print(signature, &|printer| {
            let counts = atoms
                .iter()
                .map(|it| printer.signature.terms.parameters(it.1));
            for _ in 0..counts.max().unwrap_or(0) {
                let variable = printer.fresh("", Style::Logic);
                printer.add_parameter(variable);
            }
            for (position, &(prefix, atom)) in atoms.iter().enumerate() {
                let separator = Piece::text(if position == 0 { "" } else { ", " });
                printer.write(vec![separator, Piece::text(prefix), formula(atom)])?;
            }
            Ok(())
        })
    }

    /// An atom of `family` with a variable for each argument, after `lead` and some quantifiers.
    ///
    /// A quantifier is its opening words, the positions that it binds and its closing words. It is
    /// left out if it binds none. No argument may be bound before one that its type mentions.
    pub fn quantified(
        &self,
        signature: &mut Signature,
        family: Constant,
        quantifiers: &[(&str, &[usize], &str)],
        lead: &str,
    ) -> String {
        let domains = Vec::from_iter(signature.domains(family));
        let order = quantifiers.iter().flat_map(|it| it.1);
        let mut arguments = domains.clone();
        for (name, &position) in (0..).zip(order) {
            arguments[position] = signature.terms.root(Head::Param(name), &[]);
        }
        let atom = signature.terms.root(Head::Const(family), &arguments);
        self.print(signature, &|printer| {
            for &(opening, positions, closing) in quantifiers.iter().filter(|it| !it.1.is_empty()) {
                for (index, &position) in positions.iter().enumerate() {
                    printer.append(if index == 0 { opening } else { ", " })?;
                    let terms = &mut printer.signature.terms;
                    let classifier = terms.instantiate(domains[position], &arguments[..position]);
                    printer.parameter(self.name_hint(family, position), classifier)?;
                }
                printer.append(closing)?;
            }
            printer.append(lead)?;
            printer.write(vec![formula(atom)])
        })
    }

    /// `some {A:tp} block {x:tm} {y:of x A}`, from the kind that has these domains.
    pub fn block(&self, signature: &mut Signature, kind: Term, some: usize) -> String {
        self.print(signature, &|printer| {
            printer.append(if some == 0 { "block" } else { "some" })?;
            let mut rest = kind;
            while let Node::Pi(domain, body) = printer.signature.terms.node(rest) {
                let is_some = printer.bound.len() < some;
                let variable =
                    printer.typed_variable("", if is_some { Style::Logic } else { Style::Bound });
                printer.write(vec![
                    Piece::text(format!(" {{{}:", variable.name)),
                    Piece::part(domain, Position::Type, level::BINDER),
                    Piece::text("}"),
                    Piece::Bind(variable),
                ])?;
                printer.append(if printer.bound.len() == some {
                    " block"
                } else {
                    ""
                })?;
                rest = body;
            }
            Ok(())
        })
    }

    /// A predicate with a variable for each argument, after its sign if there are `signs`.
    ///
    /// An implicit argument is left out unless it is one of `named`, or the others do not imply its
    /// sign. It is an input if it is fixed by the type of one, and else an output if by that of one.
    pub fn call(
        &self,
        signature: &mut Signature,
        family: Constant,
        signs: &str,
        named: &[usize],
    ) -> Call {
        let variables = std::cell::RefCell::new(Vec::new());
        let text = self.print(signature, &|printer| {
            let hidden = printer.hidden_arguments(family, signs, named);
            let mut arguments = Vec::new();
            for position in 0..printer.signature.arity(family) {
                let numbered = format!("X{}", arguments.len() + 1);
                let variable = match self.name_hint(family, position) {
                    _ if hidden.contains(&position) => {
                        let name = "_".to_owned();
                        Variable {
                            name,
                            ..printer.fresh("", Style::Logic)
                        }
                    }
                    hint => {
                        let variable = printer
                            .fresh(if hint.is_empty() { &numbered } else { hint }, Style::Logic);
                        let argument = format!(
                            "{}{}",
                            signs.get(position..=position).unwrap_or(""),
                            variable.name
                        );
                        let is_implicit = position < printer.implicit(family);
                        arguments.push(if is_implicit {
                            format!("⟨{argument}⟩")
                        } else {
                            argument
                        });
                        variable
                    }
                };
                printer.bind(variable);
            }
            variables.replace(printer.bound.iter().map(|it| it.name.clone()).collect());
            let text = match printer.language {
                Language::Prolog if arguments.is_empty() => printer.functor(family),
                Language::Prolog => {
                    format!("{}({})", printer.functor(family), arguments.join(", "))
                }
                _ => [vec![printer.name(family)], arguments].concat().join(" "),
            };
            printer.append(&text)
        });
        Call {
            text,
            variables: variables.into_inner(),
        }
    }
}

impl Printer<'_> {
    fn add_parameter(&mut self, variable: Variable) {
        self.taken.insert(variable.name.clone());
        self.parameters.push(variable);
    }

    /// A variable that is written with no binder, as those of a clause or a query are.
    pub(in crate::report) fn free_variable(
        &mut self,
        hint: &str,
        classifier: Term,
    ) -> Result<Variable, Halt> {
        if self.language == Language::Prolog && classifier != prolog_sort(self.signature) {
            return Err(Halt::Unfit);
        }
        let style = match self.signature.terms.node(classifier) {
            Node::Type => Style::Type,
            _ => Style::Logic,
        };
        Ok(Variable {
            classifier: Some(classifier),
            ..self.fresh(hint, style)
        })
    }

    /// Writes the next parameter, with its type unless this is Prolog.
    fn parameter(&mut self, hint: &str, classifier: Term) -> Result<(), Halt> {
        let mut variable = self.free_variable(hint, classifier)?;
        variable.has_type = true;
        let name = variable.name.clone();
        self.add_parameter(variable);
        if self.language == Language::Prolog {
            return self.append(&name);
        }
        let classifier = Piece::part(classifier, Position::Type, level::BINDER);
        self.write(vec![
            Piece::text(format!("({name} : ")),
            classifier,
            Piece::text(")"),
        ])
    }

    /// The implicit arguments of a predicate about which a claim says nothing of its own.
    fn hidden_arguments(&self, family: Constant, signs: &str, named: &[usize]) -> FxHashSet<usize> {
        let domains = Vec::from_iter(self.signature.domains(family));
        let implicit = self.implicit(family).min(domains.len());
        let strength =
            |position: usize| signs.get(position..=position).and_then(|it| "*-+".find(it));
        // For each argument, the strongest sign among those whose types fix it.
        let mut implied = vec![None; implicit];
        for (position, &domain) in domains.iter().enumerate() {
            let mut open = Vec::from_iter(0..implicit.min(position));
            self.fix(&mut open, domain, position);
            for fixed in (0..implicit.min(position)).filter(|it| !open.contains(it)) {
                implied[fixed] = implied[fixed].max(Some(strength(position)));
            }
        }
        let says_nothing = |&position: &usize| {
            // Groundness ignores a type, so its sign means nothing.
            let is_type = self.signature.classifies_types(domains[position]);
            !named.contains(&position) && (is_type || implied[position] == Some(strength(position)))
        };
        (0..implicit).filter(says_nothing).collect()
    }
}
