//! What each command does.

use std::path::Path;

use catchment_model::{Kind, notice};
use catchment_settings::keywords;
use catchment_study::{Error, Outcome, Progress, Study, Workbench, check_destination};
use catchment_verify::Verdict;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::command_line::MOST_THREADS;
use crate::summary::{self, printable};
use crate::{Call, Reply, bundled, reference};

/// `count` threads, or one per core.
///
/// # Errors
/// If that is not from 1 to 1,024, or the threads cannot be started.
pub fn threads(count: Option<&str>) -> Result<ThreadPool, Error> {
    // The work begins on one of these, so it needs the stack of a main thread.
    const STACK: usize = 8 << 20;
    let sound = |text: &str| text.parse().ok().filter(|it| (1..=MOST_THREADS).contains(it));
    let most = usize::from(MOST_THREADS);
    let count = count.map_or(Some(0), sound);
    let count = count
        .ok_or_else(|| notice!(Kind::Options, "{threads} takes 1 to {most}", most; threads))?;
    ThreadPoolBuilder::new().num_threads(count.into()).stack_size(STACK).build().map_err(|cause| {
        let cause = cause.to_string();
        notice!(Kind::Options, "cannot start the threads ({cause}); lower {threads}", cause; threads).into()
    })
}

impl Reply {
    fn of(text: &str, warnings: impl IntoIterator<Item = String>) -> Self {
        let lines =
            warnings.into_iter().map(|warning| format!("warning: {}\n", printable(&warning)));
        Self { text: printable(text), complaints: lines.collect(), status: 0 }
    }
}

impl From<Error> for Reply {
    fn from(error: Error) -> Self {
        Self {
            text: String::new(),
            complaints: format!("error: {}\n", printable(&error.to_string())),
            status: if error.notice().kind() == Kind::Options { 2 } else { 1 },
        }
    }
}

impl Call {
    /// Carries the command out, on the threads that it is called on.
    pub fn run(&self, progress: &dyn Progress) -> Reply {
        self.try_to_run(progress).unwrap_or_else(Reply::from)
    }

    fn try_to_run(&self, progress: &dyn Progress) -> Result<Reply, Error> {
        let path = |name: &str| self.path(name).expect("the command requires it");
        let solve = |study: Study| {
            if study.access.is_some() {
                let (access, warnings) = catchment_study::access(&study, path("out"), progress)?;
                let reply = Reply::of(
                    &summary::of_access(&access, path("out")),
                    warnings.iter().map(ToString::to_string),
                );
                std::mem::forget(access);
                return Ok(reply);
            }
            check_destination(&study, path("out"))?;
            write(Workbench::run_once(&study, progress)?, path("out"), progress)
        };
        match self.command.as_str() {
            "completions" => {
                let shell = self.given.get_one("shell").expect("the command requires it");
                Ok(Reply { text: reference::completions(*shell), ..Reply::default() })
            }
            "flags" => Ok(Reply::of(&reference::flags(), [])),
            "run" => solve(Study::load(path("study"))?),
            "what-if" => {
                keywords::require_a_change(self.keywords())?;
                let mut study = Study::load(path("run_dir"))?;
                let change = keywords::change(self.keywords(), &study.unit())?;
                study.what_if.push(change.clone());
                check_destination(&study, path("out"))?;
                let write_costs = self.given.get_flag("write_costs");
                write(
                    Workbench::change_once(path("run_dir"), change, write_costs, progress)?,
                    path("out"),
                    progress,
                )
            }
            paper @ ("compare" | "publish") => {
                let runs: Vec<&std::path::PathBuf> =
                    self.given.get_many("runs").into_iter().flatten().collect();
                let title = self.given.get_one::<String>("title").map(String::as_str);
                let out = path("out");
                let (warnings, text) = if paper == "compare" {
                    let text = format!(
                        "Open {} in a browser. The figures are in {}.\n",
                        out.join("report.html").display(),
                        out.join("options.csv").display()
                    );
                    (catchment_study::compare(&runs, out, title, progress)?, text)
                } else {
                    let text = format!(
                        "Open {} in a browser, and then copy the folder to any web server.\n",
                        out.join("index.html").display()
                    );
                    (catchment_study::publish(&runs, out, title, progress)?, text)
                };
                Ok(Reply::of(&text, warnings.iter().map(ToString::to_string)))
            }
            "verify" => {
                let verdict = Verdict::of(path("run_dir"), progress)?;
                let status = u8::from(!verdict.faults.is_empty());
                Ok(Reply { status, ..Reply::of(&summary::of_verdict(&verdict), []) })
            }
            "case-study" => {
                case_study(self.path("study").map(AsRef::as_ref), path("out"), progress)
            }
            command => solve(keywords::study(command, self.keywords())?),
        }
    }
}

fn write(outcome: Outcome, out: &Path, progress: &dyn Progress) -> Result<Reply, Error> {
    let set_aside = outcome.write_to(out, progress)?;
    let warnings = outcome.warnings().iter().chain(&set_aside).map(ToString::to_string);
    let reply = Reply::of(&summary::of_run(&outcome, out), warnings);
    // Freeing millions of rows would only delay the exit.
    std::mem::forget(outcome);
    Ok(reply)
}

fn case_study(study: Option<&Path>, out: &Path, progress: &dyn Progress) -> Result<Reply, Error> {
    let compared = bundled::write_case_study(study, out, progress)?;
    let of_runs = compared.runs.iter().flat_map(|(_, outcome)| &outcome.run().warnings);
    let mut warnings = Vec::new();
    for warning in of_runs.chain(&compared.set_aside) {
        warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
    }
    Ok(Reply::of(&summary::of_case_study(&compared, out), warnings))
}
