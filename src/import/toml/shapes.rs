//! The tables of shapes that a few numbers describe.

use glam::{DAffine3, DQuat, DVec3};

use super::placement::{Placement, shape_table};
use super::reader::Reader;
use super::values::{Exactly, Length, Point, Shading, Spanned, Transform};
use crate::error::{Error, Result, require};
use crate::geometry::Round;
use crate::import::content::Part;
use crate::modelling::{self, Base};
use crate::scene::Shape;

shape_table!(Quad {
    /// Four points in order. A texture's bottom left is at the first, and its bottom right at the second.
    corners: Exactly<Point, 4>,
});

shape_table!(Polygon {
    /// Three or more points in one plane, in order.
    corners: Vec<Point>,
});

shape_table!(Cuboid {
    /// One corner.
    min: Point,
    /// The opposite corner.
    max: Point,
});

shape_table!(Tetrahedron {
    /// Four points, in any order.
    corners: Exactly<Point, 4>,
});

shape_table!(Sphere {
    /// Its middle.
    center: Point,
    /// Above 0.
    radius: Length,
    /// Makes it a mesh of about so many. Default: it is exact.
    triangles: Option<Spanned<u64>>,
    /// What those are cut from. Default: "icosahedron".
    base: Option<Base>,
});

shape_table!(Disk {
    /// Its middle.
    center: Point,
    /// The way that its front faces.
    normal: Point,
    /// Above 0.
    radius: Length,
    /// That of a hole in its middle. Default: 0.
    inner_radius: Option<f64>,
});

shape_table!(Cylinder {
    /// The middle of its bottom.
    start: Point,
    /// The middle of its top.
    end: Point,
    /// Above 0.
    radius: Length,
    /// Closes both ends.
    #[serde(default)]
    capped: bool,
});

shape_table!(Cone {
    /// The middle of its base.
    start: Point,
    /// Its apex, or the middle of its top.
    end: Point,
    /// At `start`.
    radius: Length,
    /// At `end`, which truncates it. Default: 0.
    end_radius: Option<f64>,
    /// Closes its base, and its top if it has one.
    #[serde(default)]
    capped: bool,
});

impl Reader<'_> {
    pub fn add_quad(&mut self, quad: &Quad) -> Result<()> {
        self.add_shape("quad", Shape::quad(quad.corners.0.map(|corner| corner.0)), &quad.placement())
    }

    pub fn add_polygon(&mut self, polygon: &Polygon) -> Result<()> {
        let mesh = modelling::polygon(polygon.corners.iter().map(|corner| corner.vector()).collect())?;
        self.add_shape("polygon", Shape::of_mesh(mesh), &polygon.placement())
    }

    pub fn add_cuboid(&mut self, cuboid: &Cuboid) -> Result<()> {
        self.add_shape("box", Shape::cuboid(cuboid.min.0, cuboid.max.0), &cuboid.placement())
    }

    pub fn add_tetrahedron(&mut self, solid: &Tetrahedron) -> Result<()> {
        let mesh = modelling::tetrahedron(solid.corners.0.map(Point::vector))?;
        self.add_shape("tetrahedron", Shape::of_mesh(mesh), &solid.placement())
    }

    pub fn add_sphere(&mut self, ball: &Sphere) -> Result<()> {
        let shape = if let Some(triangles) = &ball.triangles {
            let (base, made) = (ball.base.unwrap_or_default(), &mut self.import.made_triangles);
            let mesh =
                self.source.with(triangles, |&count| modelling::ball(base, ball.radius.0, count, made))?;
            Shape::of_mesh(mesh).transformed(DAffine3::from_translation(ball.center.vector()))
        } else {
            require(ball.base.is_none(), "`base` needs `triangles`")?;
            Shape::sphere(ball.center.0, ball.radius.0)
        };
        self.add_shape("sphere", shape, &ball.placement())
    }

    pub fn add_disk(&mut self, disk: &Disk) -> Result<()> {
        let round = Round::Disk { radius: disk.radius.0, inner_radius: disk.inner_radius.unwrap_or(0.0) };
        let shape = standing(round, disk.center, disk.normal.vector(), "a disk's `normal` needs a length")?;
        self.add_shape("disk", shape, &disk.placement())
    }

    pub fn add_cylinder(&mut self, tube: &Cylinder) -> Result<()> {
        let shape = between(tube.start, tube.end, [tube.radius.0; 2], tube.capped)?;
        self.add_shape("cylinder", shape, &tube.placement())
    }

    pub fn add_cone(&mut self, cone: &Cone) -> Result<()> {
        let radii = [cone.radius.0, cone.end_radius.unwrap_or(0.0)];
        self.add_shape("cone", between(cone.start, cone.end, radii, cone.capped)?, &cone.placement())
    }

    fn add_shape(&mut self, kind: &str, shape: Shape, placement: &Placement) -> Result<()> {
        self.add_part(Part::plain(kind, shape), placement)
    }
}

/// Its +y is taken to `axis` by the shortest turn. `fault` says what an axis of no length means.
fn standing(round: Round, base: Point, axis: DVec3, fault: &str) -> Result<Shape> {
    let turn =
        DQuat::from_rotation_arc(DVec3::Y, axis.try_normalize().ok_or_else(|| Error::Invalid(fault.into()))?);
    Ok(Shape::round(round).transformed(DAffine3::from_rotation_translation(turn, base.vector())))
}

fn between(start: Point, end: Point, radii: [f64; 2], capped: bool) -> Result<Shape> {
    let axis = end.vector() - start.vector();
    standing(
        Round::Cone { radii, height: axis.length(), capped },
        start,
        axis,
        "`start` and `end` must differ",
    )
}
