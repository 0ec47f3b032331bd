//! The tests of plunit, as queries that must succeed.
//!
//! Between `begin_tests` and `end_tests` is a module of its own, in which a clause for `test/1` or
//! `test/2` is no clause. `test(sum, X == 3) :- add(1, 2, X)` becomes `( add(1, 2, X) -> X == 3 )`.

use super::Loader;
use super::directives::{Asking, Effect};
use super::modules::{Kind, ModuleId};
use super::reading::Reading;
use super::resolution::UNDECIDED;
use super::written::Builder;
use crate::source::{Diagnostic, Span};
use crate::syntax::prolog::ast::{ExprId, Tree};

/// The tests that are being read.
pub struct Unit {
    name: String,
    /// They hold for each test.
    options: Vec<ExprId>,
    outer: ModuleId,
    pub span: Span,
}

/// What a test's options say.
#[derive(Default)]
struct Options {
    /// What must hold of the first solution.
    checks: Vec<ExprId>,
    must_succeed: bool,
    must_fail: bool,
    /// Each comparison of all solutions with a list, and whether both are sorted first.
    all: Vec<(ExprId, bool)>,
    generators: Vec<ExprId>,
    conditions: Vec<ExprId>,
    setups: Vec<ExprId>,
    /// Why the test cannot be run.
    obstacle: Option<&'static str>,
}

impl Loader<'_> {
    pub fn begin_tests(
        &mut self,
        tree: &Tree,
        id: ExprId,
        arguments: &[ExprId],
        reading: &mut Reading,
    ) -> Result<(), Diagnostic> {
        let written = self.written(tree);
        let (Some(name), None) = (written.atom(arguments[0]), &reading.unit) else {
            return Err(written.error(id, "`begin_tests` needs a name, and may not be nested"));
        };
        let unit = Unit {
            name: name.to_owned(),
            options: arguments
                .get(1)
                .map_or(Vec::new(), |&it| written.list_or_one(it)),
            outer: reading.module,
            span: tree.span(id),
        };
        let name = self
            .program
            .symbols
            .intern(&format!("plunit_{}", unit.name));
        let modules = &mut self.front.modules;
        if modules.named(name).is_some() {
            return Err(Diagnostic::error(
                unit.span,
                "there are other tests of this name",
            ));
        }
        reading.module = modules.add(name, Kind::Own(Some(unit.outer)));
        reading.unit = Some(unit);
        Ok(())
    }

    pub fn end_tests(
        &self,
        tree: &Tree,
        name: ExprId,
        reading: &mut Reading,
    ) -> Result<(), Diagnostic> {
        let written = self.written(tree);
        match reading
            .unit
            .take_if(|unit| written.atom(name) == Some(&unit.name))
        {
            Some(unit) => reading.module = unit.outer,
            None => return Err(written.error(name, "no tests of this name have begun")),
        }
        Ok(())
    }

    /// What a clause asks, if it is a test.
    pub fn test(
        &mut self,
        tree: &mut Tree,
        (head, body): (ExprId, Option<ExprId>),
        span: Span,
        reading: &Reading,
    ) -> Result<Option<Effect>, Diagnostic> {
        let written = self.written(tree);
        let (Some(unit), Some(("test", &[name, ref own @ ..]))) =
            (&reading.unit, written.compound(head))
        else {
            return Ok(None);
        };
        let own = match *own {
            [] => Vec::new(),
            [options] => written.list_or_one(options),
            _ => return Ok(None),
        };
        let subject = format!(
            "test {}:{}",
            unit.name,
            self.driver.sources().excerpt(tree.span(name))
        );
        let module = tree.apply(self.front.modules[reading.module].name, &[], span);
        let mut builder = self.builder(tree, span);
        let mut options = Options::default();
        // The unit's options are another term than the test, whatever their variables are called.
        let renaming = &mut Default::default();
        let shared = Vec::from_iter(unit.options.iter().map(|&it| builder.renamed(it, renaming)));
        for option in shared.into_iter().chain(own) {
            options.read(&builder, option)?;
        }
        if let Some(why) = options.obstacle {
            return Ok(Some(Effect::Unchecked(subject, span, why)));
        }
        let body = body.unwrap_or_else(|| builder.apply("true", &[]));
        Ok(Some(Effect::Ask(Asking {
            goal: options.goal(&mut builder, module, body)?,
            module: reading.module,
            span,
            subject: Some(subject),
            position: None,
        })))
    }
}

