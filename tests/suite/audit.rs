//! `lollicert audit`: measures, backward loops and the command.

use crate::support::{Folder, Run, each, property};
use quickcheck::{Arbitrary, Gen};

const APPEND: &str = "app([], L, L). app([X|K], L, [X|M]) :- app(K, L, M).\n";

/// Audits a text, and demands that a YES or a NO is certified.
#[track_caller]
fn audit(name: &str, source: &str, pattern: &str) -> Run {
    let folder = Folder::with(name, source);
    let pattern = if pattern.is_empty() {
        Vec::new()
    } else {
        vec!["--query", pattern]
    };
    let run = folder.run(&[&["audit", name, "--cert", "out.sexp"], &pattern[..]].concat());
    assert_eq!(
        run.stdout.lines().next(),
        Some(["YES", "NO", "", "MAYBE"][run.code as usize]),
        "{run:?}"
    );
    let verdict = folder.verify(&["out.sexp", "--json"]).exits(0).json();
    let kinds = each(&verdict["certificates"][0]["claims"], "kind");
    assert_eq!(kinds.contains(&"loops"), run.code == 1, "{kinds:?}");
    assert!(run.code != 0 || kinds.contains(&"terminates"), "{kinds:?}");
    run
}

#[track_caller]
pub fn prolog(source: &str, pattern: &str) -> Run {
    audit("a.pl", source, pattern)
}

#[test]
fn size_relations_bound_a_call_on_a_computed_argument() {
    let source = "shrink([]). shrink(L) :- app(A, [_|B], L), app(B, A, K), shrink(K).";
    prolog(&format!("{APPEND}{source}"), "shrink(i)")
        .exits(0)
        .says("shrink(A) descends by size(A)")
        .says("an answer");
}

#[test]
fn a_list_of_unbound_elements_is_rigid_in_its_length() {
    let source =
        "cells(z, []). cells(s(N), [_|L]) :- cells(N, L). twice(N) :- cells(N, L), app(L, L, _).";
    prolog(&format!("{APPEND}{source}"), "twice(i)")
        .exits(0)
        .says("size2([A|B]) = 1 + size2(B)");
}

#[test]
fn weights_show_that_rotation_ends() {
    prolog(
        "comb(leaf). comb(n(leaf, R)) :- comb(R). comb(n(n(A, B), C)) :- comb(n(A, n(B, C))).",
        "comb(i)",
    )
    .exits(0);
}

#[test]
fn a_rank_may_count_up_to_a_bound() {
    let source =
        "lt(z, s(_)). lt(s(M), s(N)) :- lt(M, N). up(N, Top) :- lt(N, Top), up(s(N), Top).";
    prolog(source, "up(i,i)")
        .exits(0)
        .says("-size(A) + size(B)");
}

#[test]
fn comparisons_bound_integers() {
    let source = "down(N) :- N > 0, M is N - 1, down(M).
        upto(N, Top, N) :- N =< Top. upto(N, Top, K) :- N < Top, upto(N + 1, Top, K).
        ping(N) :- N < 1000000, pong(N). pong(N) :- M is 2 * 1 + N, ping(M).
        gcd(A, A, A). gcd(A, B, G) :- A > B, B > 0, C is A - B, gcd(C, B, G).
        gcd(A, B, G) :- A < B, A > 0, C is B - A, gcd(A, C, G).
        past(N) :- N =\\= 0, M is N - 1, past(M). away(N) :- N > 0, M is N * N + 1, away(M).";
    prolog(source, "down(i)")
        .exits(0)
        .says("descends by value(A)");
    for (pattern, code) in [
        ("upto(i,i,o)", 0),
        ("ping(i)", 0),
        ("gcd(i,i,o)", 0),
        ("past(i)", 1),
        ("away(i)", 3),
    ] {
        prolog(source, pattern).exits(code);
    }
}

