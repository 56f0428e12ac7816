//! Groups the sensors into the rooms or grids that are judged one by one.

use std::collections::HashMap;

use crate::coefficients::connected;
use crate::error::Result;
use crate::geometry::SurfacePoint;
use crate::measure::Points;
use crate::report::Room;
use crate::scene::Scene;

/// Fewer sensors that share no light with the rest are strays, such as those in a column, and no room.
const MIN_SENSORS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Group {
    pub name: String,
    /// The indices of its sensors.
    pub members: Vec<usize>,
    /// Of each, in m² if that is known, and else 1.
    pub areas: Vec<f64>,
}

impl Group {
    /// If only some rooms know their areas, every sensor counts alike.
    pub fn of_all(rooms: &[Self]) -> Self {
        let are_known = rooms.iter().all(|room| room.areas.iter().any(|&area| area != 1.0));
        Self {
            name: "All sensors".into(),
            members: rooms.iter().flat_map(|room| room.members.iter().copied()).collect(),
            areas: rooms
                .iter()
                .flat_map(|room| &room.areas)
                .map(|&area| if are_known { area } else { 1.0 })
                .collect(),
        }
    }
}

/// By name, if the sensors share names; by the model's rooms, for a grid; and else by the light that they share.
pub(super) fn of(scene: &Scene, points: &Points, sensors: &[SurfacePoint]) -> Result<Vec<Group>> {
    let named = by_label(points.list.iter().map(|point| point.name.as_deref().unwrap_or("Other sensors")));
    let is_own_grid = |name: &str| scene.brief.grids.iter().any(|grid| grid.name == name);
    let are_grids = points.list[0].name.is_some()
        && (2 * named.len() <= sensors.len() || named.iter().all(|(name, _)| is_own_grid(name)));
    let sets = if are_grids {
        named
    } else if points.layout.is_some() {
        let rooms = Room::find(scene)?;
        let room_of =
            |own: &SurfacePoint| rooms.iter().find(|room| room.holds(scene, own.position.as_dvec3()));
        by_label(sensors.iter().map(|own| room_of(own).map_or("", |room| &room.name)))
    } else {
        by_light(scene, sensors)
    };
    let group = |(name, members): (String, Vec<usize>)| {
        let grid =
            scene.brief.grids.iter().find(|grid| grid.name == name && grid.sensors.len() == members.len());
        let areas = grid.and_then(|grid| grid.areas.clone()).filter(|areas| areas.iter().sum::<f64>() > 0.0);
        Group { name, areas: areas.unwrap_or_else(|| vec![1.0; members.len()]), members }
    };
    Ok(sets.into_iter().map(group).collect())
}

/// In the order in which they first come.
fn by_label<'a>(labels: impl Iterator<Item = &'a str>) -> Vec<(String, Vec<usize>)> {
    let (mut sets, mut known) = (Vec::<(String, Vec<usize>)>::new(), HashMap::new());
    for (sensor, label) in labels.enumerate() {
        let set = *known.entry(label).or_insert(sets.len());
        sets.extend((set == sets.len()).then(|| (label.into(), Vec::new())));
        sets[set].1.push(sensor);
    }
    sets
}

fn by_light(scene: &Scene, sensors: &[SurfacePoint]) -> Vec<(String, Vec<usize>)> {
    let (mut rooms, strays): (Vec<_>, Vec<_>) =
        connected(&scene.world, sensors).into_iter().partition(|set| set.len() >= MIN_SENSORS);
    if rooms.len() < 2 {
        return vec![("All sensors".into(), (0..sensors.len()).collect())];
    }
    let tree = crate::photon::PointTree::new(&rooms.concat(), |&own| sensors[own].position);
    let owners: Vec<usize> =
        rooms.iter().enumerate().flat_map(|(room, set)| set.iter().map(move |_| room)).collect();
    for stray in strays.concat() {
        rooms[tree.nearest(sensors[stray].position).map_or(0, |near| owners[near.index])].push(stray);
    }
    (1..).zip(rooms).map(|(number, set)| (format!("Room {number}"), set)).collect()
}