impl Options {
    fn read(&mut self, builder: &Builder, option: ExprId) -> Result<(), Diagnostic> {
        let written = builder.written();
        match written.compound(option) {
            Some(("nondet", [])) | Some(("timeout" | "cleanup", [_])) => {}
            Some(("true", [])) => self.must_succeed = true,
            Some(("fail" | "false", [])) => self.must_fail = true,
            Some(("true", &[check])) => self.checks.push(check),
            Some(("=" | "==" | "=:=" | "=@=", [_, _])) => self.checks.push(option),
            Some((kind @ ("all" | "set"), &[comparison])) => {
                self.all.push((comparison, kind == "set"))
            }
            Some(("forall", &[generator])) => self.generators.push(generator),
            Some(("condition", &[goal])) => self.conditions.push(goal),
            Some(("setup", &[goal])) => self.setups.push(goal),
            Some(("blocked" | "fixme", [_])) => self.obstacle = Some("the test is blocked"),
            Some(("throws" | "error" | "exception", [_]) | ("error", [_, _])) => {
                self.obstacle = Some("the test expects an exception, and those are not supported")
            }
            _ => return Err(written.error(option, "this option of a test is not supported")),
        }
        Ok(())
    }

    /// The goal that succeeds exactly if the test passes.
    fn goal(
        &self,
        builder: &mut Builder,
        module: ExprId,
        body: ExprId,
    ) -> Result<ExprId, Diagnostic> {
        let must_succeed = self.must_succeed || !self.checks.is_empty();
        if usize::from(must_succeed) + usize::from(self.must_fail) + self.all.len() > 1 {
            return Err(Diagnostic::error(
                builder.span,
                "the options of this test exclude each other",
            ));
        }
        let checks = self
            .checks
            .iter()
            .copied()
            .reduce(|all, one| builder.apply(",", &[all, one]));
        let mut goal = match (checks, self.all.first().copied()) {
            (Some(checks), _) => builder.apply("->", &[body, checks]),
            (_, Some((comparison, is_set))) => {
                let body = builder.apply(":", &[module, body]);
                all(builder, body, comparison, is_set)?
            }
            _ if self.must_fail => builder.apply("\\+", &[body]),
            _ => body,
        };
        for &setup in self.setups.iter().rev() {
            goal = builder.apply("->", &[setup, goal]);
        }
        // plunit passes over a test whose condition fails, and here nothing is skipped.
        for &condition in self.conditions.iter().rev() {
            let why = builder.apply("the condition of a test fails", &[]);
            let branches = [
                builder.apply("->", &[condition, goal]),
                builder.system(UNDECIDED, &[why, condition]),
            ];
            goal = builder.apply(";", &branches);
        }
        for &generator in self.generators.iter().rev() {
            let failure = builder.apply("\\+", &[goal]);
            let exception = builder.apply(",", &[generator, failure]);
            goal = builder.apply("\\+", &[exception]);
        }
        Ok(goal)
    }
}

/// `all(Term Sign List)`: the sign holds between each solution's term and its item of the list.
fn all(
    builder: &mut Builder,
    body: ExprId,
    comparison: ExprId,
    is_set: bool,
) -> Result<ExprId, Diagnostic> {
    let Some((sign, &[term, expected])) = builder.tree.compound(comparison) else {
        return Err(builder
            .written()
            .error(comparison, "expected a comparison with a list"));
    };
    let mut lists = [builder.variable(), expected];
    let mut goals = vec![builder.system("findall", &[term, body, lists[0]])];
    for list in lists.iter_mut().filter(|_| is_set) {
        let sorted = builder.variable();
        goals.push(builder.system("sort", &[*list, sorted]));
        *list = sorted;
    }
    let name = builder.symbols[sign].to_owned();
    goals.push(match name.as_str() {
        "=" | "==" | "=@=" => builder.system(&name, &lists),
        _ => {
            let sign = builder.tree.apply(sign, &[], builder.span);
            builder.system("maplist", &[sign, lists[0], lists[1]])
        }
    });
    let conjunction = goals
        .into_iter()
        .reduce(|all, one| builder.apply(",", &[all, one]));
    Ok(conjunction.expect("there are goals"))
}