#[test]
fn deep_terms_get_verdicts() {
    let deep = format!("{}X{}", "s(".repeat(20_000), ")".repeat(20_000));
    prolog(&format!("p({deep}, Y) :- p(Y, X)."), "p(i,i)").exits(0);
    prolog(&format!("p(X) :- p({deep})."), "p(i)").exits(1);
}

#[test]
fn a_call_before_many_disjunctions_is_ranked_once() {
    let source = |count| {
        format!(
            "p(s(X), Y) :- p(Y, X){}. q(_).",
            ", (q(X) ; q(Y))".repeat(count)
        )
    };
    prolog(&source(10), "p(i,i)").exits(0);
    prolog(&format!("{} p(z, z).", source(40)), "p(i,i)")
        .exits(3)
        .says("too large");
}

#[test]
fn patterns_rule_out_clauses_that_never_apply() {
    prolog(
        "next(red, green). go(_). go(X) :- next(X, Y), go(Y).",
        "go(o)",
    )
    .exits(0);
}

#[test]
fn each_kind_of_loop_is_found() {
    for (source, pattern, says) in [
        (APPEND, "app(o,i,o)", "is unbound"),
        (
            "grow(X) :- grow(f(X, X)).",
            "grow(i)",
            "grow(0) has an infinite derivation",
        ),
        (
            "rev([X|K], Seen) :- rev(K, [X|Seen]).",
            "rev(o,i)",
            "is unbound",
        ),
        (
            "in(X, [X|_]). all([X|K], L) :- in(X, L), all(K, L).",
            "all(o,i)",
            "is ground",
        ),
        (
            "run(z, N) :- run(s(N), s(N)). run(s(M), N) :- run(M, N).",
            "run(i,i)",
            "A ::= z | s(A)",
        ),
        (
            "spin(N) :- N > 0, M is N * 1, spin(M).",
            "spin(i)",
            "spin(1) has an infinite derivation",
        ),
        (
            "p :- (true ; q), q. q :- X = a, (X = b ; p).",
            "p",
            "comes back",
        ),
    ] {
        prolog(source, pattern).exits(1).says(says);
    }
}

#[test]
fn what_only_looks_like_a_loop_is_none() {
    for (source, pattern) in [
        ("p(X) :- X = f(X), p(X).", "p(o)"),
        ("p(X) :- q(X), p(X). q(_) :- fail.", "p(o)"),
        ("p(N) :- N > 0, p(_).", "p(i)"),
        ("p(N) :- N > 0, M is N - 1, p(M).", "p(i)"),
        (":- table p/1.\np(X) :- p(X).", "p(i)"),
    ] {
        assert_ne!(prolog(source, pattern).code, 1, "{source}");
    }
}

#[test]
fn an_expression_without_a_value_is_no_dead_end() {
    for source in [
        "p :- X is 4611686018427387904 * 4, X > 0, p.",
        "p :- E = 6 / 3, E > 0, p.",
        "p :- unknown(1) > 0, p.",
        "p :- 1 // 0 > 0, p.",
        "p :- _ > 0, p.",
    ] {
        prolog(source, "p").exits(3);
    }
    prolog("p :- 1 // 0 > 0, q. q.", "p").exits(0);
}

#[test]
fn comparisons_bound_nothing_where_an_operand_may_be_no_integer() {
    let source = "p :- between_ends(1 / 2). between_ends(X) :- X > 0, X < 1, p.";
    prolog(source, "p").exits(3).says("might hold `//2`");
    prolog(&source.replace("1 / 2", "1 // 2"), "p").exits(0);
    prolog("p([]). p([X / Y|L]) :- X > Y, p(L).", "p(i)").exits(0);
}

#[test]
fn a_type_has_no_size_and_may_be_open_in_a_ground_term() {
    let shrinking = "tag : A -> int -> o. box : type -> type. wrap : A -> box A. any : A.
        tag (wrap X) N o- tag X N. p : A -> o. p (any : box A) o- p (any : A).";
    audit("a.lo", shrinking, "tag(i,i)").exits(0);
    assert_ne!(audit("a.lo", shrinking, "p(i)").code, 0);
}

