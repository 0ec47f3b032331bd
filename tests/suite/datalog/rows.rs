//! Certificates that hold a table's rows in place of proof terms.

use super::programs::{Argument, Datalog, Fact, assignments, below};
use super::{load, ring, verify};
use crate::support::{Folder, property};
use lollicert::{Options, verifier};
use quickcheck::Gen;
use std::collections::BTreeSet;

/// Gives `all` 1,000 answers for each of `p2`'s, which is enough for rows.
fn padded(datalog: &Datalog) -> String {
    let digits = String::from_iter((0..10).map(|digit| format!("d({digit}).\n")));
    datalog.text()
        + &digits
        + ":- table all/5.\nall(X, Y, A, B, C) :- p2(X, Y), d(A), d(B), d(C).\n"
}

/// Writes `out.cert`, for every answer of a goal in `p.pl`.
fn certify_all(folder: &Folder, goal: &str, full_proofs: bool) {
    let mut arguments = vec!["query", "p.pl", goal, "--count", "--cert", "out.cert"];
    arguments.extend(full_proofs.then_some("--full-proofs"));
    let run = folder.run(&arguments);
    assert!(run.code < 2, "{run:?}");
}

#[test]
fn rows_prove_the_same_claims_as_full_proofs() {
    fn agree(datalog: Datalog) {
        let [rows, full] = [false, true].map(|full_proofs| {
            let folder = Folder::with("p.pl", padded(&datalog));
            certify_all(&folder, "all(X, Y, A, B, C)", full_proofs);
            let certificate = folder.read("out.cert").into_bytes();
            let has_rows = String::from_utf8_lossy(&certificate).contains("answer-row");
            assert_eq!(has_rows, !full_proofs);
            let verdict = verify(&certificate);
            assert_eq!(verdict.status, verifier::Status::Ok, "{verdict}");
            Vec::from_iter(verdict.claims.into_iter().map(|claim| claim.text))
        });
        assert_eq!(rows, full, "{}", datalog.text());
        let pairs = datalog.model().iter().filter(|fact| fact.0 == 2).count();
        assert_eq!(rows.len(), 1000 * pairs + 1);
    }
    property(12, 1 << 16, agree as fn(Datalog));
}

/// The fact that a statement such as `p2 1 3` states.
fn stated(statement: &str) -> Fact {
    let mut numbers = statement[1..]
        .split(' ')
        .map(|word| word.parse().expect("a number"));
    (numbers.next().expect("a predicate"), numbers.collect())
}

#[test]
fn whatever_random_rows_prove_is_in_the_least_model() {
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
    static DERIVED: AtomicUsize = AtomicUsize::new(0);
    fn judge(datalog: Datalog, seed: u32) {
        let model = datalog.model();
        let mut goal = datalog.goals[0].clone();
        // Few rows would answer a goal that is given too much.
        if !seed.is_multiple_of(4) {
            goal.1 = (0..goal.1.len()).map(Argument::Variable).collect();
        }
        let mut program = load(&datalog.text(), &Options::default());
        let (_, honest) = program.prove(&goal.to_string(), Some(1)).expect("it ends");
        let honest = String::from_utf8(honest).expect("it is text");
        let query = honest.find("[\"query\",").expect("it has a query");
        let mut text = honest[..query + honest[query..].find('\n').unwrap() + 1].to_owned();
        let declarations = ["[\"sort\"", "[\"predicate\"", "[\"constant\""];
        let constants: usize = declarations.iter().map(|it| text.matches(it).count()).sum();
        let instances = BTreeSet::from_iter(assignments().map(|values| goal.under(&values)));

        // Any record that the verifier accepts stays, for later ones to build on.
        let random = &mut Gen::from_size_and_seed(1 << 16, seed.into());
        let mut rows = 0;
        // Each constant is first tried as a fact, and the others again with premises.
        let mut others = Vec::new();
        for attempt in 0..constants + 200 {
            let (constant, count) = match attempt < constants {
                true => (attempt, 0),
                false => (others[below(random, others.len())], 1 + below(random, 2)),
            };
            let premises =
                String::from_iter((0..count).map(|_| format!(",{}", below(random, rows + 1))));
            let fields = format!("{constant}{premises}]\n");
            let try_as = |tag: &str| {
                let end = "[\"query-end\"]\n[\"digest\",\"\"]\n[\"end\",\"\"]\n";
                verify(verifier::seal(&format!("{text}[\"{tag}\",{fields}{end}")).as_bytes())
            };
            if try_as("row").status != verifier::Status::Ok {
                others.extend((count == 0).then_some(constant));
                continue;
            }
            for claim in try_as("answer-row").claims {
                let fact = stated(&claim.statement);
                assert!(
                    model.contains(&fact) && instances.contains(&fact),
                    "{claim}\n{text}"
                );
                DERIVED.fetch_add(usize::from(count > 0), Relaxed);
            }
            text += &format!("[\"row\",{fields}");
            rows += 1;
        }
    }
    property(60, 1 << 16, judge as fn(Datalog, u32));
    assert!(
        DERIVED.load(Relaxed) >= 5,
        "{DERIVED:?} answers had premises"
    );
}

