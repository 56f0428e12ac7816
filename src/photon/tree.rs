//! Neighbour searches among points, in a kiddo kd-tree.

use std::num::NonZero;

use glam::Vec3;
use kiddo::{ImmutableKdTree, SquaredEuclidean};
use rayon::prelude::*;

use crate::math::quantile;

/// See `entries`.
const CACHED_POINTS: usize = 1 << 17;
const SORTED_RUN: usize = 1 << 18;
const GRID_SIDE: usize = 16;

type Metric = SquaredEuclidean<f32>;

/// `None` holds no points.
pub(crate) struct PointTree(Option<ImmutableKdTree<f32, 3>>);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Neighbour {
    pub index: usize,
    pub distance_squared: f32,
}

impl PointTree {
    /// A neighbour's index is that of its item. Positions must be finite, and may repeat.
    pub fn new<T: Sync>(items: &[T], position: impl Fn(&T) -> Vec3 + Sync) -> Self {
        let build = || {
            ImmutableKdTree::new_from_entries_parallel(&entries(items, &position))
                .expect("no map holds more points than u32 counts")
        };
        Self((!items.is_empty()).then(build))
    }

    pub fn nearest(&self, point: Vec3) -> Option<Neighbour> {
        let found = self.0.as_ref()?.query(point.as_ref()).nearest_one::<Metric>().execute();
        Some(Neighbour { index: found.item as usize, distance_squared: found.distance })
    }

    /// Up to `count` points, the nearest first.
    pub fn nearest_n(&self, point: Vec3, count: usize) -> Vec<Neighbour> {
        let Some((tree, count)) = self.0.as_ref().zip(NonZero::new(count)) else { return Vec::new() };
        let found = tree.query(point.as_ref()).nearest_n::<Metric>(count).execute();
        found
            .iter()
            .map(|found| Neighbour { index: found.item as usize, distance_squared: found.distance })
            .collect()
    }

    /// Calls `visit` for each point within `radius`, in an order that follows from the points alone. It must not search
    /// a tree itself, since kiddo has one scratch buffer for each thread.
    #[inline]
    pub fn within(&self, point: Vec3, radius: f32, mut visit: impl FnMut(Neighbour)) {
        let Some(tree) = &self.0 else { return };
        tree.query(point.as_ref())
            .within::<Metric>(radius * radius)
            .unsorted()
            .visit(|found| visit(Neighbour { index: found.item as usize, distance_squared: found.distance }));
    }
}

