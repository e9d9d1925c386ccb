//! What each command does.

use std::path::Path;

use catchment_study::{Error, Outcome, Study, case_study, verify, what_if};

use crate::args::Command;
use crate::progress::Bar;
use crate::{bundled, resolve, summary};

/// What to tell the user.
pub struct Reply {
    pub text: String,
    pub warnings: Vec<String>,
    pub failed: bool,
}

pub fn run(command: Command) -> Result<Reply, Error> {
    let bar = Bar::new();
    let finish = |outcome: Outcome, out: &Path| {
        let set_aside = outcome.write(out, &bar)?;
        let reply = Reply {
            text: summary::of_run(&outcome, out),
            warnings: [summary::warnings(&outcome), set_aside].concat(),
            failed: false,
        };
        // Freeing millions of rows would only delay the exit.
        std::mem::forget(outcome);
        Ok(reply)
    };
    match command {
        Command::Zones(args) => finish(resolve::zones(&args)?.run(&bar)?, &args.model.out),
        Command::Solve(args) => finish(resolve::solve(&args)?.run(&bar)?, &args.model.out),
        Command::Run { study, out } => finish(Study::load(study)?.run(&bar)?, &out),
        Command::WhatIf(args) => {
            let change = resolve::change(&args, &Study::load(&args.run_dir)?.unit())?;
            finish(what_if(&args.run_dir, change, args.write_costs, &bar)?, &args.out)
        }
        Command::Verify { run_dir } => {
            let verdict = verify(&run_dir, &bar)?;
            Ok(Reply {
                text: summary::of_verdict(&verdict),
                warnings: Vec::new(),
                failed: !verdict.faults.is_empty(),
            })
        }
        Command::CaseStudy { study, out } => {
            let study = study.map_or_else(|| bundled::unpack(&out), Study::load)?;
            let compared = case_study(&study, &out, &bar)?;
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
