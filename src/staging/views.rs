//! Decides whether a model is to be seen from inside or from outside, and picks its cameras.

use super::detail;
use super::exterior::{self, Exterior, Vantage};
use super::interior::{self, Interior};
use super::rooms::Rooms;
use super::sight::{Pose, SIZE};
use super::subject::Subject;
use crate::camera::Camera;
use crate::scene::{Scene, framing};

/// Of the kind that is chosen, and of the other.
const MAX_CHOSEN_CAMERAS: usize = 3;
const MAX_OTHER_CAMERAS: usize = 2;

/// A share of the picture.
const MIN_FURNITURE: f32 = 0.02;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Side {
    Inside,
    Outside,
}

pub(super) struct Views {
    /// The best first. There may be none inside.
    inside: Vec<Camera>,
    outside: Vec<Camera>,
    pub side: Side,
    /// Whether the other side is worth a camera too.
    shows_both: bool,
}

impl Views {
    pub fn find(scene: &Scene, subject: &Subject) -> Self {
        let rooms = Rooms::find(scene, subject);
        let (interiors, exteriors) =
            rayon::join(|| interior::views(scene, subject, &rooms), || exterior::views(scene, subject));
        let verdict = interiors.first().map(|best| Verdict::of(scene, subject, &rooms, best, &exteriors));
        let camera = |pose: Pose| pose.camera(scene);
        let least = interiors.first().map_or(0.0, |best| best.score - 1.5);
        let mut inside: Vec<Camera> =
            interiors.iter().filter(|view| view.score >= least).map(|view| camera(view.pose)).collect();
        // A box about as wide as it is high, with one side missing, was made to be seen through that side.
        let is_cube = subject.bounds.extent().max_element() < 1.4 * subject.height();
        let open_box =
            (is_cube && rooms.share_pitched < 0.3).then(|| framing::camera_for_open_box(scene)).flatten();
        let is_open_box = open_box.is_some();
        inside.splice(
            ..0,
            open_box.map(|camera| Camera {
                size: camera.size.map(|side| side * SIZE[1] / camera.size[1]),
                ..camera
            }),
        );
        Self {
            inside,
            outside: outside(&exteriors, subject, &rooms, verdict).into_iter().map(camera).collect(),
            side: if is_open_box || verdict == Some(Verdict::Room) { Side::Inside } else { Side::Outside },
            shows_both: verdict.is_some_and(|verdict| verdict != Verdict::Shell),
        }
    }

    pub fn best(&self, side: Side) -> Option<&Camera> {
        if side == Side::Inside { &self.inside } else { &self.outside }.first()
    }

    /// With their names, the best first.
    pub fn cameras(self) -> Vec<Camera> {
        let named = |cameras: Vec<Camera>, name: &'static str, most: usize| {
            (1..)
                .zip(cameras)
                .take(most)
                .map(move |(number, camera)| Camera { name: format!("{name}-{number}"), ..camera })
        };
        let [(chosen, its_name), (other, other_name)] = match self.side {
            Side::Inside => [(self.inside, "inside"), (self.outside, "outside")],
            Side::Outside => [(self.outside, "outside"), (self.inside, "inside")],
        };
        let others = named(other, other_name, if self.shows_both { MAX_OTHER_CAMERAS } else { 0 });
        let mut cameras: Vec<Camera> = named(chosen, its_name, MAX_CHOSEN_CAMERAS).chain(others).collect();
        // As the one camera of a scene that is not staged is called.
        cameras[0].name = "automatic".into();
        cameras
    }
}

/// What a model with space inside it is.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Verdict {
    /// It was made to be seen from inside.
    Room,
    /// It is finished outside too.
    House,
    /// Several rooms with no ceilings.
    Plan,
    /// There is nothing to see inside.
    Shell,
}

impl Verdict {
    fn of(scene: &Scene, subject: &Subject, rooms: &Rooms, best: &Interior, exteriors: &[Exterior]) -> Self {
        let low = || exteriors.iter().filter(|view| view.vantage == Vantage::Level);
        let mean = |value: fn(&Exterior) -> f32| low().map(value).sum::<f32>() / low().count() as f32;
        let floor_area = rooms.area_each * rooms.stands.len() as f32;
        let extent = subject.bounds.extent();
        let share_of_plan = floor_area / (extent.element_product() / subject.height());
        let is_inside_out = mean(|view| view.share_of_backs) > 0.6 && best.backs < 0.4;
        // Five bare planes have at most 2.3 bits.
        let is_blank = best.outdoors == 0.0 && best.variety < 2.4;
        let is_empty = best.furniture < MIN_FURNITURE && (best.backs > 0.6 || is_blank);
        // A room's walls may have ribs, a corridor or props outside, and still nearly all of the modelling is within.
        // Of the models that were tried, rooms have 0.86 or more there and houses 0.74 or less.
        let is_all_indoors = || best.furniture > MIN_FURNITURE && detail::share_indoors(scene) > 0.85;
        if is_empty || best.outdoors > 0.6 || share_of_plan < 0.08 {
            Self::Shell
        } else if !best.stand.has_ceiling && floor_area > 9.0 * best.stand.headroom.powi(2) {
            Self::Plan
        } else if is_inside_out {
            Self::Room
        } else if rooms.share_pitched > 0.3
            || (share_of_plan < 0.3 || mean(|view| view.variety) > best.variety.max(2.5)) && !is_all_indoors()
        {
            Self::House
        } else {
            Self::Room
        }
    }
}

/// The best from different sides.
fn outside(views: &[Exterior], subject: &Subject, rooms: &Rooms, verdict: Option<Verdict>) -> Vec<Pose> {
    let is_low = subject.height() < 0.1 * subject.radius();
    let is_building = rooms.share_pitched > 0.3 && verdict.is_some() || verdict == Some(Verdict::House);
    // A higher camera always sees more, and that alone must not decide.
    let handicap = |view: &Exterior| match view.vantage {
        Vantage::Level if is_low => f32::INFINITY,
        Vantage::Above if matches!(verdict, Some(Verdict::Plan)) => -1.0,
        Vantage::Level => {
            if is_building {
                -0.6
            } else {
                0.3
            }
        }
        Vantage::Raised => 0.0,
        Vantage::Above => 0.55,
    };
    let mut ranked: Vec<&Exterior> = views.iter().collect();
    ranked.sort_by(|a, b| (b.score - handicap(b)).total_cmp(&(a.score - handicap(a))));
    let mut chosen: Vec<&Exterior> = Vec::new();
    for view in ranked {
        if chosen.iter().all(|other| (view.bearing - other.bearing).to_radians().cos() < 0.5) {
            chosen.push(view);
        }
    }
    chosen.iter().map(|view| view.pose).collect()
}
