//! Reads a file, and the files that it includes or loads, into one list of sentences.

use super::Loader;
use super::conditionals::Conditionals;
use super::directives::Effect;
use super::library::loadable;
use super::modules::{Kind, ModuleId, Predicate, USER};
use super::plunit::Unit;
use super::sentences::Sentence;
use super::signature::{Indicator, indicator_text};
use crate::limits::deep;
use crate::source::{Diagnostic, FileId, identity};
use crate::syntax::prolog::Parser;
use crate::syntax::prolog::ast::{Expr, ExprId, Tree};
use std::path::{Path, PathBuf};

pub type Sentences = Vec<Result<Sentence, Diagnostic>>;

/// The state of reading one loaded file, with what it includes.
pub struct Reading {
    /// Where its clauses go.
    pub module: ModuleId,
    /// As [`super::modules::Definition::source`].
    pub source: Option<FileId>,
    /// Whether it has had a term other than `:- encoding`.
    pub has_begun: bool,
    /// The module that it has declared.
    pub declared: Option<ModuleId>,
    /// The plunit tests that it is inside.
    pub unit: Option<Unit>,
    /// The files that are being included, so that none includes itself.
    including: Vec<PathBuf>,
}

impl Reading {
    pub fn new(module: ModuleId, source: Option<FileId>) -> Self {
        Reading {
            module,
            source,
            has_begun: false,
            declared: None,
            unit: None,
            including: Vec::new(),
        }
    }
}

/// How a file was loaded.
#[derive(Clone, Copy, PartialEq)]
pub enum Loaded {
    /// Its clauses went to this module, which is not its own.
    Into(ModuleId),
    Module(ModuleId),
}

/// What `use_module` asks for.
#[derive(Clone, Copy)]
pub struct Request {
    pub file: ExprId,
    /// Without it, all that the module exports.
    pub imports: Option<ExprId>,
    pub needs_module: bool,
    pub reexports: bool,
}

