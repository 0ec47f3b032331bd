//! Linear measures and backward loops, as `certs/AUDIT.md` defines them.

use super::{Brief, Call, Caller, Explanation, LineId};
use crate::certificate::{Fields, Reader};
use crate::horn::Mirror;
use crate::report::linear_sum;
use lollicert_verify::Record;
use lollicert_verify::horn::{
    Bindings, Checked, Closure, Constant, Entry, Head, Linear, Norms, Numbering, Path, Pattern, Rejection, Site, Term,
    VALUE, Visitor, derive, instance, walk,
};
use std::rc::Rc;

/// More than the verifier spends on a certificate of any size that a person would read.
const STEPS: u64 = 1 << 31;
/// Each step of a trace is replayed from the start.
const LONGEST_TRACE: usize = 500;

struct Narrator<'a> {
    out: &'a mut Explanation,
    reader: &'a mut Reader,
    mirror: &'a mut Mirror,
    brief: Brief,
    norms: Norms,
    entries: Vec<Entry>,
    descents: Vec<Fields<'a>>,
}

pub fn narrate(out: &mut Explanation, reader: &mut Reader, records: &[Record], brief: Brief) {
    if !records.iter().any(|record| matches!(record.tag.as_str(), "measured" | "loops")) {
        return;
    }
    let mut mirror = Mirror::default();
    let told = mirror.update(&reader.program).and_then(|()| {
        mirror.within(STEPS, |mirror| {
            let (norms, entries, descents) = Default::default();
            let mut narrator = Narrator { out, reader, mirror, brief, norms, entries, descents };
            records.iter().for_each(|record| _ = narrator.record(record));
            Ok(())
        })
    });
    out.cut_short = out.cut_short.take().or(told.err().map(|Rejection(why)| why));
}

/// A call of one rule, with the layer of the rank that falls there.
struct Fall {
    site: Site,
    callee: usize,
    layer: usize,
    /// The values of the callee's variables.
    values: Vec<Term>,
    /// The numbers of the size relations that the proofs use.
    used: Vec<u32>,
}

struct Listener<'a> {
    norms: &'a Norms,
    entries: &'a [Entry],
    entry: &'a Entry,
    choices: Fields<'a>,
    falls: Vec<Fall>,
}

impl Listener<'_> {
    /// Reads so many proofs of inequalities, and returns the facts that they use.
    fn proofs(&mut self, count: usize) -> Option<Vec<u32>> {
        let mut used = Vec::new();
        for _ in 0..count {
            self.choices.integer()?;
            used.extend(self.choices.list(|choices| choices.natural().filter(|_| choices.integer().is_some()))?);
        }
        Some(used)
    }

    fn fall(&mut self, path: &mut Path, atom: Closure) -> Option<usize> {
        let site = Site::new(path, atom, self.norms, self.entries, &self.entry.call);
        let (callee, layer) = (self.choices.natural()? as usize, self.choices.natural()? as usize);
        let values =
            lollicert_verify::horn::matching(&path.signature.terms, self.entries[callee].call.atom, site.atom)?;
        let used = self.proofs(layer + 2)?;
        self.falls.push(Fall { site, callee, layer, values, used });
        Some(callee)
    }
}

fn malformed() -> Rejection {
    Rejection("a derivation cannot be followed".to_owned())
}

impl Visitor for Listener<'_> {
    fn call(&mut self, path: &mut Path, atom: Closure) -> Checked<(usize, Rc<[Term]>)> {
        let callee = self.fall(path, atom).ok_or_else(malformed)?;
        Ok((callee, self.entries[callee].answers.iter().map(|answer| answer.atom).collect()))
    }

    fn exit(&mut self, _: &mut Path) -> Checked {
        let answer = self.choices.natural().ok_or_else(malformed)?;
        self.proofs(self.entry.answers[answer as usize].forms.len()).map(drop).ok_or_else(malformed)
    }
}

fn variable(number: u32) -> String {
    format!("X{}", number + 1)
}

impl<'a> Narrator<'a> {
    fn record(&mut self, record: &'a Record) -> Option<()> {
        let fields = &mut Fields(&record.fields);
        match record.tag.as_str() {
            "norm" => {
                let weights =
                    fields.rest(|fields| Some((Constant(fields.natural()?), fields.list(Fields::natural)?)))?;
                self.norms.push(weights.into_iter().collect());
            }
            "calls" => {
                let call = self.pattern(fields)?;
                self.entries.push(Entry { call, answers: Vec::new() });
            }
            "returns" => {
                let answer = self.pattern(fields)?;
                self.entries.last_mut()?.answers.push(answer);
            }
            "descent" => self.descents.push(fields.clone()),
            "measured" => {
                self.measure(Constant(fields.natural()?), fields.text()?);
                (self.norms, self.entries, self.descents) = Default::default();
            }
            "loops" => self.loops(fields)?,
            _ => {}
        }
        Some(())
    }