/// The same ring of 40 nodes in LolliMon, with a query that expects all pairs, twice.
fn counted_ring() -> String {
    let edges = (0..40).map(|node| format!("edge {node} {}.\n", (node + 1) % 40));
    "edge : int -> int -> o. path : int -> int -> o. #tabled path.
    path X Y <= edge X Y. path X Z o- path X Y o- !edge Y Z.\n"
        .to_owned()
        + &String::from_iter(edges)
        + &"#query 1600 2000 1 path X Y.\n".repeat(2)
}

#[test]
fn rows_bear_out_a_count_and_a_repeated_one_does_not() {
    let folder = Folder::with("p.lo", counted_ring());
    let (report, _) = folder.certify("p.lo");
    assert_eq!(report["items"][1]["exhaustive"], true);
    let strict = |name| folder.run(&["verify", name, "--source", "p.lo", "--strict"]);
    strict("out.cert").exits(0);

    // The source now expects one more, and the certificate has its last answer twice.
    let text = folder.read("out.cert");
    let last = text.lines().rfind(|it| it.contains("answer-row")).unwrap();
    let repeated = text.replace(last, &format!("{last}\n{last}"));
    folder.write("forged.cert", verifier::seal(&repeated));
    folder.write("p.lo", counted_ring().replace("1600", "1601"));
    folder.verify(&["forged.cert"]).exits(0);
    let lenient = ["verify", "forged.cert", "--source", "p.lo"];
    folder.run(&lenient).exits(0);
    assert_ne!(strict("forged.cert").code, 0);
}

#[test]
fn a_search_that_stops_early_has_rows_for_its_answers_alone() {
    let folder = Folder::with("p.pl", ring(100));
    let query = [
        "query",
        "p.pl",
        "path(X, Y)",
        "--cert",
        "out.cert",
        "--limit",
    ];
    for (limit, has_rows) in [("999", false), ("1500", true)] {
        folder.run(&[&query[..], &[limit]].concat()).exits(0);
        assert_eq!(folder.read("out.cert").contains("answer-row"), has_rows);
        let claims = format!("verified ({limit} claims");
        folder.verify(&["out.cert"]).exits(0).says(&claims);
    }
}

#[test]
fn explain_expands_rows_into_derivations() {
    let folder = Folder::with("p.pl", ring(40));
    let explained = [false, true].map(|full_proofs| {
        certify_all(&folder, "path(X, Y)", full_proofs);
        folder.run(&["explain", "out.cert"]).exits(0).stdout
    });
    assert!(explained[0].contains("edge(0, 1)"));
    let derivations = explained.each_ref().map(|it| it.split("exhaustive").next());
    assert!(derivations[0] == derivations[1]);
}
