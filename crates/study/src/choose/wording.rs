//! A question about sites, what is proven about its answer, and why it has none, in plain words.

use catchment_model::{
    Kind, Notice, People, Run, Setting, SiteChoice, SiteStatus, Totals, count, excess, notice,
    some_of,
};
use catchment_sites::{self as sites, Choice};
use catchment_units::{Amount, Total};

use super::SiteProblem;
use crate::{Error, SiteCount};

/// Rounded by `round` to a hundredth of a percent.
fn percent(share: f64, round: fn(f64) -> f64) -> String {
    format!("{}%", round(share * 1e4) / 100.0)
}

pub(super) fn question(site_problem: &SiteProblem) -> String {
    let (asked, pool) = (&site_problem.asked, &site_problem.pool);
    let counts = |count: SiteCount| count.to_string().replace("..", " to ");
    let candidates = count(pool.siting.len() - pool.existing, "candidate");
    let opening = match (asked.serve, asked.open) {
        (Some(share), _) => Some(format!(
            "open as {} of {candidates} as will serve {} of the people",
            if counts_money(site_problem) { "cheap a set" } else { "few" },
            percent(share, f64::round)
        )),
        (_, Some(open)) => Some(format!("open {} of {candidates}", counts(open))),
        _ if asked.budget.is_some() => Some(format!("open any of {candidates}")),
        _ if asked.is_free() => Some("have as many sites as are worth their fixed cost".to_owned()),
        _ => None,
    };
    let closing = asked
        .close
        .map(|close| format!("close {} of {}", counts(close), count(pool.existing, "center")));
    let budget =
        asked.budget.map(|budget| format!(" within a budget of {budget:#}")).unwrap_or_default();
    let aim = match asked.minimax {
        true => "to serve the most people with the shortest longest trip",
        false if asked.fair && asked.serve.is_none() => {
            "to serve the most people with the fairest trips"
        }
        false if asked.serve.is_some() => {
            "and among such choices to serve the most people at the least cost"
        }
        false => "to serve the most people at the least cost",
    };
    let task = opening.into_iter().chain(closing).collect::<Vec<_>>().join(" and ");
    let spacing = asked
        .spacing
        .map(|least| format!(" Each new site is at least {} m from every other center.", least.0));
    let phased = if asked.phased { " Each count keeps the choice of the one before." } else { "" };
    format!("The task is to {task}{budget}, {aim}.{}{phased}", spacing.unwrap_or_default())
}

/// What the bounds of a fair or a phased choice mean.
pub(super) fn rules(run: &Run, site_problem: &SiteProblem) -> Vec<String> {
    let unit = run.unit.symbol();
    let fair = site_problem.aversion().map(|aversion| {
        let served = run.chosen.shares.iter().filter(|it| it.center.is_ok() && it.amount > Amount::ZERO);
        format!(
            "These trips are as good as one of {:.1} {unit} for everyone, by Kolm and Pollak's measure. In the costs and savings of this choice, a trip t counts as s × (exp(t ÷ s) − 1), with s = {:#} {unit}.",
            aversion.equivalent(served.map(|share| (share.amount, share.cost))),
            aversion.scale
        )
    });
    let phased = "Each bound also covers the choices that drop an earlier site, so the gap includes what building in phases costs.";
    fair.into_iter().chain(site_problem.asked.phased.then(|| phased.to_owned())).collect()
}

fn counts_money(site_problem: &SiteProblem) -> bool {
    site_problem.pool.siting[site_problem.pool.existing..]
        .iter()
        .any(|siting| siting.build_cost.is_some_and(|cost| cost.milli() > 0))
}