    fn term(&mut self, fields: &mut Fields) -> Option<Term> {
        Some(self.mirror.copy(&self.reader.program, self.reader.term(fields)?))
    }

    fn show(&mut self, term: Term) -> String {
        let original = self.mirror.original(&mut self.reader.program, term);
        self.brief.show_with(&mut self.reader.program, original, &variable)
    }

    fn name(&self, clause: Option<Constant>) -> String {
        clause.map_or("", |clause| self.reader.program.name(crate::logic::Constant(clause.0))).to_owned()
    }

    fn pattern(&mut self, fields: &mut Fields) -> Option<Pattern> {
        let atom = self.term(fields)?;
        let rigid = (0..self.mirror.signature.terms.parameters(atom)).map(|_| fields.integer().map(i64::cast_unsigned));
        let rigid = rigid.collect::<Option<_>>()?;
        let coefficient = |fields: &mut Fields| {
            let times = fields.integer()?;
            Some(((fields.natural()? as usize, fields.natural()?), times))
        };
        let form = |fields: &mut Fields| {
            Some(Linear { constant: fields.integer()?, coefficients: fields.list(coefficient)?.into_iter().collect() })
        };
        Some(Pattern { atom, rigid, forms: fields.rest(form)? })
    }

    fn norm(&self, norm: usize) -> String {
        match self.norms.weights.len() {
            _ if norm == VALUE => "value".to_owned(),
            1 => "size".to_owned(),
            _ => format!("size{}", norm + 1),
        }
    }

    fn form(&self, form: &Linear) -> String {
        let sizes = form.coefficients.iter().map(|(&(norm, name), &times)| match norm > VALUE {
            true => (times, format!("value(expression {name})")),
            false => (times, format!("{}({})", self.norm(norm), variable(name))),
        });
        linear_sum(sizes.chain([(form.constant, String::new())]))
    }

    fn measure(&mut self, family: Constant, signs: &str) {
        self.norms.note_operators(&self.mirror.signature);
        let root = self.out.plant("terminates", format!("{}({signs})", self.name(Some(family))), "linear measures");
        for (norm, weights) in self.norms.weights.clone().into_iter().enumerate() {
            let line = self.out.add(root, self.norm(norm), "a norm, in which any other term has size 0");
            for (constant, weights) in weights {
                let variables = self
                    .mirror
                    .signature
                    .terms
                    .variables(self.reader.program.arity(crate::logic::Constant(constant.0)));
                let term = self.mirror.signature.terms.root(Head::Const(constant), &variables);
                let coefficients =
                    (0..).zip(weights.iter().skip(1)).map(|(name, &weight)| ((norm, name), weight.into()));
                let size = Linear {
                    constant: weights.first().map_or(0, |&it| it.into()),
                    coefficients: coefficients.collect(),
                };
                let shown = self.show(term);
                self.out.add(line, format!("{}({shown}) = {}", self.norm(norm), self.form(&size)), "");
            }
        }
        let first = self.out.callers.len();
        for (entry, choices) in self.entries.clone().into_iter().zip(self.descents.clone()) {
            self.entry(root, first, &entry, choices);
        }
    }

