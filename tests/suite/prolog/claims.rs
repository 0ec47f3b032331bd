//! `%terminates:` comments, as claims for `check`.

use crate::support::{Folder, check, each, first_error};

const LISTS: &str = "app([], L, L).
app([H|T], L, [H|R]) :- app(T, L, R).
len([], z).
len([_|T], s(N)) :- len(T, N).
";

#[test]
fn claims_are_items_in_source_order_with_one_certificate() {
    let source = format!(
        "%terminates: app(i,o,o).\n{LISTS}?- len([a], s(z)). % terminates: len(+, -)\n\
         %terminates: app(o,o,i).\n"
    );
    let (report, certificate) = Folder::with("a.pl", source).certify("a.pl");
    let items = &report["items"];
    let kinds = ["terminates", "query", "terminates", "terminates"];
    assert_eq!(each(items, "kind"), kinds);
    assert_eq!(each(items, "status"), ["holds"; 4]);
    assert_eq!(items[2]["subject"], "len(+, -)");
    assert_eq!(items[2]["line"], 6);
    assert_eq!(items[2]["certified"], true);
    let proved = each(&certificate["claims"], "kind");
    assert_eq!(proved.iter().filter(|&&it| it == "terminates").count(), 3);
}

#[test]
fn claims_that_need_subterm_orders_share_a_certificate_with_those_that_need_measures() {
    // Measures multiply disjunctions out, so this many defeat them.
    let choices = ", (len(X, _) ; true)".repeat(40);
    let source = format!(
        "{LISTS}first([_|X], Y) :- app(X, Y, _), first(X, Y){choices}.
last([_|X], Y) :- app(_, Y, X), last(X, Y){choices}.
first([], _).
last([], _).
down(N) :- N > 0, M is N - 1, down(M).
%terminates: first(i,o).
%terminates: down(i).
%terminates: last(i,o).
%terminates: first(i,i).
%terminates: last(i,o).
"
    );
    let (report, certificate) = Folder::with("a.pl", source).certify("a.pl");
    assert_eq!(each(&report["items"], "status"), ["holds"; 5]);
    assert!(each(&certificate["claims"], "kind").contains(&"mode"));
    let statements = each(&certificate["claims"], "statement").join("\n");
    for name in ["first", "down", "last"] {
        assert!(statements.contains(name), "{statements}");
    }
}

#[test]
fn a_false_claim_shows_its_loop_and_spares_the_others() {
    let source = format!("%terminates: app(o,i,o).\n%terminates: app(i,o,o).\n{LISTS}");
    let folder = Folder::with("a.pl", source);
    let run = folder.run(&["check", "a.pl", "--json", "--cert", "a.cert"]);
    let report = run.exits(1).json();
    assert_eq!(each(&report["items"], "status"), ["fails", "holds"]);
    let error = &report["diagnostics"][0];
    assert_eq!(error["message"], "`app(o,i,o)` has a call that never ends");
    assert!(error["notes"].to_string().contains("app("), "{error}");
    let verdict = folder.verify(&["a.cert", "--json"]).json();
    let claims = &verdict["certificates"][0]["claims"];
    assert_eq!(each(claims, "kind"), ["terminates"]);
}

#[test]
fn a_claim_with_no_proof_fails_and_one_out_of_time_is_undecided() {
    let collatz = "%terminates: c(i).
c(1).
c(N) :- N > 1, N mod 2 =:= 0, M is N // 2, c(M).
c(N) :- N > 1, N mod 2 =:= 1, M is 3 * N + 1, c(M).
";
    check("a.pl", collatz)
        .exits(1)
        .says("no measure falls")
        .says("so `c(i)` is not established");
    let arguments = ["check", "a.pl", "--json", "--timeout", "0.000000001"];
    let report = Folder::with("a.pl", collatz)
        .run(&arguments)
        .exits(3)
        .json();
    assert_eq!(each(&report["items"], "status"), ["undecided"]);
}

#[test]
fn only_real_comments_make_claims() {
    let source = "p('%terminates: q(i).', 0'%, \"% terminates: q\").
/* /* */
%terminates: q(i).
*/
% %terminates: q(i).
% it terminates: always
/* % */ %terminates: p(o,o,o).
";
    let (report, _) = Folder::with("a.pl", source).certify("a.pl");
    assert_eq!(each(&report["items"], "subject"), ["p(o,o,o)"]);
}

#[test]
fn a_bad_claim_is_an_error_at_its_pattern() {
    for (pattern, message) in [
        ("p(x)", "expected a call pattern, such as `append(i,i,o)`"),
        (
            "p(i), p(o)",
            "expected a call pattern, such as `append(i,i,o)`",
        ),
        (
            "p(i). p(o).",
            "expected a call pattern, such as `append(i,i,o)`",
        ),
        ("", "expected a call pattern, such as `append(i,i,o)`"),
        ("p(i,o)", "the program has no predicate `p/2`"),
        ("q(i)", "the program has no clauses for `q/1`"),
    ] {
        let source = format!("p(X) :- q(X).\n%terminates: {pattern}\n");
        assert_eq!(first_error("a.pl", &source), (2, 14, message.to_owned()));
    }
}

#[test]
fn comments_leave_the_digest_as_it_is() {
    let digest = |comment: &str| {
        let (_, mut certificate) =
            Folder::with("a.pl", format!("{comment}\n{LISTS}")).certify("a.pl");
        certificate["program_digest"].take()
    };
    let plain = digest("");
    for comment in [
        "%terminates: len(i,o).",
        "% query: other(i).",
        "%query: other(+).",
    ] {
        assert_eq!(digest(comment), plain, "{comment}");
    }
}

#[test]
fn a_refused_clause_is_the_only_error_about_its_predicate() {
    let folder = Folder::with("a.pl", "q(X) :- assertz(X).\n%terminates: q(i).\n");
    let report = folder.run(&["check", "a.pl", "--json"]).exits(2).json();
    assert!(!report.to_string().contains("`q/1`"), "{report}");
}
