//! What each command does.

use std::path::Path;

use catchment_study::{CaseStudy, Error, Outcome, Study, Verdict, Workbench};

use crate::args::Command;
use crate::progress::Bar;
use crate::{bundled, reference, resolve, summary};

/// What to tell the user.
pub struct Reply {
    pub text: String,
    pub warnings: Vec<String>,
    pub failed: bool,
}

pub fn run(command: Command, bar: Bar) -> Result<Reply, Error> {
    let finish = |outcome: Outcome, out: &Path| {
        let set_aside = outcome.write_to(out, &bar)?;
        let reply = Reply {
            text: summary::of_run(&outcome, out),
            warnings: outcome
                .warnings()
                .iter()
                .chain(&set_aside)
                .map(ToString::to_string)
                .collect(),
            failed: false,
        };
        // Freeing millions of rows would only delay the exit.
        std::mem::forget(outcome);
        Ok(reply)
    };
    let run = |study: Study, out: &Path| {
        study.check_destination(out)?;
        finish(Workbench::run_once(&study, &bar)?, out)
    };
    let print = |text| Ok(Reply { text, warnings: Vec::new(), failed: false });
    match command {
        Command::Completions { shell } => print(reference::completions(shell)),
        Command::Flags => print(reference::flags()),
        Command::Zones(args) => run(resolve::zones(&args)?, &args.model.out),
        Command::Solve(args) => run(resolve::solve(&args)?, &args.model.out),
        Command::Sites(args) => run(resolve::sites(&args)?, &args.zones.model.out),
        Command::Run { study, out } => run(Study::load(study)?, &out),
        Command::WhatIf(args) => {
            let mut study = Study::load(&args.run_dir)?;
            let change = resolve::change(&args, &study.unit())?;
            study.what_if.push(change.clone());
            study.check_destination(&args.out)?;
            finish(
                Workbench::change_once(&args.run_dir, change, args.write_costs, &bar)?,
                &args.out,
            )
        }
        Command::Verify { run_dir } => {
            let verdict = Verdict::of(&run_dir, &bar)?;
            Ok(Reply {
                text: summary::of_verdict(&verdict),
                warnings: Vec::new(),
                failed: !verdict.faults.is_empty(),
            })
        }
        Command::CaseStudy { study, out } => {
            let study = study.map_or_else(|| bundled::unpack(&out), Study::load)?;
            let compared = CaseStudy::write(&study, &out, &bar)?;
            let mut warnings = Vec::new();
            for warning in compared
                .runs
                .iter()
                .flat_map(|(_, outcome)| outcome.run().warnings.iter())
                .chain(&compared.set_aside)
            {
                warnings.extend((!warnings.contains(warning)).then(|| warning.clone()));
            }
            Ok(Reply { text: summary::of_case_study(&compared, &out), warnings, failed: false })
        }
    }
}