#[test]
fn typed_programs_get_measures_and_well_typed_loops() {
    let lollimon =
        "app : list A -> list A -> list A -> o. app nil L L. app (X :: K) L (X :: M) <= app K L M.
        shrink : list A -> o. shrink nil. shrink L <= app A (X :: B) L, app B A K, shrink K.";
    audit("a.lo", lollimon, "shrink(i)").exits(0);
    audit("a.lo", lollimon, "app(o,i,o)").exits(1);
    let elf = "nat : type. z : nat. s : nat -> nat. swap : nat -> nat -> type. %mode swap +M +N.
        swap/s : swap (s M) N <- swap N M.\n";
    audit("a.elf", elf, "").exits(0).says("size(A) + size(B)");
    audit(
        "a.elf",
        &format!("{elf}up : nat -> type. %mode up +N. up/s : up N <- up (s N)."),
        "",
    )
    .exits(1)
    .says("up z");
}

#[test]
fn maybe_names_the_call_that_has_no_bound() {
    let source = "half(z, z). half(s(s(N)), s(M)) :- half(N, M).
        sum(z, N, N). sum(s(M), N, s(K)) :- sum(M, N, K).
        hail(s(s(N))) :- half(s(s(N)), M), hail(M).
        hail(s(s(s(N)))) :- half(N, _), sum(N, N, K), sum(K, N, M), hail(s(s(s(s(s(s(s(s(s(s(M))))))))))).";
    prolog(source, "hail(i)")
        .exits(3)
        .says("a.pl:4: no measure falls from `hail(");
}

#[test]
fn the_pattern_comes_from_a_comment_or_the_flag_and_must_be_there() {
    let folder = Folder::with("a.pl", format!("%query: app(i,o,o).\n{APPEND}"));
    let report = folder
        .run(&["audit", "a.pl", "--json", "--cert", "out.cert"])
        .exits(0)
        .json();
    assert_eq!(
        (&report["verdict"], &report["certified"]),
        (&"YES".into(), &true.into())
    );
    folder
        .run(&["verify", "out.cert", "--source", "a.pl"])
        .exits(0);
    folder
        .run(&["audit", "a.pl", "--query", "app(o,o,o)"])
        .exits(1);
    folder
        .run(&["audit", "a.pl", "--query", "ap(o,o,o)"])
        .exits(2)
        .says("no predicate `ap/3`");
    folder
        .run(&["audit", "a.pl", "--timeout", "0"])
        .exits(3)
        .says("time limit");
    Folder::with("a.pl", "")
        .run(&["audit", "a.pl"])
        .exits(2)
        .says("no predicate to audit");
}

#[test]
fn maybe_gives_its_reason_once_in_the_clauses_own_words() {
    let source = "hail(Start, _) :- Start > 1, Next^(Next is Start * Start, hail(Next, _)).";
    let run = prolog(source, "hail(+,-)").exits(3);
    assert_eq!(
        run.stdout,
        "MAYBE\na.pl:1: no measure falls from `hail(Start, _)` to the recursive call `hail(Next, _)`\n"
    );
    assert_eq!(run.stderr, "");
    let lollimon = "hail : int -> o. hail Start <= Start > 1, Next is 3 * Start + 1, hail Next.";
    audit("a.lo", lollimon, "hail(i)")
        .exits(3)
        .says("from `hail Start` to the recursive call `hail Next`");
}

#[test]
fn a_verdict_is_certified_once_the_verifier_has_accepted_it() {
    let folder = Folder::with("a.pl", format!("% query: app(+, ?, -)\n{APPEND}"));
    for (flags, verdict, certified) in [
        (&[][..], "YES", true),
        (&["--query", "app(-,+,-)"], "NO", true),
        (&["--timeout", "0"], "MAYBE", false),
    ] {
        let report = folder
            .run(&[&["audit", "a.pl", "--json"], flags].concat())
            .json();
        assert_eq!(report["verdict"], verdict);
        assert_eq!(report["certified"], certified);
    }
}