impl Loader<'_> {
    /// Reads up to the end of a file, or to the term `end_of_file`.
    pub fn read(
        &mut self,
        tree: &mut Tree,
        file: FileId,
        reading: &mut Reading,
        out: &mut Sentences,
    ) {
        let text = self.driver.sources().file(file).text.clone();
        let mut parser = Parser::new(file, &text);
        let mut conditionals = Conditionals::default();
        self.front.files.push((file, reading.module));
        loop {
            let module = &self.front.modules[reading.module];
            let syntax = (&module.operators, module.double_quotes);
            std::mem::swap(tree, &mut parser.tree);
            let term = parser.clause(&mut self.program.symbols, syntax);
            std::mem::swap(tree, &mut parser.tree);
            let read = match term {
                None => break,
                Some(Ok(id)) if self.written(tree).atom(id) == Some("end_of_file") => break,
                Some(Ok(id)) => match self.conditional(tree, id, reading.module, &mut conditionals)
                {
                    Ok(true) => self.sentence(tree, id, reading, out),
                    skipped => skipped.map(drop),
                },
                // The operators of a refused library are missing, and that is reported already.
                Some(Err(_)) if self.front.lacks_library || !conditionals.is_reading() => Ok(()),
                Some(Err(error)) => Err(error),
            };
            out.extend(read.err().map(Err));
        }
        out.extend(conditionals.finish().err().map(Err));
    }

    /// Reads a file that is loaded as a whole, and not included.
    pub fn read_whole(
        &mut self,
        tree: &mut Tree,
        file: FileId,
        mut reading: Reading,
        out: &mut Sentences,
    ) {
        deep(|| self.read(tree, file, &mut reading, out));
        if let Some(unit) = reading.unit {
            out.push(Err(Diagnostic::error(
                unit.span,
                "these tests have no `end_tests`",
            )));
        }
    }

    /// The file that a term names, such as `foo`, `'foo.pl'` or `lib/foo`.
    fn path(&mut self, tree: &Tree, id: ExprId) -> Result<PathBuf, Diagnostic> {
        let Some(name) = self.written(tree).path(id) else {
            return Err(self.written(tree).error(id, "expected the name of a file"));
        };
        let sources = self.driver.sources();
        let candidates =
            [format!("{name}.pl"), name].map(|it| sources.resolve(tree.span(id).file, &it));
        let [with_extension, plain] = candidates;
        Ok(if with_extension.is_file() {
            with_extension
        } else {
            plain
        })
    }

    fn open(&mut self, tree: &Tree, id: ExprId, path: &Path) -> Result<FileId, Diagnostic> {
        self.driver.sources().read(path).map_err(|error| {
            Diagnostic::error(
                tree.span(id),
                format!("cannot read {}: {error}", path.display()),
            )
        })
    }

    /// `:- include(File)`
    pub fn include(
        &mut self,
        tree: &mut Tree,
        id: ExprId,
        reading: &mut Reading,
        out: &mut Sentences,
    ) -> Result<(), Diagnostic> {
        let path = self.path(tree, id)?;
        if reading.including.contains(&identity(&path)) {
            return Err(Diagnostic::error(
                tree.span(id),
                "this file includes itself",
            ));
        }
        let file = self.open(tree, id, &path)?;
        reading.including.push(identity(&path));
        deep(|| self.read(tree, file, reading, out));
        reading.including.pop();
        Ok(())
    }

    /// `consult`, `ensure_loaded`, `use_module` or `reexport` of one file or library.
    pub fn load(
        &mut self,
        tree: &mut Tree,
        request: Request,
        into: ModuleId,
        out: &mut Sentences,
    ) -> Result<(), Diagnostic> {
        let span = tree.span(request.file);
        let module = match self.written(tree).compound(request.file) {
            Some(("library", &[name])) => self.load_library(tree, name)?,
            _ => match self.load_file(tree, request.file, into, out)? {
                Loaded::Module(module) => Some(module),
                Loaded::Into(_) if request.needs_module => {
                    return Err(Diagnostic::error(
                        span,
                        "this file does not start with `:- module`",
                    ));
                }
                Loaded::Into(earlier) if earlier != into => {
                    return Err(Diagnostic::error(
                        span,
                        "another module has loaded this file",
                    ));
                }
                Loaded::Into(_) => None,
            },
        };
        match module {
            Some(module) => self.import(tree, request, module, into, out),
            None => Ok(()),
        }
    }

    fn load_library(&mut self, tree: &Tree, id: ExprId) -> Result<Option<ModuleId>, Diagnostic> {
        let name = self.written(tree).path(id).unwrap_or_default();
        let Some(module) = loadable(&name) else {
            self.front.lacks_library = true;
            let is_solver = name.starts_with("clp") || name == "chr";
            let why = if is_solver {
                ": it solves constraints"
            } else {
                ""
            };
            let message = format!("`library({name})` is not supported{why}");
            return Err(Diagnostic::error(tree.span(id), message));
        };
        self.front.compiles_lambdas |= matches!(name.as_str(), "yall" | "apply_macros");
        Ok(module.map(|module| {
            self.read_library();
            self.front.library.modules[module]
        }))
    }

    /// Reads a file, unless it has been loaded: reading it again would give the same clauses.
    fn load_file(
        &mut self,
        tree: &mut Tree,
        id: ExprId,
        into: ModuleId,
        out: &mut Sentences,
    ) -> Result<Loaded, Diagnostic> {
        let path = self.path(tree, id)?;
        if let Some(&loaded) = self.front.loaded.get(&identity(&path)) {
            return Ok(loaded);
        }
        let file = self.open(tree, id, &path)?;
        self.front
            .loaded
            .insert(identity(&path), Loaded::Into(into));
        self.read_whole(tree, file, Reading::new(into, Some(file)), out);
        Ok(self.front.loaded[&identity(&path)])
    }

    /// `:- module(Name, Exports)`
    pub fn declare_module(
        &mut self,
        tree: &Tree,
        [id, name, exports]: [ExprId; 3],
        reading: &mut Reading,
    ) -> Result<(), Diagnostic> {
        let written = self.written(tree);
        if reading.has_begun {
            return Err(written.error(id, "`module/2` must come first in its file"));
        }
        let (Some((name, [])), Some(exports)) = (tree.compound(name), written.items(exports))
        else {
            return Err(written.error(id, "`module/2` needs a name and a list of exports"));
        };
        let modules = &mut self.front.modules;
        let module = match modules.named(name) {
            _ if modules.is_library(reading.module) => reading.module,
            Some(known) if modules[known].has_file || modules[known].kind == Kind::System => {
                return Err(Diagnostic::error(
                    tree.span(id),
                    "there is another module of this name",
                ));
            }
            Some(known) => known,
            None => modules.add(name, Kind::Own(Some(USER))),
        };
        modules[module].has_file = true;
        (reading.module, reading.declared) = (module, Some(module));
        if let Some(last) = self.front.files.last_mut() {
            last.1 = module;
        }
        let path = identity(&self.driver.sources().file(tree.span(id).file).path);
        self.front.loaded.insert(path, Loaded::Module(module));
        for export in exports {
            match self.written(tree).compound(export) {
                Some(("op", &[priority, specifier, names])) => {
                    let declared =
                        self.declare_operators(tree, module, [priority, specifier, names])?;
                    self.front.modules[module]
                        .exported_operators
                        .extend(declared);
                }
                _ => {
                    let indicator = self.written(tree).indicator(export)?;
                    self.front.modules[module].exports.push(indicator);
                }
            }
        }
        // The program's own file is loaded by `user`.
        if reading.source.is_none() && !self.front.modules.is_library(module) && module != USER {
            self.front.modules.main = module;
            let request = Request {
                file: id,
                imports: None,
                needs_module: true,
                reexports: false,
            };
            self.import(tree, request, module, USER, &mut Vec::new())?;
        }
        Ok(())
    }

    /// Makes the exports of one module visible in another.
    fn import(
        &mut self,
        tree: &Tree,
        request: Request,
        from: ModuleId,
        into: ModuleId,
        out: &mut Sentences,
    ) -> Result<(), Diagnostic> {
        let span = tree.span(request.file);
        let (names, takes_operators) = self.imported(tree, request.imports, from, into, out)?;
        for (local, indicator) in names {
            let predicate = Predicate {
                module: from,
                indicator,
            };
            let earlier = self.front.modules[into].imports.insert(local, predicate);
            let origin = |it: Predicate| self.front.modules.visible(it.module, it.indicator);
            if earlier.is_some_and(|it| it != predicate && origin(it) != origin(predicate)) {
                let name = indicator_text(self.program, local);
                return Err(Diagnostic::error(
                    span,
                    format!("`{name}` is imported from two modules"),
                ));
            }
            self.front.modules[into]
                .exports
                .extend(request.reexports.then_some(local));
        }
        if takes_operators {
            let operators = self.front.modules[from].exported_operators.clone();
            operators.iter().for_each(|&it| self.add_operator(into, it));
            if request.reexports {
                self.front.modules[into]
                    .exported_operators
                    .extend(operators);
            }
        }
        Ok(())
    }

    /// Each imported predicate under its new name and its old, and whether operators come too.
    fn imported(
        &mut self,
        tree: &Tree,
        imports: Option<ExprId>,
        from: ModuleId,
        into: ModuleId,
        out: &mut Sentences,
    ) -> Result<(Vec<(Indicator, Indicator)>, bool), Diagnostic> {
        let written = self.written(tree);
        let mut all = Vec::from_iter(self.front.modules[from].exports.iter().map(|&it| (it, it)));
        let Some(imports) = imports else {
            return Ok((all, true));
        };
        if let Some(("except", &[excepted])) = written.compound(imports) {
            for item in written.members(excepted) {
                let (local, indicator) = written.renaming(item)?;
                all.retain(|it| it.1 != indicator);
                all.extend((local != indicator).then_some((local, indicator)));
            }
            return Ok((all, true));
        }
        let mut names = Vec::new();
        let mut takes_operators = false;
        for item in written.members(imports) {
            if let Some(("op", [_, _, name])) = written.compound(item) {
                if !matches!(tree.expr(*name), Expr::Variable(_)) {
                    return Err(written.error(item, "importing a single operator is not supported"));
                }
                takes_operators = true;
                continue;
            }
            let (local, indicator) = written.renaming(item)?;
            let error = written.error(
                item,
                "this predicate is imported by name, so it cannot have clauses here",
            );
            let reserved = Predicate {
                module: into,
                indicator: local,
            };
            out.push(Ok(Sentence::Effect(Effect::Reserve(reserved, error))));
            // What our library lacks is refused where it is called.
            if all.contains(&(indicator, indicator)) || !self.front.modules.is_library(from) {
                names.push((local, indicator));
            }
        }
        Ok((names, takes_operators))
    }
}
