//! Times whole runs of lollicert beside SWI-Prolog, GNU Prolog, gringo and Elpi, where those are
//! installed.
//!
//! `cargo bench` runs every workload, and `cargo bench -- sort closure` only those. It prints a
//! Markdown table, and the geometric means of the ratios. Peak memory needs GNU `time`. It fails if
//! lollicert miscounts a workload's solutions, or its certificate is not accepted.

use std::fmt;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

/// Each time is the best of so many runs.
const RUNS: usize = 3;
const LOLLICERT: &str = env!("CARGO_BIN_EXE_lollicert");

/// The system that a workload's users would pick instead, with its program.
enum Peer {
    /// The file, and the goal whose solutions are counted.
    SwiProlog(&'static str, &'static str),
    /// The workload's own file and goal, compiled to native code.
    GnuProlog,
    Gringo(&'static str),
    Elpi(&'static str),
}

/// A query on a file of `benches/programs`.
struct Workload {
    file: &'static str,
    goal: &'static str,
    solutions: u64,
    peer: Peer,
}

const WORKLOADS: &[Workload] = &[
    Workload {
        file: "sort.pl",
        goal: "run(60000)",
        solutions: 1,
        peer: Peer::SwiProlog("sort.pl", "run(60000)"),
    },
    Workload {
        file: "triples.pl",
        goal: "run(300)",
        solutions: 209,
        peer: Peer::SwiProlog("triples.pl", "run(300)"),
    },
    Workload {
        file: "lines.pl",
        goal: "run(1000000)",
        solutions: 1,
        peer: Peer::SwiProlog("lines.pl", "run(1000000)"),
    },
    Workload {
        file: "symbols.pl",
        goal: "run(100000)",
        solutions: 1,
        peer: Peer::GnuProlog,
    },
    Workload {
        file: "seating.pl",
        goal: "run(200)",
        solutions: 400,
        peer: Peer::GnuProlog,
    },
    Workload {
        file: "kin.pl",
        goal: "peer(_, _, _, _)",
        solutions: 923521,
        peer: Peer::Gringo("kin.lp"),
    },
    Workload {
        file: "distance.pl",
        goal: "run(80)",
        solutions: 134,
        peer: Peer::SwiProlog("distance.pl", "run(80)"),
    },
    Workload {
        file: "reach.pl",
        goal: "run(600)",
        solutions: 1,
        peer: Peer::SwiProlog("reach.pl", "run(600)"),
    },
    Workload {
        file: "closure.lo",
        goal: "size 250 => node 0 => {!path 7 7}",
        solutions: 1,
        peer: Peer::Gringo("closure.lp"),
    },
    Workload {
        file: "spread.lo",
        goal: "size 1000 => node 0 => {!path 7 7}",
        solutions: 1,
        peer: Peer::Gringo("spread.lp"),
    },
    Workload {
        file: "brackets.lo",
        goal: "size 150 => gap 0 => {!value 0 150 0}",
        solutions: 1,
        peer: Peer::Gringo("brackets.lp"),
    },
    Workload {
        file: "carries.lo",
        goal: "ticks 524288 -o {bit 19, ticks 0}",
        solutions: 1,
        peer: Peer::SwiProlog("carries-chr.pl", "run(524288)"),
    },
    Workload {
        file: "normalise.lo",
        goal: "run 20",
        solutions: 20,
        peer: Peer::Elpi("normalise.elpi"),
    },
    Workload {
        file: "indices.lo",
        goal: "run 500",
        solutions: 1,
        peer: Peer::Elpi("indices.elpi"),
    },
];

/// What a command costs.
struct Cost {
    seconds: f64,
    /// Peak resident memory, if it could be measured.
    megabytes: Option<f64>,
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:.2} s", self.seconds)?;
        match self.megabytes {
            Some(megabytes) => write!(out, ", {megabytes:.0} MB"),
            None => Ok(()),
        }
    }
}

/// Runs a command among the programs. Its output, or nothing if it is missing or fails.
fn run(command: &[&str]) -> Option<String> {
    let output = Command::new(command[0])
        .args(&command[1..])
        .current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs"))
        .stdin(Stdio::null())
        .output()
        .ok()?;
    output
        .status
        .success()
        .then(|| String::from_utf8_lossy(&output.stdout).into_owned())
}

fn best_seconds(command: &[&str]) -> Option<f64> {
    let mut best = f64::INFINITY;
    for _ in 0..RUNS {
        let start = Instant::now();
        run(command)?;
        best = best.min(start.elapsed().as_secs_f64());
    }
    Some(best)
}

/// It takes a run of its own, so that the times do not include `time` itself.
fn peak_megabytes(command: &[&str]) -> Option<f64> {
    let report = tempfile::NamedTempFile::new().ok()?;
    let time = ["time", "-f", "%M", "-o", report.path().to_str()?];
    run(&[&time, command].concat())?;
    let kilobytes: f64 = std::fs::read_to_string(&report).ok()?.trim().parse().ok()?;
    Some(kilobytes / 1024.0)
}