#[test]
fn terminates_comments_give_the_patterns_unless_there_is_a_query() {
    let claims = "%terminates: app(i,o,o).\n%terminates: app(o,i,o).\n";
    let source = format!("{claims}{APPEND}other :- other.");
    prolog(&source, "")
        .exits(1)
        .says("app(i,o,o): YES\n")
        .says("app(o,i,o): NO\n")
        .says("skipped: other/0\n");
    prolog(&source.replace("o,i,o", "o,o,i"), "").exits(0);
    prolog(&format!("{source}\n%query: app(o,o,i)."), "")
        .exits(0)
        .says("not established: a.pl:2: terminates app(o,i,o): ");
}

/// `spin` has no mode, and the claim about `down` lacks an order.
const PARTLY_MODED: &str = "nat : type. z : nat. s : nat -> nat.
    helper : nat -> type. helper/z : helper z.
    down : nat -> type. down/s : down (s N) <- helper N <- down N.
    spin : type. spin/again : spin <- spin.
    %mode down +N.
    %terminates {} (down _).
";

#[test]
fn a_yes_lists_what_it_skipped_and_the_claims_that_fail() {
    let folder = Folder::with("a.elf", PARTLY_MODED);
    let report = folder.run(&["audit", "a.elf", "--json"]).exits(0).json();
    assert_eq!(report["skipped"], serde_json::json!(["spin"]));
    assert_eq!(each(&report["unproved"], "kind"), ["terminates"]);
    assert_eq!(report["unproved"][0]["line"], 6);
    folder
        .run(&["audit", "a.elf"])
        .exits(0)
        .says("\nskipped: spin\nnot established: a.elf:6: terminates ");
}

fn project() -> Folder {
    let folder = Folder::with("src/ends.pl", format!("%terminates: app(i,o,o).\n{APPEND}"));
    folder.write("src/loops.pl", "%query: p.\np :- p.");
    folder.write("src/moded/a.elf", PARTLY_MODED);
    folder.write(
        "src/open.pl",
        "%query: p(i).\np(N) :- N > 1, M is N * N, p(M).",
    );
    folder
}

#[test]
fn a_directory_gets_a_line_a_file_and_a_certificate_each() {
    let folder = project();
    let run = folder.run(&["audit", "src", "--cert-dir", "out"]).exits(1);
    assert_eq!(
        run.stdout,
        "YES   src/ends.pl
NO    src/loops.pl
YES   src/moded/a.elf  (skipped: spin)  (not established: terminates {} (down _))
MAYBE src/open.pl
4 files: 2 YES, 1 NO, 1 MAYBE, 0 errors
"
    );
    let verdict = folder.verify(&["out", "--json"]).json();
    let names = ["ends.pl", "loops.pl", "moded/a.elf", "open.pl"];
    let paths = names.map(|name| format!("out/{name}.cert"));
    assert_eq!(each(&verdict["certificates"], "path"), paths);
    assert_eq!(
        each(&verdict["certificates"][1]["claims"], "kind"),
        ["loops"]
    );
    folder
        .run(&["audit", "src/ends.pl", "src/open.pl"])
        .exits(3);
    folder
        .run(&["audit", "src/moded"])
        .exits(0)
        .says("1 file: 1 YES");
}