    /// `first` is the node of entry 0 in the call graph.
    fn entry(&mut self, root: LineId, first: usize, entry: &Entry, choices: Fields) -> Option<()> {
        let layers: Vec<_> = entry.call.forms.iter().map(|form| self.form(form)).collect();
        let name = format!("{} has rank ({})", self.show(entry.call.atom), layers.join(", "));
        let (line, mut calls) = (self.out.add(root, name.clone(), "a call pattern"), Vec::new());
        let Mirror { signature, rules, .. } = &mut *self.mirror;
        let mut listener = Listener { norms: &self.norms, entries: &self.entries, entry, choices, falls: Vec::new() };
        let procedure = rules.of(signature, entry.call.atom).ok()?;
        walk(signature, &procedure, entry.call.atom, &mut listener).ok()?;
        for Fall { site, callee, layer, values, mut used } in listener.falls {
            let terms = &mut self.mirror.signature.terms;
            let before = self.norms.substitute(terms, &entry.call.forms[layer], &site.caller);
            let after = self.norms.substitute(terms, &self.entries[callee].call.forms[layer], &values);
            let (facts, head) =
                (site.facts(terms, &self.norms, &self.entries), instance(terms, entry.call.atom, &site.caller));
            let (clause, decrease) =
                (self.name(site.clause), format!("{} < {}", self.form(&after), self.form(&before)));
            let text = format!("{clause}: {} calls {}", self.show(head), self.show(site.atom));
            let call = self.out.add(line, text, "descent");
            let fall = self.out.add(call, decrease.clone(), format!("layer {} of the rank", layer + 1));
            used.sort_unstable();
            used.dedup();
            for fact in used {
                self.out.add(fall, format!("{} >= 0", self.form(&facts[fact as usize])), "known from an earlier goal");
            }
            calls.push(Call { callee: first + callee, clause, decrease });
        }
        for answer in &entry.answers {
            let text = self.show(answer.atom);
            let pattern = self.out.add(line, text, "an answer pattern");
            answer
                .forms
                .iter()
                .for_each(|form| _ = self.out.add(pattern, format!("{} >= 0", self.form(form)), "a size relation"));
        }
        self.out.callers.push(Caller { name, calls });
        Some(())
    }

    fn loops(&mut self, fields: &mut Fields) -> Option<()> {
        fields.list(Fields::natural)?;
        let (call, _mode, stem, set) =
            (self.term(fields)?, fields.text()?, fields.list(Fields::natural)?, self.term(fields)?);
        let text = self.show(call);
        let root = self.out.plant("loops", text, "an infinite derivation");
        self.trace(root, call, &stem, "the stem, which leads into the set");
        let text = self.show(set);
        let (members, mut bases) = (self.out.add(root, text, "the set of calls"), Vec::new());
        for name in 0..self.mirror.signature.terms.parameters(set) {
            let kind = fields.text()?;
            bases.push(if kind == "tower" { Some(self.term(fields)?) } else { None });
            let meaning = match (bases[name as usize], kind) {
                (Some(base), _) => format!("{} under any number of layers", self.show(base)),
                (_, "any") => "any term".to_owned(),
                (_, "ground") => "any ground term".to_owned(),
                _ => "an unbound variable".to_owned(),
            };
            self.out.add(members, format!("{} is {meaning}", variable(name)), "");
        }
        let (cycle, again) = (fields.list(Fields::natural)?, "the cycle, which leads back into the set");
        let Some(split) = fields.natural() else { return self.trace(root, set, &cycle, again) };
        let (layer, second) = (self.term(fields)?, fields.list(Fields::natural)?);
        let terms = &mut self.mirror.signature.terms;
        let variables = terms.variables(bases.len());
        let layered = instance(terms, layer, &[variables[split as usize]]);
        for (value, steps) in [(bases[split as usize]?, cycle), (layered, second)] {
            let mut values = variables.clone();
            values[split as usize] = value;
            let start = instance(&mut self.mirror.signature.terms, set, &values);
            self.trace(root, start, &steps, again);
        }
        Some(())
    }

    /// The leftmost call after each step.
    fn trace(&mut self, root: LineId, start: Term, steps: &[u32], role: &str) -> Option<()> {
        let text = self.show(start);
        let (line, mut leftmost) = (self.out.add(root, text, role), start);
        for (taken, &step) in (1..=LONGEST_TRACE).zip(steps) {
            let (Mirror { signature, rules, .. }, mut bindings) = (&mut *self.mirror, Bindings::default());
            let clause = rules.of(signature, leftmost).ok()?.rules[step as usize].clause;
            let call = bindings.rename(&signature.terms, start);
            // Numbering the start first lets its variables keep their names.
            let (numbering, count) = (&mut Numbering::default(), signature.terms.parameters(start));
            bindings.values(&mut signature.terms, call.1, count, numbering);
            let (reached, _) = derive((signature, rules), &mut bindings, call, &steps[..taken]).ok()?;
            leftmost = bindings.resolve(&mut signature.terms, reached, numbering);
            let (text, rule) = (format!("calls {}", self.show(leftmost)), self.name(clause));
            self.out.add(line, text, rule);
        }
        if steps.len() > LONGEST_TRACE {
            self.out.add(line, format!("and {} more steps", steps.len() - LONGEST_TRACE), "");
        }
        Some(())
    }
}
