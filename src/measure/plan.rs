//! Decides what the next round of a campaign does.
//!
//! Three kinds of work lower an error: a sensor's own gathers, its group's audits, and photons for all discs. Each
//! doubles while it takes off about as much error for its cost as the best of them.

use super::ledger::{Audits, Estimate, Gathers, Photons, STREAMS};

/// The most that one round adds, so that a deadline loses little: to a stream, or for audits to a line.
const MOST_GATHERS: u64 = 1 << 16;
const MOST_AUDITS: u64 = 1 << 13;
const MOST_PHOTONS: u64 = 1 << 18;
const LEAST_PHOTONS: u64 = 1 << 11;

/// In gathers.
const PHOTON_COST: f64 = 0.7;

/// Parts of the squared error that is allowed. With less noise than the first, what is left is the solution's.
const LITTLE_NOISE: f64 = 0.25;
const NEGLIGIBLE: f64 = 0.08;

/// A sensor has to seem held back by the solution so many times in a row.
const STRIKES: u8 = 2;

#[derive(Clone, Copy)]
pub(super) enum Goal {
    /// Three standard errors, as a share of the value. If it `is_timed`, only the deadline gives it up.
    Tolerance { tolerance: f64, is_timed: bool },
    /// For each sensor.
    Samples(u64),
}

/// All that is known of one sensor.
#[derive(Clone, Copy, Default)]
pub(super) struct Account {
    pub group: usize,
    pub gathers: Gathers,
    pub photons: Photons,
    pub estimate: Estimate,
    /// The lux that its widest disc would read if every caustic photon crossed it.
    pub all_photons: f64,
    strikes: u8,
}

impl Account {
    /// Whether it needs a better solution, and not more samples.
    pub fn is_held_back(&self) -> bool {
        self.strikes >= STRIKES
    }

    /// Whether a single photon would still be worth more than `tolerance`, so that having none proves nothing.
    fn lacks_photons(&self, tolerance: f64) -> bool {
        let all = self.all_photons * 4f64.powi(self.photons.halvings.into());
        let needed = (all / (tolerance * self.estimate.value.lux)).min(400.0 / (tolerance * tolerance));
        self.photons.count == 0 || ((self.photons.count * STREAMS as u64) as f64) < needed
    }
}

/// What is added: by sensor to each stream, by group to each line, and for the `discs` to each stream.
#[derive(Default)]
pub(super) struct Round {
    pub gathers: Vec<u64>,
    pub audits: Vec<u64>,
    pub photons: u64,
    pub discs: Vec<usize>,
}

impl Round {
    pub fn uses_solutions(&self) -> bool {
        self.gathers.iter().chain(&self.audits).any(|&count| count > 0)
    }

    pub fn is_empty(&self) -> bool {
        !self.uses_solutions() && self.discs.is_empty()
    }

    fn with_photons(self, photons: u64, discs: Vec<usize>) -> Self {
        // A photon may cross many discs of a dense grid, and each crossing takes memory.
        let most = ((1 << 24) / discs.len().max(1) as u64).clamp(LEAST_PHOTONS, MOST_PHOTONS);
        Self { photons: 1 << photons.clamp(LEAST_PHOTONS, most).ilog2(), discs, ..self }
    }
}

/// The error that some work would lower, in parts of what is allowed, and what the same work has cost so far.
#[derive(Clone, Copy, Default)]
struct Offer {
    error: f64,
    cost: f64,
}

impl Offer {
    fn worth(self) -> f64 {
        self.error / self.cost.max(1.0)
    }
}

fn power_of_two(least: f64) -> u64 {
    (least.min(1e15) as u64).next_power_of_two()
}

impl Goal {
    /// `groups` is the most that there may be.
    pub fn first_round(self, sensors: usize, groups: usize) -> Round {
        let (gathers, audits, photons) = match self {
            Self::Tolerance { is_timed: true, .. } => (1, 16, 0),
            Self::Tolerance { tolerance, .. } => {
                (least_gathers(tolerance, sensors).min(1024), power_of_two(4.0 / tolerance).min(512), 0)
            }
            Self::Samples(count) => {
                ((count >> 8).clamp(1, MOST_GATHERS), (count >> 14).clamp(1, MOST_AUDITS), count >> 7)
            }
        };
        let round =
            Round { gathers: vec![gathers; sensors], audits: vec![audits; groups], ..Round::default() };
        round.with_photons(photons, (0..sensors).collect())
    }

    /// From 0 to 1.
    pub fn progress(self, accounts: &[Account]) -> f64 {
        let of_one = |account: &Account| match self {
            Self::Samples(count) => (account.gathers.count * STREAMS as u64) as f64 / count as f64,
            Self::Tolerance { tolerance, .. } => account.estimate.value.excess(tolerance).powi(-2),
        };
        accounts.iter().map(|account| of_one(account).min(1.0)).sum::<f64>() / accounts.len() as f64
    }

    /// `photons` is how many each stream has traced, if there are caustics to count.
    pub fn next_round(self, accounts: &mut [Account], audits: &[Audits], photons: Option<u64>) -> Round {
        match self {
            Self::Samples(count) => doubled(count, accounts, audits, photons),
            Self::Tolerance { tolerance, is_timed } => {
                refined(tolerance, is_timed, accounts, audits, photons)
            }
        }
    }
}