/// Each item's index and position. kiddo builds through a list of indices, so once the points outgrow the cache it is
/// three times as fast if those that lie together are stored together. Each run of them is sorted into a grid.
fn entries<T: Sync>(items: &[T], position: &(impl Fn(&T) -> Vec3 + Sync)) -> Vec<(u32, [f32; 3])> {
    if items.len() <= CACHED_POINTS {
        return (0..).zip(items).map(|(index, item)| (index, position(item).into())).collect();
    }
    // A few far points must not leave all the others in one cell.
    let sample: Vec<Vec3> = items.iter().step_by(items.len() / 1024).map(position).collect();
    let along =
        |axis: usize, share| quantile(&mut sample.iter().map(|at| at[axis]).collect::<Vec<_>>(), share);
    let [low, high] =
        [0.03, 0.97].map(|share| Vec3::from([0, 1, 2].map(|axis| along(axis, share).unwrap_or(0.0))));
    let scale = GRID_SIDE as f32 / (high - low).max(Vec3::splat(1e-30));
    let cell_of = |item: &T| {
        let steps = ((position(item) - low) * scale)
            .to_array()
            .map(|step| usize::from(step as u8).min(GRID_SIDE - 1));
        ((steps[0] * GRID_SIDE + steps[1]) * GRID_SIDE + steps[2]) as u16
    };
    let mut entries = vec![(0, [0.0; 3]); items.len()];
    entries.par_chunks_mut(SORTED_RUN).zip(items.par_chunks(SORTED_RUN)).enumerate().for_each(
        |(run, (entries, items))| {
            let (cells, mut ends) =
                (items.iter().map(cell_of).collect::<Vec<_>>(), vec![0; GRID_SIDE.pow(3)]);
            cells.iter().for_each(|&cell| ends[usize::from(cell)] += 1);
            (1..ends.len()).for_each(|cell| ends[cell] += ends[cell - 1]);
            for ((index, item), cell) in ((run * SORTED_RUN) as u32..).zip(items).zip(cells) {
                ends[usize::from(cell)] -= 1;
                entries[ends[usize::from(cell)]] = (index, position(item).into());
            }
        },
    );
    entries
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::sampling::Seed;

    fn assert_equals_brute_force(points: &[Vec3], queries: &[Vec3]) {
        const RADIUS: f32 = 0.03;
        let tree = PointTree::new(points, |&point| point);
        let close = |a: f32, b: f32| (a - b).abs() <= 1e-6 * b;
        for &query in queries {
            let mut distances: Vec<f32> = points.iter().map(|point| point.distance_squared(query)).collect();
            let mut inside: Vec<usize> = Vec::new();
            tree.within(query, RADIUS, |found| inside.push(found.index));
            inside.sort_unstable();
            let expected: Vec<usize> =
                (0..points.len()).filter(|&index| distances[index] <= RADIUS * RADIUS).collect();
            assert_eq!(inside, expected);

            let nearest = tree.nearest_n(query, 64);
            assert!(nearest.iter().all(|found| close(found.distance_squared, distances[found.index])));
            distances.sort_unstable_by(f32::total_cmp);
            assert_eq!(nearest.len(), points.len().min(64));
            assert!(
                nearest
                    .iter()
                    .zip(&distances)
                    .all(|(found, &true_one)| close(found.distance_squared, true_one))
            );
            assert_eq!(
                tree.nearest(query).map(|found| found.distance_squared),
                nearest.first().map(|n| n.distance_squared)
            );
        }
    }

    fn scattered(count: usize, extent: Vec3) -> Vec<Vec3> {
        let mut rng = Seed::new(count as u64).rng();
        (0..count).map(|_| Vec3::new(rng.random(), rng.random(), rng.random()) * extent).collect()
    }

    #[test]
    fn neighbours_equal_brute_force() {
        for count in [0, 1, 33, 20_000] {
            assert_equals_brute_force(&scattered(count, Vec3::ONE), &scattered(50, Vec3::ONE));
        }
    }

    #[test]
    fn photons_on_one_plane_and_at_one_point() {
        let (plane, pile) = (Vec3::new(1.0, 0.0, 1.0), Vec3::new(0.5, 0.0, 0.5));
        let mut points = scattered(100_000, plane);
        points.extend([pile; 1000]);
        let mut queries = scattered(40, plane);
        queries.extend([pile, pile + 0.001]);
        assert_equals_brute_force(&points, &queries);
        assert_equals_brute_force(&[pile; 1000], &queries);
    }

    #[test]
    fn neighbours_come_in_one_order_however_many_threads_built_the_tree() {
        // Enough for kiddo to build in parallel, and with ties.
        let points: Vec<Vec3> = scattered(300_000, Vec3::splat(60.0)).into_iter().map(Vec3::round).collect();
        let [alone, shared] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let tree = pool.install(|| PointTree::new(&points, |&point| point));
            let mut found = tree.nearest_n(Vec3::splat(30.0), 64);
            tree.within(Vec3::splat(30.0), 8.0, |neighbour| found.push(neighbour));
            found
        });
        assert!(alone.len() > 2000 && alone == shared);
    }

    #[test]
    fn points_that_are_sorted_first_keep_their_indices() {
        let mut rng = Seed::new(0).rng();
        let points: Vec<Vec3> =
            (0..SORTED_RUN + 1000).map(|_| Vec3::new(rng.random(), rng.random(), 0.0)).collect();
        assert_equals_brute_force(&points, &[points[0], points[SORTED_RUN + 5], Vec3::ONE]);
    }
}