fn cost(command: &[&str]) -> Option<Cost> {
    Some(Cost {
        seconds: best_seconds(command)?,
        megabytes: peak_megabytes(command),
    })
}

/// The results of one workload.
struct Row {
    own: Cost,
    peer_name: &'static str,
    peer: Option<Cost>,
    seconds_to_certify: f64,
    seconds_to_verify: f64,
}

impl Row {
    fn time_ratio(&self) -> Option<f64> {
        Some(self.own.seconds / self.peer.as_ref()?.seconds)
    }

    fn memory_ratio(&self) -> Option<f64> {
        Some(self.own.megabytes? / self.peer.as_ref()?.megabytes?)
    }

    fn print(&self, file: &str) {
        let peer = match &self.peer {
            Some(cost) => format!("{} {cost}", self.peer_name),
            None => format!("{} did not run", self.peer_name),
        };
        let show = |ratio: Option<f64>| ratio.map_or(String::new(), |ratio| format!("{ratio:.2}"));
        println!(
            "| `{file}` | {} | {peer} | {} | {} | {:.2} s | {:.2} s |",
            self.own,
            show(self.time_ratio()),
            show(self.memory_ratio()),
            self.seconds_to_certify,
            self.seconds_to_verify,
        );
    }
}

impl Workload {
    /// Compiles the program with GNU Prolog, and times a search for all its solutions.
    fn measure_native(&self) -> Option<Cost> {
        let folder = tempfile::tempdir().ok()?;
        let [main, program] = ["main.pl", "peer"].map(|name| folder.path().join(name));
        let directive = format!(":- initialization(({}, fail ; halt)).\n", self.goal);
        std::fs::write(&main, directive).ok()?;
        let (main, program) = (main.to_str()?, program.to_str()?);
        run(&["gplc", "--no-top-level", "-o", program, self.file, main])?;
        // It collects no garbage, so its stacks must hold all that it makes. Sizes are in KB.
        cost(&[
            "env",
            "GLOBALSZ=900000",
            "LOCALSZ=700000",
            "TRAILSZ=200000",
            program,
        ])
    }

    fn measure_peer(&self) -> (&'static str, Option<Cost>) {
        match self.peer {
            Peer::SwiProlog(file, goal) => {
                // With any other count the goal fails, and so does the process.
                let counted = format!("aggregate_all(count, {goal}, {})", self.solutions);
                (
                    "SWI-Prolog",
                    cost(&["swipl", "-O", "-g", &counted, "-t", "halt", file]),
                )
            }
            Peer::GnuProlog => ("GNU Prolog", self.measure_native()),
            Peer::Gringo(file) => ("gringo", cost(&["gringo", file])),
            Peer::Elpi(file) => ("Elpi", cost(&["elpi", "-no-tc", "-test", file])),
        }
    }

    /// Nothing, if lollicert fails or miscounts.
    fn measure(&self, certificate: &str) -> Option<Row> {
        let query = [LOLLICERT, "query", self.file, self.goal, "--count"];
        if run(&query)?.trim() != self.solutions.to_string() {
            return None;
        }
        let own = cost(&query)?;
        let seconds_to_certify = best_seconds(&[&query[..], &["--cert", certificate]].concat())?;
        let seconds_to_verify = best_seconds(&[LOLLICERT, "verify", certificate])?;
        let (peer_name, peer) = self.measure_peer();
        Some(Row {
            own,
            peer_name,
            peer,
            seconds_to_certify,
            seconds_to_verify,
        })
    }
}

fn print_geometric_mean(what: &str, ratios: impl Iterator<Item = f64>) {
    let logarithms: Vec<f64> = ratios.map(f64::ln).collect();
    let count = logarithms.len();
    if count > 0 {
        let mean = (logarithms.iter().sum::<f64>() / count as f64).exp();
        println!("Geometric mean of {count} {what} ratios: {mean:.2}");
    }
}

fn main() -> ExitCode {
    // Cargo passes `--bench`.
    let wanted: Vec<_> = std::env::args()
        .skip(1)
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let is_wanted = |file: &str| wanted.is_empty() || wanted.iter().any(|name| file.contains(name));
    let folder = tempfile::tempdir().expect("a temporary folder");
    let certificate = folder.path().join("out.cert").display().to_string();
    println!("| workload | lollicert | peer | time ratio | memory ratio | certify | verify |");
    println!("|---|---|---|---|---|---|---|");
    let mut code = ExitCode::SUCCESS;
    let mut rows = Vec::new();
    for workload in WORKLOADS.iter().filter(|workload| is_wanted(workload.file)) {
        match workload.measure(&certificate) {
            Some(row) => {
                row.print(workload.file);
                rows.push(row);
            }
            None => {
                println!("| `{}` | failed |", workload.file);
                code = ExitCode::FAILURE;
            }
        }
    }
    println!();
    print_geometric_mean("time", rows.iter().filter_map(Row::time_ratio));
    print_geometric_mean("memory", rows.iter().filter_map(Row::memory_ratio));
    code
}
