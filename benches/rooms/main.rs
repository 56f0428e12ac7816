//! Whether `hybrid` is right, and as right as it says, in generated rooms; and what many rooms and a huge mesh cost.
//! `cargo bench --bench rooms -- FIRST_SEED COUNT`, `-- sensors FIRST_SEED COUNT` or `-- costs`

mod costs;
mod generator;
#[path = "../support/mod.rs"]
mod support;
mod trial;

use relume::{Budget, Quality};
use support::{Table, is_full_run, named, rounded};
use trial::Verdict;

/// As `trial::measurements` gives them.
type Misses = [Vec<f64>; 2];

fn main() {
    let words = named();
    if words == ["costs"] || !is_full_run() {
        let ([rooms, side], mut table) =
            (if is_full_run() { [49, 2237] } else { [2, 8] }, Table::new(&["Job", "Seconds"]));
        table.add(&["One sensor in one room".into(), rounded(costs::sensors_in(1))]);
        table.add(&[format!("One in each of {rooms} rooms"), rounded(costs::sensors_in(rooms))]);
        table.add(&[
            format!("`--time 2s` on {} triangles", 2 * side * side),
            rounded(costs::two_seconds_on_hills(side)),
        ]);
    }
    if words != ["costs"] {
        let has_pictures = words.first().is_none_or(|word| word != "sensors");
        let number = |index: usize, usual| {
            words
                .get(index + usize::from(!has_pictures))
                .map_or(usual, |word| word.parse().expect("a number"))
        };
        let first = number(0, 1000);
        let seeds = first..first + if is_full_run() { number(1, 100) } else { 1 };
        if has_pictures { rooms(seeds) } else { sensors(seeds) }
    }
}

fn sensors(seeds: std::ops::Range<u64>) {
    let (mut table, mut misses) =
        (Table::new(&["Seed", "Errors off, to 3%", "In 250 ms", "Has"]), Misses::default());
    for seed in seeds {
        let room = generator::room(seed);
        let measured = trial::measurements(&room);
        let [slow, quick] = measured.each_ref().map(|own| format!("{own:.1?}"));
        table.add(&[seed.to_string(), slow, quick, room.features.join(", ")]);
        misses.iter_mut().zip(measured).for_each(|(all, own)| all.extend(own));
    }
    count(&misses);
}

fn rooms(seeds: std::ops::Range<u64>) {
    let (budget, samples) =
        if is_full_run() { (Budget::Quality(Quality::Good), 128) } else { (Budget::Samples(1), 1) };
    let mut table = Table::new(&[
        "Seed",
        "Seconds",
        "Brightness",
        "Worst sixteenth",
        "Stated dB",
        "True dB",
        "Carried",
        "Sensors off",
        "Has",
    ]);
    let (mut verdicts, mut misses) = (Vec::new(), Misses::default());
    let percent =
        |figure: trial::Figure| format!("{:+.2} ± {:.2}%", 100.0 * figure.value, 100.0 * figure.error);
    let decibels = |square: f64| format!("{:.1}", -10.0 * square.max(1e-6).log10());
    for seed in seeds {
        let room = generator::room(seed);
        let (verdict, measured) = (trial::picture(&room, budget, samples), trial::measurements(&room));
        let trial::Figure { value, error } = verdict.true_square;
        table.add(&[
            seed.to_string(),
            rounded(verdict.seconds),
            percent(verdict.brightness),
            percent(verdict.worst_part),
            decibels(verdict.stated_square),
            format!("{} to {}", decibels(value + 2.0 * error), decibels(value - 2.0 * error)),
            format!("{:.2}", verdict.carried),
            format!(
                "{:?}",
                measured.each_ref().map(|own| own.iter().filter(|miss| miss.abs() > 2.0).count())
            ),
            room.features.join(", "),
        ]);
        misses.iter_mut().zip(measured).for_each(|(all, own)| all.extend(own));
        verdicts.push(verdict);
    }
    summarise(&verdicts);
    count(&misses);
}

fn summarise(verdicts: &[Verdict]) {
    println!();
    let mut table = Table::new(&["Figure", "Least", "Median", "95th percentile", "Most"]);
    let mut spread = |name: &str, figure: fn(&Verdict) -> f64| {
        let mut values: Vec<f64> = verdicts.iter().map(figure).collect();
        values.sort_by(f64::total_cmp);
        let at =
            |share: f64| format!("{:.2}", values[((share * values.len() as f64).ceil() as usize).max(1) - 1]);
        table.add(&[name.into(), at(0.0), at(0.5), at(0.95), at(1.0)]);
    };
    spread("Brightness off, %", |own| 100.0 * own.brightness.value.abs());
    spread("The same, beyond two errors of the reference", |own| 100.0 * own.brightness.beyond(2.0));
    spread("Worst sixteenth off, beyond three errors, %", |own| 100.0 * own.worst_part.beyond(3.0));
    spread("True dB below the stated, beyond two errors", Verdict::shortfall);
    spread("Indirect light read from patches and photons, %", |own| 100.0 * own.carried);
    spread("Seconds", |own| own.seconds);
}

fn count(misses: &Misses) {
    for (name, misses) in ["to 3%", "in 250 ms"].into_iter().zip(misses) {
        let within = misses.iter().filter(|miss| miss.abs() <= 2.0).count();
        println!("Measured {name}: {within} of {} values lie within two errors.", misses.len());
    }
}