pub(super) fn proof(
    choice: &SiteChoice,
    best: &Choice,
    run: &Run,
    site_problem: &SiteProblem,
) -> Vec<String> {
    let (bounds, unit) = (&choice.bounds, run.unit.symbol());
    let mut sentences = Vec::from_iter(choice.stopped.then(|| STOPPED.to_owned()));
    if best.optimal {
        sentences.push("This choice of sites is proven optimal.".to_owned());
    }
    let opened = choice.with_status(SiteStatus::Opened).count();
    sentences.extend(bounds.opened.filter(|_| opened > 0).map(|fewest| match fewest < opened {
        true => format!(
            "It opens {}, and it is proven that at least {fewest} are needed.",
            count(opened, "site")
        ),
        false => "No fewer new sites can serve that share.".to_owned(),
    }));
    sentences.extend(bounds.spent.map(|least| match least < choice.spent {
        true => format!(
            "It spends {:#}, and it is proven that at least {least:#} is needed.",
            choice.spent
        ),
        false => format!("It spends {least:#}, and no less can serve that share."),
    }));
    sentences.extend(bounds.longest_trip.zip(choice.longest_trip).map(|(least, found)| match least < found {
        true => format!("The longest trip is {found:#} {unit}, and it is proven that it cannot be under {least:#} {unit}."),
        false => format!("The longest trip is {found:#} {unit}, and no choice that serves as many has a shorter one."),
    }));
    if bounds.served > best.served {
        sentences.push(format!(
            "Another choice might serve up to {} more.",
            People((bounds.served - best.served).rounded_up())
        ));
    }
    let rivals = rivals(site_problem);
    let above =
        |objective: Total| excess(objective, bounds.objective).map(|gap| percent(gap, f64::ceil));
    match above(best.objective) {
        _ if best.optimal => {}
        _ if best.objective == bounds.objective => {
            sentences.push(format!("No choice {rivals} costs less."))
        }
        Some(gap) => sentences.push(format!(
            "This choice is not proven optimal, but it costs at most {gap} more than any {rivals}."
        )),
        None => sentences.push("This choice is not proven optimal.".to_owned()),
    }
    sentences
}

const STOPPED: &str = "The search was stopped, and this is the best choice that it had found.";

/// The choices that a bound on the cost covers.
fn rivals(site_problem: &SiteProblem) -> &'static str {
    match (site_problem.asked.minimax, site_problem.asked.serve) {
        (true, _) => "that serves as many with no longer a trip",
        (_, Some(_)) => "that serves as many with no more building",
        _ => "that serves as many",
    }
}

/// For a plan of whole or contiguous zones that has `served` people, and is worse than the search found.
pub(super) fn proof_under_rule(
    choice: &SiteChoice,
    served: Amount,
    is_for_whole: bool,
    site_problem: &SiteProblem,
) -> Vec<String> {
    let mut sentences = Vec::from_iter(choice.stopped.then(|| STOPPED.to_owned()));
    sentences.push(match site_problem.instance.is_searched() || !site_problem.asked.fair {
        _ if is_for_whole => "The sites were chosen for whole points or areas. The figures for other counts and other sites let them be split.",
        true => "The sites were chosen without the rule of whole or contiguous zones, and so were any other counts and runners-up. With that rule, they are not proven to be the best.",
        false => "The sites were chosen for fair trips. The zones share out their places for the least travel, which is a little less fair.",
    }.to_owned());
    sentences.extend((choice.bounds.served > served).then(|| {
        let more = People((choice.bounds.served - served).rounded_up());
        format!("Another choice or plan might serve up to {more} more.")
    }));
    sentences.extend(choice.gap.map(|gap| {
        let gap = percent(gap, f64::ceil);
        format!(
            "Sites and zones together cost at most {gap} more than any choice {}.",
            rivals(site_problem)
        )
    }));
    sentences
}

pub(super) fn share_missed(totals: &Totals, site_problem: &SiteProblem) -> Notice {
    notice!(
        Kind::SearchFellShort,
        "This plan does not meet {serve}: with whole or contiguous zones, these sites serve {served} of the people, and not {asked}. Ask for a larger share, or give a {penalty}.",
        served = percent(totals.served.to_f64() / totals.demand_total.to_f64(), f64::floor),
        asked = percent(site_problem.asked.serve.unwrap_or(1.0), f64::round);
        serve, penalty
    )
}

