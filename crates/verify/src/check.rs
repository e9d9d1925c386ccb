//! The order of the checks.

use std::path::Path;

use catchment_export::Folder;
use catchment_model::Kind;
use catchment_study::steps::{Inputs, Instance, StoredPlan, Tracker, read_summary};
use catchment_units::Watch;

use crate::plans::Plans;
use crate::{Verdict, files, plan, proof};
use catchment_settings::VERSION;
use catchment_study::{Error, Progress, Stage, Study};

impl Verdict {
    /// Recomputes the costs from the recorded inputs. Checks that the plan in `folder` keeps every
    /// rule, that its prices prove what it claims, and that every file with a result agrees with it.
    ///
    /// # Errors
    /// If the folder holds no run that can be read, or an input has changed since the run.
    pub fn of(folder: impl AsRef<Path>, progress: &dyn Progress) -> Result<Self, Error> {
        let folder = folder.as_ref();
        let study = Study::load(folder.join(""))?;
        study.refuse_if_of_access()?;
        let stored = StoredPlan::read(folder)?;
        let mut tracker = Tracker::new(progress);
        let instance = Inputs::load_changed(&study, &mut tracker).and_then(|(inputs, _)| {
            inputs.refuse_if_unanswered()?;
            tracker.stage(Stage::Costs, |watch| Instance::new(inputs, None, watch))
        });

        let is_earlier = study.version.as_deref() != Some(VERSION);
        let mut verdict = Self::default();
        let same_inputs = match instance {
            Ok(instance) => {
                verdict.confirmed.push("The inputs are unchanged since the run.".to_owned());

                tracker.stage(Stage::Solve, |watch| {
                    verdict.check(folder, &stored, &instance, study.version.as_deref(), watch)
                })?
            }
            Err(error)
                if is_earlier && could_once_be_read(&error) && Folder::is_unedited(folder) =>
            {
                verdict.faults.push(format!("Its inputs are now refused: {error}"));
                false
            }
            Err(error) => return Err(error),
        };
        if is_earlier && !verdict.faults.is_empty() {
            verdict.blame_the_version(folder, &study, same_inputs);
        }
        Ok(verdict)
    }

    /// Says whether the plan is about the centers, people and costs that the inputs give today.
    fn check(
        &mut self,
        folder: &Path,
        stored: &StoredPlan,
        instance: &Instance,
        version: Option<&str>,
        watch: Watch,
    ) -> Result<bool, Error> {
        let Some(plan) = plan::read(stored, instance, self) else { return Ok(false) };
        let same_inputs = self.faults.is_empty();
        let rules = instance.rules();
        let costs = rules.apply(&*instance.travel.costs)?;
        let Some(allotment) = proof::feasible(&plan, &rules, &costs, instance, self) else {
            return Ok(false);
        };
        let summary: serde_json::Value = read_summary(folder)?;
        let proving = watch.part(0.0, 0.4);
        let exact = (!instance.study().has_measures())
            .then(|| proof::check(&allotment, &costs, &summary, instance, self, proving));
        let exact = exact.transpose()?;
        let plans = Plans::new(folder, plan, instance, version, self)?;
        let proven = match exact {
            Some(proven) => proven,
            None => {
                crate::measures::prove(&plans, instance.under(&costs), &summary, self, proving)?
            }
        };
        files::check(folder, &plans, &proven, &summary, self, watch.part(0.4, 1.0))?;
        Ok(same_inputs)
    }

    fn blame_the_version(&mut self, folder: &Path, study: &Study, same_inputs: bool) {
        let version =
            study.version.as_ref().map(|number| format!(" ({number})")).unwrap_or_default();
        let remedy = format!(
            "To repeat it with this version: catchment run {} --out NEW_FOLDER",
            folder.join("study.toml").display()
        );
        let plan_is_edited = ["allotment.csv", "centers.csv"]
            .iter()
            .any(|name| Folder::is_as_written(folder, name) == Some(false));
        if Folder::is_unedited(folder) {
            let difference = self.faults.swap_remove(0);
            self.is_outdated = true;
            self.faults = vec![format!(
                "The run was made by an earlier version of catchment{version}, and its files are as that wrote them. This version has corrected how it reads inputs, measures trips or draws zones, and finds:\n{difference}\n{remedy}"
            )];
        } else if !same_inputs && !plan_is_edited {
            self.faults.push(format!(
                "The run was made by an earlier version of catchment{version}. Corrections since then to how inputs are read or trips are measured may explain this.\n{remedy}"
            ));
        }
    }
}

fn could_once_be_read(error: &Error) -> bool {
    !matches!(error.notice().kind(), Kind::ChangedInput | Kind::Unreadable | Kind::Cancelled)
}
