//! Shape groups and their instances, which are counted before any copy is made.

use std::rc::Rc;

use glam::DAffine3;

use super::document::Node;
use super::reader::{Group, Reader};
use crate::error::{Error, Result};
use crate::import::content::Content;
use crate::import::context::Import;
use crate::import::expansion::placed;
use crate::limits;

impl Group {
    pub fn add_member(&mut self, member: Rc<Self>) -> Result<()> {
        self.parts += member.parts;
        self.triangles += member.triangles;
        // Empty groups could double unnoticed.
        self.members.extend((member.parts > 0.0).then_some(member));
        limits::OBJECTS.require(self.parts).and(limits::PLACED_TRIANGLES.require(self.triangles))
    }

    pub fn add_to(&self, content: &mut Content, transform: DAffine3, import: &mut Import) -> Result<()> {
        self.own.iter().try_for_each(|part| content.add_part(placed(part, transform, import)?))?;
        self.members.iter().try_for_each(|member| member.add_to(content, transform * self.to_world, import))
    }
}

impl Reader<'_> {
    pub fn shape(&mut self, node: Node) -> Result<Rc<Group>> {
        if let Some(known) = self.groups.get(&node.index) {
            return Ok(Rc::clone(known));
        }
        let group = Rc::new(node.read(|| self.group(node))?);
        self.groups.insert(node.index, Rc::clone(&group));
        Ok(group)
    }

    fn group(&mut self, node: Node) -> Result<Group> {
        node.ignore(&["silhouette_sampling_weight"]);
        let (mut group, mut members) = (Group::default(), node.children("shape"));
        match node.kind() {
            "shapegroup" | "merge" => members.try_for_each(|member| group.add_member(self.shape(member)?))?,
            "instance" => {
                let member =
                    members.next().ok_or_else(|| Error::Invalid("an instance needs a shape group".into()))?;
                group.to_world = node.transform("to_world")?;
                group.add_member(self.shape(member)?)?;
            }
            _ => {
                group.own = self.surface(node)?;
                group.parts = group.own.len() as f64;
                group.triangles = group.own.iter().map(|part| part.shape.triangle_count() as f64).sum();
                // Each is placed at least once.
                self.surfaces += group.parts;
                limits::OBJECTS.require(self.surfaces)?;
            }
        }
        Ok(group)
    }
}
