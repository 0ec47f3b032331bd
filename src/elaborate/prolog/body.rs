//! From a goal as written to its control structure, with every name resolved.
//!
//! `forall(p(X), q(X))` becomes `If(And(p(X), If(q(X), Fail, True)), Fail, True)`. Whatever is
//! known of a meta-call is settled here: `call(foo(X), Y)` becomes `foo(X, Y)`, and only a goal that
//! is a variable is left to the library's `call/N`.

use super::Loader;
use super::modules::{Meta, ModuleId, Predicate, USER};
use super::resolution::{Construct, Meaning, UNDECIDED};
use super::written::{Builder, Written};
use crate::limits::deep;
use crate::logic::{Comparison, Symbol};
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::ast::{Expr, ExprId, Tree};
use crate::syntax::prolog::{CONS, NIL};
use smallvec::SmallVec;

/// A position in a [`Body`].
pub type Part = usize;

pub type Arguments = SmallVec<[ExprId; 4]>;

/// One for each node of the core that a Prolog goal can become.
pub enum Form {
    And(Part, Part),
    Or(Part, Part),
    /// `X^G`, in which `X` is local to `G`.
    Exists(Option<Symbol>, Part),
    True,
    Fail,
    Cut,
    If(Part, Part, Part),
    SoftIf(Part, Part, Part),
    Findall(ExprId, Part, ExprId),
    Captured(Part, ExprId),
    Equal(ExprId, ExprId),
    Is(ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    Primitive(ExprId),
    Atom(Predicate, Arguments),
}

/// The forms of a goal, flat so that depth costs no stack. Each comes after its parts.
pub type Body = Vec<(Form, Span)>;

type Expanded = Result<Part, Diagnostic>;

/// The expansion of one clause's body, or of one query.
pub struct Expansion<'a, 'b> {
    pub loader: &'a mut Loader<'b>,
    pub tree: &'a mut Tree,
    pub body: Body,
}

impl Expansion<'_, '_> {
    fn written(&self) -> Written<'_> {
        self.loader.written(self.tree)
    }

