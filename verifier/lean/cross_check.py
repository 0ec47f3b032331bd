#!/usr/bin/env python3
"""Runs both checkers on the same certificates, and demands that they agree wherever both decide.

The certificates are those of certs/, those that lollicert writes for examples/ and programs/, and a
seeded sample of their mutants.

Build the Cargo workspace with its examples, and this package, first.
"""

import argparse
import json
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
EXAMPLES = ROOT / "examples"
PROGRAMS = HERE / "programs"
PROVED = HERE / ".lake/build/bin/lollicert-proved"

# Files on one command line.
BATCH = 500

# The examples in pure Prolog.
PURE = ["lists.pl", "peano.pl", "queens.pl", "reachability.pl", "types.pl"]

# Queries of those that run to their end, so that each has an `exhaustive` claim.
QUERIES = [
    ("lists.pl", "app(Front, Back, [a, b])"),
    ("lists.pl", "app(_, [c], [a, b])"),
    ("lists.pl", "quicksort([2, 1], [2, 1])"),
    ("peano.pl", "plus(M, N, s(s(z)))"),
    ("peano.pl", "plus(M, M, s(z))"),
    ("queens.pl", "queens(4, Queens)"),
    ("queens.pl", "queens(3, Queens)"),
    ("reachability.pl", "path(e, Reached)"),
    ("reachability.pl", "path(a, e)"),
    ("types.pl", "s @ i @ i :: Type"),
]

# Patterns to audit, with both verdicts.
AUDITS = [
    (EXAMPLES / "lists.pl", "quicksort(i,o)"),
    (EXAMPLES / "lists.pl", "perm(i,o)"),
    (EXAMPLES / "lists.pl", "perm(o,i)"),
    (EXAMPLES / "peano.pl", "plus(o,o,i)"),
    (EXAMPLES / "peano.pl", "plus(o,i,o)"),
    (PROGRAMS / "branches.lo", "append(o,o,i)"),
    (PROGRAMS / "branches.lo", "append(o,i,o)"),
]

# The records that hold claims and evidence, where most edits go.
EVIDENCE = {
    "answer", "by", "table", "exhaustive", "norm", "calls", "returns", "descent", "measured",
    "loops", "mode", "auxiliary-mode", "reduces", "terminates", "derive", "claim",
}  # fmt: skip

# Strings that an edit may put for one another.
WORDS = [
    ["<", "<=", ">", ">=", "=", "!="],
    ["{}", "[]"],
    ["any", "ground", "unbound", "tower"],
    ["add", "subtract", "multiply", "divide", "modulo", "remainder", "minimum", "maximum"],
    ["integers", "strings", "tabled", "deterministic", "synchronous"],
    ["mode", "auxiliary-mode"],
    ["calls", "returns"],
    ["sort", "predicate", "constant"],
    ["tensor", "with", "plus", "lolli", "pi", "exists", "is"],
    ["const", "bound", "param", "int"],
    ["left", "right"],
    ["one", "top", "zero", "unit"],
]

STATUSES = {"ok": "verified", "failed": "rejected", "undecided": "undecided"}

Record = list[int | str]


@dataclass(frozen=True)
class Verdict:
    status: str
    reason: str
    # The kinds of the claims, and the modes that they state.
    claims: frozenset[str]


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1, 3):
        sys.exit(f"{command[0]} ended with {done.returncode}:\n{done.stdout[-500:]}{done.stderr}")
    return done.stdout


def batches(paths: list[Path]) -> list[list[Path]]:
    return [paths[start : start + BATCH] for start in range(0, len(paths), BATCH)]


def summary(kind: str, statement: str) -> set[str]:
    """What both checkers print alike of a claim: its kind, and where its modes have inputs."""
    if kind not in ("mode", "terminates", "loops"):
        return {kind}
    own = re.split(r" \(rests on |, and each call", statement)[0]
    # Outputs are left out, since the proved checker shows `*` for an output that is a type.
    return {f"{kind} {it.replace('-', '*')}" for it in re.findall(r"\(([-+*]*)\)", own)}


def rust_verdicts(verifier: Path, paths: list[Path]) -> dict[Path, Verdict]:
    verdicts = {}
    for batch in batches(paths):
        for report in json.loads(run(verifier, "--json", *batch))["certificates"]:
            claims = [summary(it["kind"], it["statement"]) for it in report.get("claims", [])]
            status = STATUSES[report["status"]]
            reason = str(report.get("reason", ""))
            verdicts[Path(report["path"])] = Verdict(status, reason, frozenset().union(*claims))
    return verdicts


def lean_verdicts(paths: list[Path]) -> dict[Path, Verdict]:
    verdicts = {}
    claims: set[str] = set()
    for batch in batches(paths):
        for line in run(PROVED, *batch).splitlines():
            subject, _, rest = line.partition(": ")
            if Path(subject).is_absolute():
                status, _, reason = rest.partition(" ")
                verdicts[Path(subject)] = Verdict(status, reason, frozenset(claims))
                claims = set()
            elif subject.isalpha():
                claims |= summary(subject, rest)
    return verdicts


def read(path: Path) -> list[Record]:
    lines = [line for line in path.read_text().split("\n") if line.strip()]
    if not lines[0].startswith("("):
        return [json.loads(line) for line in lines]
    records: list[Record] = []
    for line in lines:
        tag, *fields = re.findall(r'"[^"]*"|[^\s()]+', line)
        records.append([tag, *(unquote(it[1:-1]) if it[0] == '"' else int(it) for it in fields)])
    return records