#[test]
fn a_bad_file_spares_the_others_and_their_shared_certificate() {
    let folder = project();
    folder.write("src/bad.pl", "p(");
    let arguments = [
        "audit",
        "src/bad.pl",
        "src/ends.pl",
        "src/loops.pl",
        "--json",
        "--cert",
        "all.cert",
    ];
    let report = folder.run(&arguments).exits(2).json();
    assert_eq!(each(&report["files"], "status"), ["error", "ok", "failed"]);
    assert_eq!(report["totals"]["errors"], 1);
    assert_eq!(report["files"][1]["certified"], true);
    let verdict = folder.verify(&["all.cert", "--json"]).exits(0).json();
    let claims = &verdict["certificates"][0]["claims"];
    assert_eq!(each(claims, "kind"), ["terminates", "loops"]);
}

#[test]
fn verdicts_are_reported_to_ci() {
    let folder = project();
    folder
        .run(&["audit", "./src", "--junit", "out.xml", "--github"])
        .exits(1)
        .says("::error file=src/loops.pl,line=1::terminates: NO%0A")
        .says("::warning file=src/moded/a.elf,line=6::terminates ")
        .says("::warning file=src/open.pl,line=2,col=1::no measure falls");
    let xml = folder.read("out.xml");
    assert!(
        xml.contains(r#"tests="5" failures="2" errors="0" skipped="1""#),
        "{xml}"
    );
    assert!(
        xml.contains(r#"type="failed""#) && xml.contains(r#"type="undecided""#),
        "{xml}"
    );
    let run = folder.run(&["audit", "src/loops.pl", "--github"]).exits(1);
    assert!(run.stdout.starts_with("NO\n"), "{run:?}");
}

/// Clauses for `p/2` and `q/2`.
#[derive(Clone, Debug)]
struct Clauses(Vec<String>);

fn term(random: &mut Gen, depth: u32, leaves: &[&str]) -> String {
    match if depth == 0 {
        0
    } else {
        u8::arbitrary(random) % 7
    } {
        0..=3 => random.choose(leaves).unwrap().to_string(),
        4 | 5 => format!("s({})", term(random, depth - 1, leaves)),
        _ => format!(
            "c({}, {})",
            term(random, depth - 1, leaves),
            term(random, depth - 1, leaves)
        ),
    }
}

impl Arbitrary for Clauses {
    fn arbitrary(random: &mut Gen) -> Self {
        let atom = |random: &mut Gen, depth| {
            let [left, right] =
                [(); 2].map(|()| term(random, depth, &["X", "X", "Y", "Y", "Z", "z"]));
            format!(
                "{}({left}, {right})",
                random.choose(&["p", "p", "q"]).unwrap()
            )
        };
        let clause = |_| {
            let (head, length) = (atom(random, 2), u8::arbitrary(random) % 3);
            (0..length).fold(head + " :- true", |clause, _| {
                format!("{clause}, {}", atom(random, 1))
            }) + ".\n"
        };
        Clauses((0..4).map(clause).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let clauses = self.0.clone();
        Box::new(
            (0..clauses.len())
                .map(move |gone| Clauses([&clauses[..gone], &clauses[gone + 1..]].concat())),
        )
    }
}

#[test]
fn the_engine_bears_out_every_verdict() {
    fn agrees(Clauses(clauses): Clauses) -> bool {
        let inputs =
            "in(z). in(s(z)). in(s(s(z))). in(c(z, z)). in(c(s(z), z)). in(s(c(z, s(z)))).";
        let source = format!("{}p(none, none).\n{inputs}", clauses.concat());
        let ends = |goal: &str, seconds| {
            let limits = ["--count", "--timeout", seconds, "--memory", "200"];
            Folder::with("a.pl", &source)
                .run(&[&["query", "a.pl", goal], &limits[..]].concat())
                .code
                != 3
        };
        let run = prolog(&source, "p(i,o)");
        match run.code {
            0 => ends("in(X), p(X, _)", "60"),
            1 => !ends(
                run.stdout
                    .lines()
                    .nth(1)
                    .unwrap()
                    .strip_suffix(" has an infinite derivation:")
                    .unwrap(),
                "0.02",
            ),
            _ => true,
        }
    }
    property(100, 256, agrees as fn(_) -> _);
}
