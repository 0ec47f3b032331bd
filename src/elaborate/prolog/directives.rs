//! The directives that take effect while a file is read. Any other is a goal.

use super::Loader;
use super::modules::{Meta, ModuleId, OperatorDeclaration, Predicate};
use super::reading::{Reading, Request, Sentences};
use super::sentences::Sentence;
use super::written::Written;
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::ast::{Expr, ExprId, Tree};
use crate::syntax::prolog::{CONS, CURLY, DoubleQuotes, NIL, Specifier};

const STYLES: [&str; 5] = [
    "singleton",
    "discontiguous",
    "no_effect",
    "var_branches",
    "charset",
];

/// A goal that a file asks.
pub struct Asking {
    pub goal: ExprId,
    pub module: ModuleId,
    pub span: Span,
    /// Without it, the goal as written.
    pub subject: Option<String>,
    /// Its place among the sentences, if SWI-Prolog runs it before it reads on.
    pub position: Option<usize>,
}

/// What is left to do for a directive once the file has been read.
pub enum Effect {
    Table(Predicate, Span),
    /// The directive changes nothing if the program has no clauses for the predicate. Otherwise it
    /// is this error.
    Reserve(Predicate, Diagnostic),
    Ask(Asking),
    /// A test that cannot be run: its subject, its place, and why not.
    Unchecked(String, Span, &'static str),
}

type Done = Result<(), Diagnostic>;

/// Whether it only declares something, so that it cannot fail and may stand in a conjunction of its
/// like.
fn is_declaration(written: Written, id: ExprId) -> bool {
    matches!(
        written.compound(id),
        Some(
            ("op", [_, _, _])
                | (
                    "dynamic"
                        | "discontiguous"
                        | "multifile"
                        | "table"
                        | "meta_predicate"
                        | "style_check",
                    [_]
                )
                | ("set_prolog_flag", [_, _])
                | ("use_module" | "ensure_loaded" | "consult" | "reexport", [_])
                | ("use_module" | "reexport" | CONS, [_, _])
        )
    )
}

impl Loader<'_> {
    /// `:- directive.`
    pub fn directive(
        &mut self,
        tree: &mut Tree,
        id: ExprId,
        span: Span,
        reading: &mut Reading,
        out: &mut Sentences,
    ) -> Done {
        let written = self.written(tree);
        let (goal, position) = match written.compound(id) {
            Some(("encoding", &[name])) if written.atom(name) == Some("utf8") => return Ok(()),
            Some(("encoding", [_])) => {
                return Err(written.error(id, "`encoding/1` is supported only for `utf8`"));
            }
            Some(("module", &[name, exports])) => {
                return self.declare_module(tree, [id, name, exports], reading);
            }
            Some(("module", [_, _, _])) => {
                return Err(written.error(id, "`module/3` is not supported"));
            }
            Some(("include", &[file])) => return self.include(tree, file, reading, out),
            Some(("begin_tests", arguments @ ([_] | [_, _]))) => {
                let arguments = arguments.to_vec();
                return self.begin_tests(tree, id, &arguments, reading);
            }
            Some(("end_tests", &[name])) => return self.end_tests(tree, name, reading),
            Some(("initialization", &[goal])) => (goal, None),
            Some(("initialization", &[goal, when]))
                if matches!(written.atom(when), Some("main" | "after_load")) =>
            {
                (goal, None)
            }
            _ => (id, Some(self.front.position)),
        };
        let conjuncts = written.conjuncts(goal);
        if goal == id && conjuncts.iter().all(|&it| is_declaration(written, it)) {
            let declare = |it| self.declaration(tree, it, reading.module, out);
            return conjuncts.into_iter().try_for_each(declare);
        }
        // Each test is an item already.
        if written.atom(goal) != Some("run_tests") {
            out.push(Ok(Sentence::Effect(Effect::Ask(Asking {
                goal,
                module: reading.module,
                span,
                subject: None,
                position,
            }))));
        }
        Ok(())
    }

    /// Carries out a goal that [`is_declaration`].
    fn declaration(
        &mut self,
        tree: &mut Tree,
        id: ExprId,
        module: ModuleId,
        out: &mut Sentences,
    ) -> Done {
        let written = self.written(tree);
        let (name, arguments) = written.compound(id).expect("it is a declaration");
        let (files, imports) = match (name, arguments) {
            ("op", &[priority, specifier, names]) => {
                return self
                    .declare_operators(tree, module, [priority, specifier, names])
                    .map(drop);
            }
            ("style_check", &[styles]) => return style_check(written, styles),
            ("set_prolog_flag", &[flag, value]) => return self.flag(tree, module, flag, value),
            ("meta_predicate", &[heads]) => return self.meta_predicates(tree, module, heads),
            ("table", &[predicates]) => {
                let tables = self.predicates(tree, module, predicates)?.into_iter();
                out.extend(tables.map(|(it, span)| Ok(Sentence::Effect(Effect::Table(it, span)))));
                return Ok(());
            }
            ("dynamic" | "discontiguous" | "multifile", &[predicates]) => {
                let (is_dynamic, is_multifile) = (name == "dynamic", name == "multifile");
                for (predicate, _) in self.predicates(tree, module, predicates)? {
                    let definition = self.front.modules.definitions.entry(predicate).or_default();
                    definition.declared.get_or_insert(self.front.position);
                    definition.is_dynamic |= is_dynamic;
                    definition.is_multifile |= is_multifile;
                }
                return Ok(());
            }
            (CONS, _) => (id, None),
            _ => (arguments[0], arguments.get(1).copied()),
        };
        let (needs_module, reexports) = (
            matches!(name, "use_module" | "reexport"),
            name == "reexport",
        );
        for file in written.list_or_one(files) {
            let request = Request {
                file,
                imports,
                needs_module,
                reexports,
            };
            self.load(tree, request, module, out)?;
        }
        Ok(())
    }