pub(super) fn refusal(error: sites::Error, site_problem: &SiteProblem) -> Error {
    let name = |option: sites::OptionId| {
        site_problem.pool.rows().nth(option.index()).map(|it| it.name_and_id()).unwrap_or_default()
    };
    let to = |setting, number: usize| Setting::new(setting).to(number.to_string());
    let kind = Kind::NoPlan;
    Error::Refused(match error {
        sites::Error::Allotment(cause) => {
            return crate::rules::explain(
                cause,
                &site_problem.instance.centers,
                site_problem.instance.demand(),
            );
        }
        sites::Error::BadOption { option, fault } => {
            notice!(Kind::BadInput, "{site} {fault}", site = name(option), fault)
        }
        sites::Error::BadQuestion(cause) => Notice::plain(Kind::Options, cause),
        sites::Error::TooFewCandidates { most, .. } if site_problem.asked.spacing.is_some() => {
            notice!(
                kind,
                "only {sites} can keep the {spacing} from today's centers; ask for less distance, fewer sites, or more {candidates}",
                sites = count(most, "site");
                spacing, candidates
            )
        }
        sites::Error::TooFewCandidates { asked, most } => notice!(
            kind,
            "{asked} cannot open, as the candidates allow only {most}; use {nearest}, or give more {candidates}",
            asked = count(asked, "site"), most, nearest = to("open", most);
            candidates
        ),
        sites::Error::TooFewClosable { asked, most } => notice!(
            kind,
            "{asked} cannot close, as only {most} may; use {nearest}, or mark fewer centers `keep`",
            asked = count(asked, "center"),
            most,
            nearest = to("close", most)
        ),
        sites::Error::OverBudget { asked, most, needed } => notice!(
            kind,
            "{asked} would cost at least {needed}, and the budget buys at most {most}; use {fewer}, or {more}",
            asked = count(asked, "site"),
            needed,
            most,
            fewer = to("open", most),
            more = Setting::new("budget").to(format!("{needed:#}"))
        ),
        sites::Error::ShareOutOfReach { asked, opened, served, most } => {
            let share = |people: Amount, round| {
                percent(people.to_f64() / site_problem.instance.problem.total().to_f64(), round)
            };
            let (sites, nearest) =
                (count(opened, "new site"), Setting::new("serve").to(share(served, f64::floor)));
            match most < asked {
                true => notice!(
                    kind,
                    "{asked} of the people cannot be served: no choice serves over {most}, and with {sites} it is {served}; use {nearest}, add candidates or places, or raise {max_cost}",
                    asked = share(asked, f64::floor), most = share(most, f64::ceil), sites, served = share(served, f64::floor), nearest;
                    max_cost
                ),
                false => notice!(
                    kind,
                    "no choice was found that serves {asked} of the people: the best has {sites} and serves {served}; use {nearest}, or raise {effort}",
                    asked = share(asked, f64::floor), sites, served = share(served, f64::floor), nearest;
                    effort
                ),
            }
        }
        sites::Error::MinLoads { short, is_proven, open, close } => {
            let remedy = match open
                .map(|number| to("open", number))
                .or(close.map(|number| to("close", number)))
            {
                Some(nearest) => notice!(kind, "{nearest} has an answer", nearest),
                None => {
                    notice!(kind, "Lower min_load, open fewer sites, or let more {close}"; close)
                }
            };
            notice!(
                Kind::Shortfall,
                "{verdict} in which every open center has its min_load. In the closest, {short}. {remedy}",
                verdict = if is_proven { "there is no choice" } else { "no choice was found" },
                short = some_of(
                    short
                        .iter()
                        .map(|&(option, lack)| format!("{} is {lack:#} short", name(option)))
                ),
                remedy
            )
        }
        sites::Error::RuledOut => notice!(
            kind,
            "no choice was found that keeps to {spacing} or {phased}; ask for less distance, fewer sites, or more {candidates}";
            spacing, phased, candidates
        ),
        other => Notice::plain(kind, other.to_string()),
    })
}
