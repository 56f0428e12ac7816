//! Stepping a job, and relighting its solution.

use std::sync::Arc;

use super::job::{Goal, RenderJob, Status};
use super::subject::Subject;
use crate::camera::View;
use crate::denoise::Strength;
use crate::integrator::solve_and_audit;
use crate::math::Rgb;
use crate::solution::{LightSolution, Receivers, choose_view};
use crate::stored::{DisplaySettings, Shard};
use crate::{Budget, Light, Method, Quality, Scene, Settings, Solution};

fn shipped(name: &str) -> Scene {
    Scene::load(format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn settings(method: Method) -> Settings {
    Settings {
        method,
        size: Some([40, 30]),
        patches: Some(1500),
        photons: Some(60_000),
        ..Settings::default()
    }
}

fn view(solution: &LightSolution) -> View {
    choose_view(&solution.scene, &solution.settings).unwrap()
}

fn solve(scene: &Scene, settings: &Settings) -> Arc<LightSolution> {
    let receivers = Receivers::Views(vec![choose_view(scene, settings).unwrap()]);
    Arc::new(solve_and_audit(scene, &receivers, settings, &()).unwrap())
}

/// It outlives its scene.
pub(super) fn solved(name: &str, method: Method) -> Arc<LightSolution> {
    solve(&shipped(name), &Settings { budget: Budget::Samples(16), ..settings(method) })
}

pub(super) fn job(solution: &Arc<LightSolution>, goal: Goal) -> RenderJob {
    let (subject, display) = (Subject::View(view(solution).into()), DisplaySettings::default());
    RenderJob::new(Arc::clone(solution), subject, goal, Shard::WHOLE, display).unwrap()
}

#[test]
fn a_stepped_job_gives_the_bytes_of_an_unstepped_one() {
    let (scene, draft) = (shipped("caustics"), Budget::Quality(Quality::Draft));
    for (method, budget) in
        [(Method::Hybrid, draft), (Method::Photon, Budget::Samples(7)), (Method::Path, draft)]
    {
        let solution = Solution::for_camera(&scene, &Settings { budget, ..settings(method) }, &()).unwrap();
        let (whole, mut job) = (solution.render(&()).unwrap(), job(&solution.light, budget.into()));
        drop(solution);
        // On another thread, in steps from one row to a whole pass, with resolves in between.
        let step_to_the_end = move || {
            let mut steps = 0;
            while job.step([0.0, 0.3, 1.0, 0.0, 50.0][steps % 5], &()) == Status::Running {
                steps += 1;
                if steps % 3 == 0 {
                    job.resolve([Strength::Quick, Strength::Full][steps % 2]);
                    assert_eq!(job.picture().size(), [40, 30]);
                }
            }
            job.resolve(Strength::Full);
            (steps, job.picture())
        };
        let (steps, stepped) = std::thread::spawn(step_to_the_end).join().unwrap();
        assert!(
            steps >= 10 && whole.pixels.iter().any(|&pixel| pixel != [0.0; 3]),
            "{method}: {steps} steps"
        );
        assert!(stepped.pixels == whole.pixels, "{method}");
        assert_eq!(stepped.statistics.estimated_psnr, whole.statistics.estimated_psnr);
    }
}

#[test]
fn a_step_does_about_the_work_that_it_is_asked_for() {
    let mut job = job(&solved("cornell-box", Method::Path), Goal::Samples(1));
    job.step(0.2, &());
    assert!((job.film.mean_counts()[0] - 0.2).abs() <= 1.0 / 29.0);
}

/// The mean radiance of each quarter of the picture.
fn quarters(solution: &Arc<LightSolution>) -> [Rgb; 4] {
    let mut job = job(solution, Goal::Samples(32));
    while job.step(f32::INFINITY, &()) == Status::Running {}
    job.resolve(Strength::Full);
    let mut sums = [Rgb::ZERO; 4];
    for (index, &pixel) in job.picture().pixels.iter().enumerate() {
        sums[2 * (index / 600) + index % 40 / 20] += Rgb::from(pixel) / 300.0;
    }
    sums
}

#[test]
fn groups_that_are_relit_together_add_up_to_a_fresh_solution_of_all() {
    assert_groups_add_up(&[Method::Hybrid]);
}

#[test]
#[ignore = "slow"]
fn groups_add_up_in_the_other_methods_too() {
    assert_groups_add_up(&[Method::Radiosity, Method::Photon, Method::Path, Method::Whitted]);
}

fn assert_groups_add_up(methods: &[Method]) {
    const SEEDS: u64 = 8;
    let room = shipped("cornell-box");
    let blue = Light::point([0.15, 0.3, 0.1], [0.0, 0.01, 0.05]);
    let both = room
        .with_light_group("reading", &[blue])
        .unwrap()
        .with_light_group("sky", &[Light::sky([0.2; 3])])
        .unwrap();
    let groups: Vec<Scene> =
        both.lights.groups().iter().map(|group| both.lit_only_by(&[group]).unwrap()).collect();
    assert!(groups.len() == 3 && Arc::ptr_eq(&groups[0].world, &room.world));
    for &method in methods {
        let relative_errors = |seed| {
            let settings = Settings { seed, budget: Budget::Samples(32), ..settings(method) };
            // Meshed for the ceiling lamp alone.
            let first = solve(&room, &settings);
            let relit: Vec<_> = first.relit(&groups, None, &()).unwrap().into_iter().map(Arc::new).collect();
            let meshes = |own: &LightSolution| own.patches.as_ref().map(|patches| Arc::as_ptr(&patches.mesh));
            assert!(relit.iter().all(|own| meshes(own) == meshes(&first)));
            let (parts, whole) =
                (Vec::from_iter(relit.iter().map(quarters)), quarters(&solve(&both, &settings)));
            assert!(
                parts.iter().all(|part| part[2].max_element() > 0.02 * whole[2].max_element()),
                "{parts:?}"
            );
            std::array::from_fn(|quarter| {
                parts.iter().map(|part| part[quarter]).sum::<Rgb>() / whole[quarter] - 1.0
            })
        };
        let errors: Vec<[Rgb; 4]> = (0..SEEDS).map(relative_errors).collect();
        for quarter in 0..4 {
            let mean = errors.iter().map(|error| error[quarter]).sum::<Rgb>() / SEEDS as f32;
            let squares: Rgb = errors.iter().map(|error| (error[quarter] - mean).powf(2.0)).sum();
            // The 1% of every exact test, and five standard errors over the seeds.
            let noise = 5.0 * (squares / (SEEDS * (SEEDS - 1)) as f32).sqrt();
            assert!(
                mean.abs().cmple(0.01 + noise).all() && noise.max_element() < 0.03,
                "{method}: {mean} ± {noise}"
            );
        }
    }
}

#[test]
fn a_group_is_replaced_or_switched_off_and_nonsense_is_refused() {
    let room = shipped("cornell-box");
    let ceiling = room.lights.groups()[0].to_owned();
    let solution = solve(&room, &Settings { budget: Budget::Samples(16), ..settings(Method::Hybrid) });
    let dark = room.with_light_group(&ceiling, &[]).unwrap();
    let green = room.with_light_group(&ceiling, &[Light::point([0.28, 0.4, 0.28], [0.0, 0.1, 0.0])]).unwrap();
    assert!(room.fingerprint.is_some() && green.fingerprint.is_none());
    let relit: Vec<_> =
        solution.relit(&[dark, green], None, &()).unwrap().into_iter().map(Arc::new).collect();
    assert_eq!(quarters(&relit[0]), [Rgb::ZERO; 4]);
    assert!(quarters(&relit[1]).iter().all(|mean| mean.y > 0.01 && mean.x + mean.z == 0.0));

    let sky = [Light::sky([1.0; 3])];
    assert!(room.with_light_group("a", &sky).unwrap().with_light_group("b", &sky).is_err());
    assert!(room.with_light_group("a", &[Light::directional([0.0; 3], [1.0; 3])]).is_err());
    assert!(room.lit_only_by(&["no such group"]).is_err());
    assert!(solution.relit(&[shipped("cornell-box")], None, &()).is_err());
}

#[test]
fn a_later_generation_is_finer_and_gives_the_same_light() {
    let settings = Settings { size: Some([40, 30]), budget: Budget::Samples(256), ..Settings::default() };
    let first = solve(&shipped("cornell-box"), &settings);
    let [(coarse, before), (fine, after)] = [0, 1].map(|generation| {
        let mut job = job(&first, Goal::Samples(256));
        job.state.generation = generation;
        while job.step(f32::INFINITY, &()) == Status::Running {}
        job.resolve(Strength::Full);
        let picture = job.picture();
        (picture.statistics.radiosity.unwrap().patches, picture.pixels.as_flattened().iter().sum::<f32>())
    });
    assert!(fine > 2 * coarse && (after / before - 1.0).abs() < 0.01, "{coarse}, {fine}: {before}, {after}");
}

#[test]
fn a_picture_with_no_time_for_a_round_has_more_samples_on_the_edge_of_its_lamp() {
    let settings = Settings { size: Some([96, 96]), budget: Budget::Samples(1), ..Settings::default() };
    let mut job = job(&solve(&shipped("cornell-box"), &settings), Goal::Open);
    while job.step(f32::INFINITY, &()) == Status::Running {}
    job.sample_first_edges();
    let at = |x: usize, y: usize| job.film.rows[y].pixels[x];
    let mut edges = 0;
    for (x, y) in (1..95).flat_map(|x| (1..95).map(move |y| (x, y))) {
        let shows_lamp =
            [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1), (x, y)].map(|(x, y)| at(x, y).own.x > 0.0);
        let samples = at(x, y).taken.camera_samples;
        assert!(samples == 1 || shows_lamp.contains(&true), "{x} {y}");
        edges += u32::from(samples > 4);
    }
    assert!(edges > 30 && job.film.mean_counts()[0] <= 1.08, "{edges}");
}