    /// The predicates that a declaration lists, each with its place.
    fn predicates(
        &mut self,
        tree: &Tree,
        module: ModuleId,
        list: ExprId,
    ) -> Result<Vec<(Predicate, Span)>, Diagnostic> {
        let (module, list) = self.unqualified(tree, module, list);
        let members = self.written(tree).members(list).into_iter();
        let predicate = |member| {
            let (module, id) = self.unqualified(tree, module, member);
            let indicator = self.written(tree).indicator(id)?;
            Ok((Predicate { module, indicator }, tree.span(member)))
        };
        members.map(predicate).collect()
    }

    /// Notes which arguments arrive as `Module:Argument`.
    fn meta_predicates(&mut self, tree: &Tree, module: ModuleId, heads: ExprId) -> Done {
        for head in self.written(tree).members(heads) {
            let (module, head) = self.unqualified(tree, module, head);
            let written = self.written(tree);
            let Some((name, arguments)) = tree.compound(head) else {
                return Err(written.error(head, "expected a head"));
            };
            let meta = |&argument: &ExprId| match (tree.expr(argument), written.atom(argument)) {
                (Expr::Integer(more @ 0..=9), _) => Ok(Meta::Closure(more as usize)),
                (_, Some("^")) => Ok(Meta::Closure(0)),
                (_, Some(":" | "//")) => Ok(Meta::Qualified),
                (_, Some("+" | "-" | "?" | "*" | "++" | "--")) => Ok(Meta::Plain),
                _ => Err(written.error(argument, "this is not a mode of `meta_predicate/1`")),
            };
            let metas = arguments.iter().map(meta).collect::<Result<_, _>>()?;
            let indicator = (name, arguments.len());
            self.front
                .modules
                .metas
                .insert(Predicate { module, indicator }, metas);
        }
        Ok(())
    }

    fn flag(&mut self, tree: &Tree, module: ModuleId, flag: ExprId, value: ExprId) -> Done {
        let written = self.written(tree);
        self.front.modules[module].double_quotes = match (written.atom(flag), written.atom(value)) {
            (Some("occurs_check"), Some("true")) => return Ok(()),
            (Some("double_quotes"), Some("string")) => DoubleQuotes::String,
            (Some("double_quotes"), Some("codes")) => DoubleQuotes::Codes,
            (Some("double_quotes"), Some("chars")) => DoubleQuotes::Characters,
            (Some("double_quotes"), Some("atom")) => DoubleQuotes::Atom,
            (name, _) => {
                let name = name.unwrap_or("_");
                let message = format!("this setting of the flag `{name}` is not supported");
                return Err(written.error(flag, message).with_note(
                    "only `double_quotes` can be set, and `occurs_check` is always `true`",
                ));
            }
        };
        Ok(())
    }

    /// `op(Priority, Specifier, Names)`
    pub fn declare_operators(
        &mut self,
        tree: &Tree,
        module: ModuleId,
        [priority, specifier, names]: [ExprId; 3],
    ) -> Result<Vec<OperatorDeclaration>, Diagnostic> {
        let written = self.written(tree);
        let Expr::Integer(priority @ 0..=1200) = tree.expr(priority) else {
            return Err(written.error(priority, "expected a priority from 0 to 1200"));
        };
        let Some(specifier) = written.atom(specifier).and_then(Specifier::named) else {
            return Err(written.error(
                specifier,
                "expected one of xfx, xfy, yfx, fy, fx, xf and yf",
            ));
        };
        let names = written
            .items(names)
            .filter(|it| !it.is_empty())
            .unwrap_or(vec![names]);
        let mut declared = Vec::new();
        for id in names {
            let written = self.written(tree);
            let is_allowed = |name: &&str| !matches!(*name, "" | "," | "|" | CONS | CURLY | NIL);
            let (Some(name), Some((symbol, _))) =
                (written.atom(id).filter(is_allowed), tree.compound(id))
            else {
                return Err(written.error(id, "this cannot be made an operator"));
            };
            if self.front.modules[module]
                .operators
                .clashes(name, specifier)
            {
                let message = format!("`{name}` cannot be both an infix and a postfix operator");
                return Err(written.error(id, message));
            }
            declared.push((priority as u32, specifier, symbol));
            self.add_operator(module, (priority as u32, specifier, symbol));
        }
        Ok(declared)
    }

    pub fn add_operator(&mut self, module: ModuleId, declaration: OperatorDeclaration) {
        let (priority, specifier, name) = declaration;
        let module = &mut self.front.modules[module];
        module
            .operators
            .declare(&self.program.symbols[name], priority, specifier);
        module.declared_operators.push(declaration);
    }
}

/// It only chooses SWI-Prolog's warnings.
fn style_check(written: Written, styles: ExprId) -> Result<(), Diagnostic> {
    let is_known = |&style: &ExprId| match written.compound(style) {
        Some(("+" | "-", &[name])) => written
            .atom(name)
            .is_some_and(|name| STYLES.contains(&name)),
        _ => false,
    };
    match written
        .items(styles)
        .unwrap_or(vec![styles])
        .into_iter()
        .find(|style| !is_known(style))
    {
        Some(style) => Err(written.error(style, "this option of `style_check/1` is not supported")),
        None => Ok(()),
    }
}
