//! Runs one problem from the command line: starts the workers, writes the rows, reports.

use std::path::Path;
use std::time::Instant;

use clap::ArgMatches;
use clap::parser::ValueSource;

use super::flags::Common;
use crate::cluster::spawn::{self, Children};
use crate::error::agree;
use crate::input::Input;
use crate::output::{Destination, Format, Output};
use crate::problems::{self, Computed, Problem};
use crate::report::{Progress, counted, say};
use crate::{Cluster, Error, Result};

/// Notes beyond these are only counted: a folder may hold thousands of like files.
const MOST_NOTES: usize = 8;

pub(super) fn run(problem: impl Problem + 'static, flags: &Common, matches: &ArgMatches) -> Result<()> {
    run_boxed(Box::new(problem), flags, matches)
}

fn run_boxed(problem: Box<dyn Problem>, flags: &Common, matches: &ArgMatches) -> Result<()> {
    let started = Instant::now();
    problem.check()?;
    let input = flags.input.input();
    refuse_overwriting(&input, flags)?;
    let format = Format::of(flags.output.as_deref())?;
    let (cluster, _children) = join_cluster(flags, matches)?;
    let output = Output {
        path: flags.output.clone(),
        format,
        shard_size: flags.shard_output.then_some(cluster.threads as u32),
    };
    let speaks = cluster.process == 0 && !flags.quiet;
    let progress = if speaks { Progress::on_terminal() } else { Progress::default() };

    let (stats_path, shown) = (flags.stats.clone(), progress.clone());
    let outcome = cluster.execute(move |mesh| {
        let destination = output.open(mesh)?;
        let stats_file = stats_path
            .as_deref()
            .filter(|_| mesh.is_leader())
            .map(|path| Destination::open(Some(path), None));
        let stats_file = agree(mesh, stats_file.transpose())?;
        let Computed { result, names, mut stats, notes } = problems::solve(mesh, &input, &*problem, &shown)?;
        if output.path.is_some() {
            shown.stage("writing")
        } else {
            shown.clear()
        }
        let writing = Instant::now();
        output.write(mesh, destination, &result.table, &names)?;
        stats.seconds.write = writing.elapsed().as_secs_f64();
        Ok((stats, stats_file, result.summary, notes))
    });
    progress.clear();
    let (stats, stats_file, summary, notes) = outcome?;
    if let Some(file) = stats_file {
        file.finish_with(
            format!("{}\n", serde_json::to_string_pretty(&stats).map_err(Error::other)?).as_bytes(),
        )?;
    }
    if speaks {
        say_notes(&notes);
        let (vertices, edges) =
            (counted(stats.vertices, "vertex", "vertices"), counted(stats.edges, "edge", "edges"));
        say(format_args!("{vertices}, {edges}: {summary} ({:.2} s)", started.elapsed().as_secs_f64()));
    }
    Ok(())
}

fn say_notes(notes: &[String]) {
    notes.iter().take(MOST_NOTES).for_each(|note| say(format_args!("note: {note}")));
    if notes.len() > MOST_NOTES {
        say(format_args!("note: and {} more notes on the files", notes.len() - MOST_NOTES));
    }
}

fn refuse_overwriting(input: &Input, flags: &Common) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    let mut taken: Vec<_> =
        input.paths.iter().chain(&input.vertex_file).filter_map(|path| real(path)).collect();
    for path in [&flags.output, &flags.stats].into_iter().flatten() {
        let is_file = path.is_file() || !path.exists() && path != Path::new("-");
        if let Some(real) = real(path).filter(|_| is_file) {
            if taken.contains(&real) {
                return Err(Error::input(format!(
                    "{} is already read or written by this run; name another file",
                    path.display()
                )));
            }
            taken.push(real);
        }
    }
    Ok(())
}

fn join_cluster(flags: &Common, matches: &ArgMatches) -> Result<(Cluster, Children)> {
    let mut cluster = flags.cluster.cluster()?;
    if let Some((command, matches)) = matches.subcommand() {
        cluster = cluster.requiring("the command", command);
        // These may differ between processes, or are compared in another way.
        let own = [
            "process",
            "hostfile",
            "report",
            "threads",
            "processes",
            "connect_timeout",
            "quiet",
            "graph",
            "output",
            "stats",
        ];
        for id in matches
            .ids()
            .map(clap::Id::as_str)
            .filter(|id| !own.contains(id) && !id.starts_with(char::is_uppercase))
        {
            if matches.value_source(id) == Some(ValueSource::CommandLine) {
                let values: Vec<_> =
                    matches.get_raw(id).into_iter().flatten().map(|value| value.to_string_lossy()).collect();
                cluster = cluster.requiring(format!("--{}", id.replace('_', "-")), values.join(" "));
            }
        }
    }
    if !flags.spawn {
        return Ok((cluster, Children::default()));
    }
    if flags.shard_output && flags.output.is_none() {
        return Err(Error::input(
            "with --spawn, --shard-output would mix the parts on one standard output; add -o FILE",
        ));
    }
    spawn::join(cluster, || {
        crate::output::remove_unfinished_files();
        std::process::exit(1)
    })
}