def changed(field: int | str, rng: random.Random) -> int | str:
    if isinstance(field, int):
        return rng.choice([*[field + 1, field - 1] * 2, 0, 1, rng.randint(0, abs(field) + 2)])
    if field and set(field) <= set("+-*"):
        at = rng.randrange(len(field))
        return field[:at] + rng.choice("+-*") + field[at + 1 :]
    return rng.choice(next((words for words in WORDS if field in words), [field]))


def edit(records: list[Record], rng: random.Random) -> None:
    """Changes a field or a tag, adds or drops a field, or drops, repeats or moves a record."""
    inner = range(2, len(records) - 2)
    evidence = [at for at in inner if records[at][0] in EVIDENCE]
    at = rng.choice(evidence if evidence and rng.random() < 0.6 else inner)
    record = records[at] = list(records[at])
    field = rng.randrange(len(record))
    match rng.choice([*["change"] * 14, "add", "remove", "drop", "repeat", "move"]):
        case "change":
            record[field] = changed(record[field], rng)
        case "add":
            record.insert(field + 1, rng.randint(0, 2))
        case "remove":
            del record[max(field, 1) : field + 1]
        case "drop":
            del records[at]
        case "repeat":
            records.insert(at, record)
        case _:
            records.insert(min(max(at + rng.randint(-4, 4), 2), len(records) - 3), records.pop(at))


def write_mutants(originals: list[Path], count: int, seed: int, folder: Path) -> list[Path]:
    rng = random.Random(seed)
    # A certificate with no claim has hardly anything to edit.
    sources = [(path.stem, records) for path in originals if len(records := read(path)) > 8]
    paths: list[Path] = []
    while len(paths) < count:
        name, original = rng.choice(sources)
        records = list(original)
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            edit(records, rng)
        if records != original:
            paths.append(folder / f"mutant-{len(paths)}-of-{name}.cert")
            paths[-1].write_text("".join(json.dumps(record) + "\n" for record in records))
    return paths


def certificates_in(folder: Path) -> list[Path]:
    paths = sorted(it for it in folder.resolve().rglob("*") if it.suffix in (".cert", ".sexp"))
    if not paths:
        sys.exit(f"{folder} has no certificate")
    return paths


def write_horn_certificates(lollicert: Path, folder: Path) -> list[Path]:
    """Certificates that lie within the fragment, so that the proved checker must accept them."""
    programs = [*(EXAMPLES / name for name in PURE), *sorted(PROGRAMS.iterdir())]
    commands = [
        *(["check", str(program)] for program in programs),
        *(["query", str(EXAMPLES / name), goal, "--all"] for name, goal in QUERIES),
        *(["audit", str(program), "--query", pattern] for program, pattern in AUDITS),
    ]
    paths = [folder / f"{command[0]}-{at}.cert" for at, command in enumerate(commands)]
    for command, path in zip(commands, paths, strict=True):
        run(lollicert, *command, "--cert", path)
    return paths


def agree(lean: Verdict, rust: Verdict) -> bool:
    # Of a measure with type arguments, the proved checker states one claim more.
    return lean.status == rust.status and (lean.status == "rejected" or lean.claims >= rust.claims)


def compare(
    title: str, paths: list[Path], verifier: Path, allowed: set[str]
) -> tuple[list[Path], int]:
    """Gives the certificates that both decide, and the number of faults."""
    rust, lean = rust_verdicts(verifier, paths), lean_verdicts(paths)
    decided, faults = [], 0
    for path in paths:
        ours, theirs = lean[path], rust[path]
        is_decided = "undecided" not in (ours.status, theirs.status)
        if is_decided:
            decided.append(path)
        if (is_decided and not agree(ours, theirs)) or ours.status not in allowed:
            faults += 1
            print(f"FAULT {path}\n  Lean: {ours}\n  Rust: {theirs}")
    counts = Counter(lean[path].status for path in paths)
    print(
        f"{title}: {len(paths)} certificates, {faults} faults. In Lean, {counts['verified']} "
        f"verified, {counts['rejected']} rejected, {counts['undecided']} undecided"
    )
    return decided, faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("more", nargs="*", type=Path, help="folders of further certificates")
    parser.add_argument("--bin", type=Path, default=ROOT / "target/debug", help="Cargo's output")
    parser.add_argument("--mutants", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, help="write the certificates here, and leave them")
    options = parser.parse_args()
    verifier = options.bin / "lollicert-verify"
    anything = {"verified", "rejected", "undecided"}

    with tempfile.TemporaryDirectory() as temporary:
        folder = (options.keep or Path(temporary)).resolve()
        folder.mkdir(exist_ok=True)
        horn = write_horn_certificates(options.bin / "lollicert", folder)
        groups = [
            ("Horn programs", horn, {"verified"}),
            ("certs/accepted", certificates_in(ROOT / "certs/accepted"), anything - {"rejected"}),
            ("certs/rejected", certificates_in(ROOT / "certs/rejected"), anything - {"verified"}),
            *((str(more), certificates_in(more), anything) for more in options.more),
        ]
        results = [compare(title, paths, verifier, allowed) for title, paths, allowed in groups]
        originals = [path for decided, _ in results for path in decided]
        mutants = write_mutants(originals, options.mutants, options.seed, folder)
        # The verifier in Rust compares digests, and must judge a mutant by its logic.
        for batch in batches(mutants):
            run(options.bin / "examples/seal", *batch)
        results.append(compare("mutants", mutants, verifier, anything))
    return 1 if any(faults for _, faults in results) else 0


if __name__ == "__main__":
    sys.exit(main())
