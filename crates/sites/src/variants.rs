//! The sites, and what each of them can become.

use std::collections::BTreeMap;

use catchment_lbdd::{Amount, Total};

use crate::{Error, OptionId, Role, SiteOption};

const MOST_FIXED_COST: Total = Total::from_micro(1_000_000_000_000_000_000);

/// One thing that a site can become. The first variants are the options, in their order. After
/// them each site has one for being empty.
#[derive(Clone, Debug)]
pub(crate) struct Variant {
    pub site: usize,
    /// In millionths. For an extension it includes that of the extended center.
    pub fixed: i128,
    /// In thousandths.
    pub money: i64,
    /// The most people that it can take, in thousandths.
    pub places: i64,
}

/// The variant of each site.
pub(crate) type SitePlan = Vec<usize>;

#[derive(Debug)]
pub(crate) struct SiteVariants {
    pub options: Vec<SiteOption>,
    pub variants: Vec<Variant>,
    /// The variants of each site.
    pub sites: Vec<Vec<usize>>,
    pub today: SitePlan,
    /// The site of each column that has one.
    pub site_of_column: Vec<Option<usize>>,
}

impl SiteVariants {
    pub fn new(options: Vec<SiteOption>, columns: usize, people: Amount) -> Result<Self, Error> {
        let mut numbers = BTreeMap::new();
        let mut sites: Vec<Vec<usize>> = Vec::new();
        let mut site_of_column = vec![None; columns];
        let mut variants = Vec::new();
        for (index, option) in options.iter().enumerate() {
            let refuse = |fault| Error::BadOption { option: OptionId::new(index), fault };
            let site = *numbers.entry(option.site).or_insert(sites.len());
            sites.resize(sites.len().max(site + 1), Vec::new());
            sites[site].push(index);
            let owner = site_of_column
                .get_mut(option.column.index())
                .ok_or(refuse("names a column that the costs lack"))?;
            if *owner.get_or_insert(site) != site {
                return Err(refuse("shares its column with another site"));
            }
            if !(Total::ZERO..=MOST_FIXED_COST).contains(&option.fixed_cost) {
                return Err(refuse("has a fixed cost outside 0 to 1000000000000"));
            }
            let is_candidate = !matches!(option.role, Role::Existing { .. });
            let money = if is_candidate { option.build_cost.milli() } else { 0 };
            if !(0..=catchment_lbdd::Cost::MAX.milli()).contains(&money) {
                return Err(refuse("has a build cost outside 0 to 1000000000000"));
            }
            let places = option.terms.limit().map_or(people, |limit| limit.min(people)).milli();
            variants.push(Variant { site, fixed: option.fixed_cost.micro(), money, places });
        }

        let mut today = Vec::new();
        for (site, members) in sites.iter_mut().enumerate() {
            let existing = existing_center(&options, members)?;
            if let Some(existing) = existing {
                for &extension in members.iter().filter(|&&member| member != existing) {
                    variants[extension].fixed += variants[existing].fixed;
                }
            }
            today.push(existing.unwrap_or(variants.len()));
            members.push(variants.len());
            variants.push(Variant { site, fixed: 0, money: 0, places: 0 });
        }
        Ok(Self { options, variants, sites, today, site_of_column })
    }

    /// The variant in which nothing is open at `site`.
    pub fn empty(&self, site: usize) -> usize {
        self.options.len() + site
    }

    pub fn is_option(&self, variant: usize) -> bool {
        variant < self.options.len()
    }

    pub fn column(&self, variant: usize) -> Option<usize> {
        self.options.get(variant).map(|option| option.column.index())
    }

    /// The site of a column of a table. The hub's has none.
    pub fn site_at(&self, column: usize) -> Option<usize> {
        *self.site_of_column.get(column)?
    }

    /// The variant that the site of `variant` has today.
    pub fn today_at(&self, variant: usize) -> usize {
        self.today[self.variants[variant].site]
    }

    pub fn is_opening(&self, variant: usize) -> bool {
        self.is_option(variant) && variant != self.today_at(variant)
    }

