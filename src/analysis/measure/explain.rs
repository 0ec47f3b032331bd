//! Puts ranks, size relations and norms into words.
//!
//! An audit that says YES gives its reason in lines such as `app(A, B, C) descends by size(A)`,
//! with the equations that define `size`. They are for a reader only, and no part of the
//! certificate.

use super::evidence::norms_used;
use crate::analysis::audit::{Subject, variable_name};
use crate::syntax::linear_sum;
use lollicert_verify::prover::horn::{Entry, Linear, Norms, VALUE};
use lollicert_verify::prover::kernel::Head;

/// The summands of a form. Its constant has the empty name.
fn summands(form: &Linear, norm_name: &dyn Fn(usize) -> String) -> Vec<(i64, String)> {
    let sizes = form.coefficients.iter().map(|(&(norm, name), &times)| {
        (
            times,
            format!("{}({})", norm_name(norm), variable_name(name)),
        )
    });
    sizes.chain([(form.constant, String::new())]).collect()
}

/// `a - b ≥ 0` is shown as `a >= b`, so each side has the summands of one sign.
pub fn inequality(form: &Linear, norm_name: &dyn Fn(usize) -> String) -> String {
    let [above, below] = [1, -1].map(|sign: i64| {
        let all = summands(form, norm_name).into_iter();
        linear_sum(all.map(|(times, name)| (sign.saturating_mul(times).max(0), name)))
    });
    format!("{above} >= {below}")
}

/// A line for each rank, then the `others`, then a line for each answer that has relations, then
/// for each equation of a norm.
pub fn explain(
    subject: &mut Subject,
    entries: &[Entry],
    norms: &Norms,
    others: Vec<String>,
) -> Vec<String> {
    let used = norms_used(entries);
    let norm_name = |norm| {
        norm_name(
            norm,
            used.partition_point(|&other| other <= norm),
            used.len(),
        )
    };
    let mut ranks = Vec::new();
    let mut relations = Vec::new();
    for entry in entries {
        // A constant layer only orders the entries, and would tell a reader nothing.
        let layers = entry
            .call
            .forms
            .iter()
            .filter(|form| !form.coefficients.is_empty());
        let layers: Vec<_> = layers
            .map(|form| linear_sum(summands(form, &norm_name).into_iter()))
            .collect();
        if !layers.is_empty() {
            ranks.push(format!(
                "{} descends by {}",
                subject.show(entry.call.atom),
                layers.join(", then ")
            ));
        }
        for answer in entry.answers.iter().filter(|answer| {
            answer
                .forms
                .iter()
                .any(|form| !form.coefficients.is_empty())
        }) {
            let all = Vec::from_iter(answer.forms.iter().map(|it| inequality(it, &norm_name)));
            relations.push(format!(
                "an answer {} has {}",
                subject.show(answer.atom),
                all.join(" and ")
            ));
        }
    }
    if ranks.is_empty() && others.is_empty() {
        ranks.push("no recursive call can be reached".to_owned());
    }
    let mut lines = [ranks, others, relations].concat();
    for &norm in &used {
        for (&constant, weights) in &norms.weights[norm] {
            let terms = &mut subject.mirror.signature.terms;
            let variables = terms.variables(weights.len() - 1);
            let term = terms.root(Head::Const(constant), &variables);
            let name = norm_name(norm);
            let parts = (0..)
                .zip(&weights[1..])
                .map(|(at, &it)| (it.into(), format!("{name}({})", variable_name(at))));
            let value = linear_sum(
                [(weights[0].into(), String::new())]
                    .into_iter()
                    .chain(parts),
            );
            lines.push(format!("{name}({}) = {value}", subject.show(term)));
        }
        lines.push(format!("{} of any other term is 0", norm_name(norm)));
    }
    // Entries that differ only in what is rigid read alike.
    let mut seen = rustc_hash::FxHashSet::default();
    lines.retain(|line| seen.insert(line.clone()));
    lines
}

/// What reports call a norm that is the `place`th of `count`.
pub fn norm_name(norm: usize, place: usize, count: usize) -> String {
    match count {
        _ if norm == VALUE => "value".to_owned(),
        1 => "size".to_owned(),
        _ => format!("size{place}"),
    }
}