    fn builder(&mut self, span: Span) -> Builder<'_> {
        self.loader.builder(self.tree, span)
    }

    fn add(&mut self, form: Form, span: Span) -> Part {
        self.body.push((form, span));
        self.body.len() - 1
    }

    /// `( condition -> then ; otherwise )`, whose branches have no parts.
    fn test(&mut self, condition: Part, [then, otherwise]: [Form; 2], span: Span) -> Form {
        Form::If(condition, self.add(then, span), self.add(otherwise, span))
    }

    fn not(&mut self, goal: Part, span: Span) -> Form {
        self.test(goal, [Form::Fail, Form::True], span)
    }

    /// Expands a goal that stands in a module.
    pub fn goal(&mut self, module: ModuleId, id: ExprId) -> Expanded {
        let span = self.tree.span(id);
        let Some((name, arguments)) = self.tree.compound(id) else {
            return match self.tree.expr(id) {
                Expr::Variable(_) => self.meta_call(module, id, span),
                _ => Err(Diagnostic::error(
                    span,
                    "a goal must be an atom or a compound term",
                )),
            };
        };
        let arguments = Arguments::from_slice(arguments);
        let indicator = (name, arguments.len());
        match self.loader.meaning(module, indicator) {
            Meaning::Construct(construct) => {
                deep(|| self.construct(module, construct, id, &arguments))
            }
            Meaning::Predicate(predicate) => deep(|| self.call(module, predicate, arguments, span)),
            Meaning::Refused(origin) => Err(self.loader.refusal(indicator, origin, span)),
            Meaning::Undefined if self.written().atom(id) == Some(NIL) => {
                Err(Diagnostic::error(span, "`[]` is not a goal"))
            }
            Meaning::Undefined => {
                Ok(self.add(Form::Atom(Predicate { module, indicator }, arguments), span))
            }
        }
    }

    fn construct(
        &mut self,
        module: ModuleId,
        construct: Construct,
        id: ExprId,
        arguments: &[ExprId],
    ) -> Expanded {
        let span = self.tree.span(id);
        let form = match (construct, arguments) {
            (Construct::And, &[a, b]) => Form::And(self.goal(module, a)?, self.goal(module, b)?),
            (Construct::Or, &[a, b]) => self.disjunction(module, a, b)?,
            (Construct::If | Construct::SoftIf, _) => {
                let fail = self.add(Form::Fail, span);
                self.conditional(module, construct, arguments, |_| Ok(fail))?
            }
            (Construct::Qualified, &[qualifier, goal]) => {
                return match self.tree.compound(qualifier) {
                    Some((name, [])) => {
                        let module = self.loader.module_named(name);
                        self.goal(module, goal)
                    }
                    _ => self.meta_call(module, id, span),
                };
            }
            (Construct::Exists, &[variable, goal]) => match self.tree.expr(variable) {
                Expr::Variable(name) => Form::Exists(name, self.goal(module, goal)?),
                _ => {
                    return Err(self
                        .written()
                        .error(variable, "`^` needs a variable on its left"));
                }
            },
            // SWI-Prolog throws for a goal that has no table.
            (Construct::TabledNot, &[goal]) if !self.is_tabled(module, goal) => {
                let mut builder = self.builder(span);
                let why = builder.apply("`tnot` of a goal that is not declared tabled above", &[]);
                let undecided = builder.system(UNDECIDED, &[why, goal]);
                return self.goal(module, undecided);
            }
            (Construct::Cut, _) => Form::Cut,
            (Construct::True, _) => Form::True,
            (Construct::Fail, _) => Form::Fail,
            (Construct::Findall, &[item, goal, list]) => {
                Form::Findall(item, self.called(module, goal)?, list)
            }
            (Construct::Captured, &[goal, text]) => Form::Captured(self.goal(module, goal)?, text),
            (Construct::Equal, &[left, right]) => Form::Equal(left, right),
            (Construct::Is, &[left, right]) => Form::Is(left, right),
            (Construct::Compare(how), &[left, right]) => Form::Compare(how, left, right),
            (Construct::Primitive, _) => Form::Primitive(id),
            (Construct::Main, &[name]) => {
                Form::Equal(name, self.module_atom(self.loader.front.modules.main, span))
            }
            (Construct::Operators, &[list]) => Form::Equal(list, self.operators(span)),
            _ => self.derived(module, construct, arguments, span)?,
        };
        Ok(self.add(form, span))
    }

    /// Whether a goal is a plain call of a predicate whose table has been declared.
    fn is_tabled(&mut self, module: ModuleId, goal: ExprId) -> bool {
        let Some((name, arguments)) = self.tree.compound(goal) else {
            return false;
        };
        let indicator = (name, arguments.len());
        let predicate = match self.loader.meaning(module, indicator) {
            Meaning::Predicate(it) if !self.loader.front.modules.is_library(it.module) => it,
            Meaning::Undefined => Predicate { module, indicator },
            _ => return false,
        };
        let predicate = self.loader.predicate(predicate, self.tree.span(goal));
        self.loader.program[predicate].tabled
    }

    /// The constructs that abbreviate a conditional or a primitive.
    fn derived(
        &mut self,
        module: ModuleId,
        construct: Construct,
        arguments: &[ExprId],
        span: Span,
    ) -> Result<Form, Diagnostic> {
        let negated = match (construct, arguments) {
            (Construct::Once | Construct::Ignore, &[goal]) => {
                let goal = self.called(module, goal)?;
                let otherwise = if construct == Construct::Once {
                    Form::Fail
                } else {
                    Form::True
                };
                return Ok(self.test(goal, [Form::True, otherwise], span));
            }
            (Construct::Negation, &[goal]) => {
                let goal = self.goal(module, goal)?;
                return Ok(self.not(goal, span));
            }
            (Construct::Not | Construct::TabledNot, &[goal]) => {
                let goal = self.called(module, goal)?;
                return Ok(self.not(goal, span));
            }
            (Construct::Forall, &[condition, action]) => {
                // A cut in the condition is local to it, and nothing before it has a choice.
                let (condition, action) = (
                    self.called(module, condition)?,
                    self.called(module, action)?,
                );
                let exception = self.not(action, span);
                Form::And(condition, self.add(exception, span))
            }
            (Construct::Unequal, &[left, right]) => Form::Equal(left, right),
            (Construct::NotIdentical, _) => {
                Form::Primitive(self.builder(span).apply("==", arguments))
            }
            (Construct::Order(sign, holds), &[left, right]) => {
                let mut builder = self.builder(span);
                let sign = builder.apply(sign, &[]);
                let comparison = Form::Primitive(builder.apply("compare", &[sign, left, right]));
                if holds {
                    return Ok(comparison);
                }
                comparison
            }
            _ => unreachable!("a construct has the arity of its name"),
        };
        let negated = self.add(negated, span);
        Ok(self.not(negated, span))
    }

    /// `left ; right`, which is a conditional if `left` is `->` or `*->`.
    fn disjunction(
        &mut self,
        module: ModuleId,
        left: ExprId,
        right: ExprId,
    ) -> Result<Form, Diagnostic> {
        if let Some((name, &[condition, then])) = self.tree.compound(left)
            && let Meaning::Construct(arrow @ (Construct::If | Construct::SoftIf)) =
                self.loader.meaning(module, (name, 2))
        {
            return self.conditional(module, arrow, &[condition, then], |it| {
                it.goal(module, right)
            });
        }
        Ok(Form::Or(
            self.goal(module, left)?,
            self.goal(module, right)?,
        ))
    }

    fn conditional(
        &mut self,
        module: ModuleId,
        arrow: Construct,
        sides: &[ExprId],
        otherwise: impl FnOnce(&mut Self) -> Expanded,
    ) -> Result<Form, Diagnostic> {
        let (condition, then) = (self.goal(module, sides[0])?, self.goal(module, sides[1])?);
        let form = if arrow == Construct::If {
            Form::If
        } else {
            Form::SoftIf
        };
        Ok(form(condition, then, otherwise(self)?))
    }

    /// The argument of a construct that calls a term, and is itself a barrier to cuts.
    fn called(&mut self, module: ModuleId, goal: ExprId) -> Expanded {
        match self.written().has_variable_goal(goal) {
            true => self.meta_call(module, goal, self.tree.span(goal)),
            false => self.goal(module, goal),
        }
    }

    /// `call(goal)`, for a goal that is not known until it runs.
    fn meta_call(&mut self, module: ModuleId, goal: ExprId, span: Span) -> Expanded {
        let call = self.loader.internal("control", "call", 1);
        self.atom(module, call, Arguments::from_slice(&[goal]), span)
    }

    /// A call of a predicate. One of `call/N` or `phrase` is replaced by its goal, if that is known.
    fn call(
        &mut self,
        module: ModuleId,
        predicate: Predicate,
        arguments: Arguments,
        span: Span,
    ) -> Expanded {
        let is_control =
            self.loader.front.library.modules.get("control") == Some(&predicate.module);
        let is_known = is_control && self.written().is_plain_goal(arguments[0]);
        match (
            &self.loader.program.symbols[predicate.indicator.0],
            &arguments[..],
        ) {
            ("call", &[closure, ref more @ ..]) if is_known => {
                let goal = self.builder(span).extended(closure, more);
                if self.written().is_plain_goal(goal) {
                    return self.goal(module, goal);
                }
            }
            ("phrase", &[grammar, ref lists @ ..]) if is_known => {
                if let Some(part) = self.phrase(module, grammar, lists, span)? {
                    return Ok(part);
                }
            }
            _ => {}
        }
        self.atom(module, predicate, arguments, span)
    }

    /// `phrase(grammar, List)` or `phrase(grammar, List, Rest)`, unless it needs a barrier.
    fn phrase(
        &mut self,
        module: ModuleId,
        grammar: ExprId,
        lists: &[ExprId],
        span: Span,
    ) -> Result<Option<Part>, Diagnostic> {
        let mut builder = self.builder(span);
        let rest = lists
            .get(1)
            .copied()
            .unwrap_or_else(|| builder.apply(NIL, &[]));
        let goal = builder.grammar(grammar, lists[0], rest);
        let Some(goal) = goal.ok().filter(|&it| self.written().is_plain_goal(it)) else {
            return Ok(None);
        };
        let mut part = self.goal(module, goal)?;
        for &list in lists.iter().rev() {
            if !matches!(
                self.written().compound(list),
                Some((CONS, [_, _]) | (NIL, []))
            ) {
                let check = self.loader.internal("control", "$partial_list", 1);
                let check = self.add(Form::Atom(check, Arguments::from_slice(&[list])), span);
                part = self.add(Form::And(check, part), span);
            }
        }
        Ok(Some(part))
    }

    /// An atom, whose meta-arguments are given the module that they stand in.
    fn atom(
        &mut self,
        module: ModuleId,
        predicate: Predicate,
        mut arguments: Arguments,
        span: Span,
    ) -> Expanded {
        let modules = &self.loader.front.modules;
        let metas = modules
            .metas
            .get(&predicate)
            .filter(|_| !modules.is_library(module));
        let metas = metas.cloned().unwrap_or_default();
        // The library takes a closure without a module to be the main module's.
        let (is_library, is_main) = (modules.is_library(predicate.module), module == modules.main);
        let mut preludes = Vec::new();
        for (argument, meta) in arguments.iter_mut().zip(metas) {
            if let Meta::Closure(more) = meta {
                self.admit(module, *argument, more)?;
            }
            if meta == Meta::Plain || is_library && is_main {
                continue;
            }
            let name = self.module_atom(module, span);
            let may_be_qualified = matches!(self.tree.expr(*argument), Expr::Variable(_))
                || matches!(self.written().compound(*argument), Some((":", [_, _])));
            *argument = if is_library || !may_be_qualified {
                self.builder(span).apply(":", &[name, *argument])
            } else {
                let qualified = self.builder(span).variable();
                let qualify = self.loader.internal("control", "$qualified", 3);
                let arguments = Arguments::from_slice(&[name, *argument, qualified]);
                preludes.push(self.add(Form::Atom(qualify, arguments), span));
                qualified
            };
        }
        let atom = self.add(Form::Atom(predicate, arguments), span);
        Ok(preludes
            .into_iter()
            .rfold(atom, |rest, first| self.add(Form::And(first, rest), span)))
    }

    /// Refuses a closure that names what is refused, so that it need not be reached to be noticed.
    fn admit(&mut self, module: ModuleId, closure: ExprId, more: usize) -> Result<(), Diagnostic> {
        let mut pending = vec![(module, closure, more)];
        while let Some((module, id, more)) = pending.pop() {
            let Some((name, parts)) = self.tree.compound(id) else {
                continue;
            };
            let indicator = (name, parts.len() + more);
            match (&self.loader.program.symbols[name], parts) {
                (":", &[qualifier, inner])
                    if let Some((name, [])) = self.tree.compound(qualifier) =>
                {
                    pending.push((self.loader.module_named(name), inner, more))
                }
                (":", [_, _]) => {}
                ("^", &[_, goal]) | ("\\+", &[goal]) if more == 0 => {
                    pending.push((module, goal, 0))
                }
                ("," | ";" | "->" | "*->", &[left, right]) if more == 0 => {
                    pending.extend([(module, right, 0), (module, left, 0)])
                }
                _ => {
                    if let Meaning::Refused(origin) = self.loader.meaning(module, indicator) {
                        return Err(self.loader.refusal(indicator, origin, self.tree.span(id)));
                    }
                }
            }
        }
        Ok(())
    }

    fn module_atom(&mut self, module: ModuleId, span: Span) -> ExprId {
        self.tree
            .apply(self.loader.front.modules[module].name, &[], span)
    }

    /// The list of `op/3` terms that the module `user` has declared or imported.
    fn operators(&mut self, span: Span) -> ExprId {
        let declared = self.loader.front.modules[USER].declared_operators.clone();
        let mut builder = self.builder(span);
        let items = Vec::from_iter(declared.into_iter().map(|(priority, specifier, name)| {
            let priority = builder.integer(priority.into());
            let specifier = builder.apply(specifier.name(), &[]);
            let name = builder.tree.apply(name, &[], span);
            builder.apply("op", &[priority, specifier, name])
        }));
        let nil = builder.apply(NIL, &[]);
        builder.list(&items, nil)
    }
}