/// Of each stream. Fewer could miss light that matters, and show no sign of it.
fn least_gathers(tolerance: f64, sensors: usize) -> u64 {
    power_of_two((80.0 / sensors as f64).max(0.6) / tolerance.max(1e-3))
}

fn doubled(samples: u64, accounts: &mut [Account], audits: &[Audits], photons: Option<u64>) -> Round {
    let done = accounts[0].gathers.count;
    let more = samples.div_ceil(STREAMS as u64).saturating_sub(done).min(done).min(MOST_GATHERS);
    if more == 0 {
        return Round::default();
    }
    let round = Round {
        gathers: vec![more; accounts.len()],
        audits: vec![more.div_ceil(64); audits.len()],
        ..Round::default()
    };
    // Half the radius has up to four times the noise, and starts with no photons.
    let is_blurred = |account: &&mut Account| account.estimate.of_blur > 36.0 * account.estimate.of_photons;
    accounts.iter_mut().filter(is_blurred).for_each(|account| account.photons.sharpen());
    if photons.is_some() { round.with_photons(2 * more, (0..accounts.len()).collect()) } else { round }
}

fn refined(
    tolerance: f64,
    is_timed: bool,
    accounts: &mut [Account],
    audits: &[Audits],
    photons: Option<u64>,
) -> Round {
    let gathers_of = |account: &Account| (account.gathers.count * STREAMS as u64) as f64;
    let audit_cost = |group: usize| audits[group].gathers as f64;
    let photon_cost = (photons.unwrap_or(0) * STREAMS as u64) as f64 * PHOTON_COST;
    let work =
        accounts.iter().map(gathers_of).chain((0..audits.len()).map(audit_cost)).sum::<f64>() + photon_cost;
    // A job that would be over in a moment goes on to half the tolerance.
    let usual_work = tolerance.powi(-2);
    let aim = if work < 400.0 * usual_work { tolerance / 2.0 } else { tolerance };
    let hopeless = if is_timed { f64::INFINITY } else { 500.0 * usual_work.max(1e4) };
    let least = least_gathers(tolerance, accounts.len());

    let mut round =
        Round { gathers: vec![0; accounts.len()], audits: vec![0; audits.len()], ..Round::default() };
    let (mut by_group, mut of_photons) = (vec![[Offer::default(); 2]; audits.len()], Offer::default());
    let (mut candidates, mut discs, mut lacks_photons) = (Vec::new(), Vec::new(), false);
    for (index, account) in accounts.iter_mut().enumerate() {
        let (estimate, count) = (account.estimate, account.gathers.count);
        let allowed = (aim * estimate.value.lux / 3.0).powi(2).max(f64::MIN_POSITIVE);
        let is_met = estimate.value.excess(aim) <= 1.0;
        let least = if estimate.value.lux > 0.0 { least } else { 16 * least };
        if count < least {
            round.gathers[index] = (least - count).min(count * if is_timed { 3 } else { 15 });
        }
        if !is_met && estimate.of_blur > LITTLE_NOISE * allowed {
            account.photons.sharpen();
        }
        let lacks = photons.is_some()
            && (account.photons.count < 8 * least || account.lacks_photons(tolerance.max(1e-3)));
        lacks_photons |= lacks;
        discs.extend((lacks || !is_met && photons.is_some()).then_some(index));
        if is_met || lacks || count < least {
            account.strikes = 0;
            continue;
        }
        let [own, audited, counted] =
            [estimate.of_gathers, estimate.of_audits, estimate.of_photons + estimate.of_blur]
                .map(|part| part / allowed);
        if own + audited + counted < LITTLE_NOISE {
            // The spread of eight lines may be wide by chance, so it gets another try.
            account.strikes = account.strikes.saturating_add(1);
            round.gathers[index] = if account.is_held_back() { 0 } else { count };
            continue;
        }
        account.strikes = 0;
        let [gathering, auditing] = &mut by_group[account.group];
        if own > NEGLIGIBLE && gathers_of(account) < hopeless {
            *gathering = Offer { error: gathering.error + own, cost: gathering.cost + gathers_of(account) };
            candidates.push((index, if own > 4.0 && !is_timed { 3 * count } else { count }));
        }
        if audited > NEGLIGIBLE && audit_cost(account.group) < 4.0 * hopeless {
            *auditing = Offer { error: auditing.error + audited, cost: audit_cost(account.group) };
        }
        if counted > NEGLIGIBLE && photon_cost < 20.0 * hopeless {
            of_photons = Offer { error: of_photons.error + counted, cost: photon_cost };
        }
    }

    let is_worthwhile = |offer: Offer, group: usize| {
        let best = by_group[group].iter().map(|rival| rival.worth()).fold(of_photons.worth(), f64::max);
        offer.error > 0.0 && 3.0 * offer.worth() >= best
    };
    for (index, more) in candidates {
        let group = accounts[index].group;
        round.gathers[index] = if is_worthwhile(by_group[group][0], group) { more } else { 0 };
    }
    round.gathers.iter_mut().for_each(|more| *more = MOST_GATHERS.min(*more));
    for (group, more) in round.audits.iter_mut().enumerate() {
        *more = if is_worthwhile(by_group[group][1], group) {
            audits[group].count.clamp(1, MOST_AUDITS)
        } else {
            0
        };
    }
    match photons {
        Some(traced) if lacks_photons || (0..audits.len()).any(|group| is_worthwhile(of_photons, group)) => {
            round.with_photons(traced.max(8 * least), discs)
        }
        _ => round,
    }
}