    pub fn is_closing(&self, variant: usize) -> bool {
        !self.is_option(variant) && variant != self.today_at(variant)
    }

    /// Whether the options' own decisions rule `variant` out.
    pub fn is_ruled_out(&self, variant: usize) -> bool {
        let decision = |variant: usize| self.options.get(variant)?.decision;
        let mut others =
            self.sites[self.variants[variant].site].iter().filter(|&&it| it != variant);
        decision(variant) == Some(false) || others.any(|&other| decision(other) == Some(true))
    }

    pub fn may_close(&self, site: usize) -> bool {
        let today = self.options.get(self.today[site]);
        today.is_some_and(|center| center.role == Role::Existing { keep: false })
    }

    pub fn existing_count(&self) -> usize {
        self.today.iter().filter(|&&variant| self.is_option(variant)).count()
    }

    /// The open options of `plan`, in order.
    pub fn open(&self, plan: &SitePlan) -> Vec<usize> {
        let mut open: Vec<_> = plan.iter().copied().filter(|&it| self.is_option(it)).collect();
        open.sort_unstable();
        open
    }

    pub fn opening_count(&self, plan: &SitePlan) -> usize {
        plan.iter().filter(|&&variant| self.is_opening(variant)).count()
    }

    pub fn fixed_costs(&self, plan: &SitePlan) -> i128 {
        plan.iter().map(|&variant| self.variants[variant].fixed).sum()
    }

    pub fn spent(&self, plan: &SitePlan) -> i64 {
        plan.iter().fold(0, |sum, &variant| sum.saturating_add(self.variants[variant].money))
    }

    /// The plan, if each site has just one `allowed` variant.
    pub fn only_plan(&self, allowed: &[bool]) -> Option<SitePlan> {
        let only = |variants: &Vec<usize>| {
            let mut allowed = variants.iter().copied().filter(|&variant| allowed[variant]);
            allowed.next().filter(|_| allowed.next().is_none())
        };
        self.sites.iter().map(only).collect()
    }

    /// The `allowed` options whose sites have another allowed variant.
    pub fn undecided(&self, allowed: &[bool]) -> impl Iterator<Item = usize> {
        (0..self.options.len()).filter(|&option| {
            let mut others = self.sites[self.variants[option].site].iter();
            allowed[option] && others.any(|&other| other != option && allowed[other])
        })
    }

    /// Allows nothing but `option` at its site.
    pub fn decide(&self, option: usize, allowed: &mut [bool]) {
        for &variant in &self.sites[self.variants[option].site] {
            allowed[variant] = variant == option;
        }
    }

    pub fn plan_of(&self, open: &[OptionId]) -> Result<SitePlan, Error> {
        let mut plan: SitePlan = (0..self.sites.len()).map(|site| self.empty(site)).collect();
        for option in open.iter().map(|option| option.index()) {
            if !self.is_option(option) {
                return Err(Error::WrongAnswer("the choice names an option that does not exist"));
            }
            if self.is_option(std::mem::replace(&mut plan[self.variants[option].site], option)) {
                return Err(Error::WrongAnswer("the choice opens two options at one site"));
            }
        }
        Ok(plan)
    }
}

/// The existing center among the options of one site, whose roles must agree with it.
fn existing_center(options: &[SiteOption], members: &[usize]) -> Result<Option<usize>, Error> {
    let exists = |member: &usize| matches!(options[*member].role, Role::Existing { .. });
    let existing = members.iter().copied().find(exists);
    for &member in members.iter().filter(|&&member| Some(member) != existing) {
        let fault = match (options[member].role, existing) {
            (Role::Existing { .. }, _) => "is a second existing center at its site",
            (Role::New, Some(_)) => "is new, but its site has an existing center",
            (Role::Extension, None) => "is an extension, but its site has no existing center",
            _ => continue,
        };
        return Err(Error::BadOption { option: OptionId::new(member), fault });
    }
    Ok(existing)
}
