//! The tree of nodes, which places meshes, lights and cameras in the world.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec4};

use super::accessor::Accessor;
use super::animation;
use super::reader::{Reader, entry, within};
use super::schema::{Instancing, Node, Whole};
use super::transforms::{composed, dimensions, parent_from};
use crate::error::{Result, require};
use crate::import::content::{Content, Part};
use crate::import::expansion::{changed, shortened};
use crate::limits;

/// What an instance counts for against the data of the file. It takes far more memory than a vertex.
const ELEMENTS_PER_INSTANCE: usize = 12;

const TANGLED: &str = "the nodes must form a tree, with no cycle and no node reached twice";

/// A node of the scene.
pub(super) struct Placed<'a> {
    pub index: Whole,
    pub node: &'a Node,
    pub world_from_node: DAffine3,
    /// Its place among the nodes of the scene, which is before this one's.
    pub parent: Option<usize>,
    /// Whether its meshes and lights are there. A camera works all the same.
    pub is_visible: bool,
}

impl Placed<'_> {
    /// What moves a primitive of its mesh. The transform of a skinned mesh's node does not count.
    pub fn outer(&self, has_joints: bool) -> DAffine3 {
        if has_joints && self.node.skin.is_some() { DAffine3::IDENTITY } else { self.world_from_node }
    }

    /// A scale of 0 leaves a camera no view.
    fn camera(&self) -> Option<Whole> {
        self.node.camera.filter(|_| dimensions(self.world_from_node.matrix3) == 3)
    }
}

impl<'a> Reader<'a> {
    pub(super) fn content(&mut self) -> Result<Content> {
        let nodes = self.placed_nodes()?;
        self.require_room_for(&nodes)?;
        let (mut content, mut meshes) = (Content::default(), HashMap::new());
        for placed in &nodes {
            self.add_node(placed, &mut meshes, &mut content).map_err(within("node", placed.index))?;
        }
        require(
            !content.parts.is_empty() || !self.has_points_or_lines,
            "the file has no faces, only points or lines, which have no area",
        )?;
        self.animate(&nodes, &mut content)?;
        self.warn_of_blenders_emission(&content);
        Ok(content)
    }

    /// Gives each camera the motion of its node and of those above it.
    fn animate(&mut self, nodes: &[Placed], content: &mut Content) -> Result<()> {
        let (channels, mut moves) = (animation::channels(self.document), Vec::new());
        let mut cameras = content.cameras.iter_mut();
        for placed in nodes {
            let is_moving = channels.contains_key(&placed.index) || placed.parent.is_some_and(|at| moves[at]);
            moves.push(is_moving);
            let camera = placed.camera().and_then(|index| Some((index, cameras.next()?)));
            if let Some((index, camera)) = camera.filter(|_| is_moving) {
                let lineage = std::iter::successors(Some(placed), |child| Some(&nodes[child.parent?]));
                let motion = self.motion(index, lineage.map(|placed| placed.index), &channels);
                camera.motion = Some(motion.map_err(within("node", placed.index))?);
            }
        }
        let is_held = |(Placed { node, .. }, &moves): (&Placed, &bool)| {
            moves && (node.mesh.is_some() || node.extensions.punctual.is_some())
        };
        let plays = content.cameras.iter().any(|camera| camera.motion.is_some());
        if !self.document.animations.is_empty() && (!plays || nodes.iter().zip(&moves).any(is_held)) {
            self.warn("animations move only cameras, so all else stands where the file puts it");
        }
        Ok(())
    }

    fn roots(&mut self) -> Result<Vec<Whole>> {
        let document = self.document;
        if document.scenes.is_empty() && document.scene.is_none() {
            self.warn("the file has no scene, so all of its nodes are shown");
            let children: HashSet<_> = document.nodes.iter().flat_map(|node| &node.children).collect();
            return Ok((0..document.nodes.len())
                .map(Whole)
                .filter(|node| !children.contains(node))
                .collect());
        }
        let index = document.scene.unwrap_or_default();
        if document.scenes.len() > 1 {
            self.warn(format!("of {} scenes, only scene {index} is shown", document.scenes.len()));
        }
        Ok(entry(&document.scenes, "scene", index)?.nodes.clone())
    }

    /// Depth first, in the file's order. With a stack of its own, since a chain may be of any length.
    pub(super) fn placed_nodes(&mut self) -> Result<Vec<Placed<'a>>> {
        let mut pending: Vec<_> = self.roots()?.into_iter().rev().map(|root| (root, None::<usize>)).collect();
        let (mut nodes, mut reached) = (Vec::<Placed>::new(), HashSet::new());
        while let Some((index, parent)) = pending.pop() {
            let node = entry(&self.document.nodes, "node", index)?;
            require(reached.insert(index), TANGLED).map_err(within("node", index))?;
            let world_from_parent = parent.map_or(DAffine3::IDENTITY, |at| nodes[at].world_from_node);
            let world_from_node = world_from_parent * parent_from(node).map_err(within("node", index))?;
            pending.extend(node.children.iter().rev().map(|&child| (child, Some(nodes.len()))));
            let is_hidden = node.extensions.visibility.as_ref().is_some_and(|own| own.visible == Some(false));
            let is_visible = !is_hidden && parent.is_none_or(|at| nodes[at].is_visible);
            nodes.push(Placed { index, node, world_from_node, parent, is_visible });
        }
        // Without a scene, only a cycle can keep a node from being reached.
        require(!self.document.scenes.is_empty() || reached.len() == self.document.nodes.len(), TANGLED)?;
        Ok(nodes)
    }

    /// Nodes, instances and primitives multiply, so a small file could ask for more than any memory holds.
    pub(super) fn require_room_for(&self, nodes: &[Placed]) -> Result<()> {
        let document = self.document;
        // An index that is out of range is reported where it is used.
        let parts_of = |&Placed { node, .. }: &Placed| {
            let primitives = document.meshes.get(node.mesh?.0)?.primitives.len();
            let lists = node.extensions.instancing.iter().flat_map(|copies| copies.attributes.values());
            let copies = lists.filter_map(|list| Some(document.accessors.get(list.0)?.count.0)).max();
            Some(primitives.max(1) as f64 * copies.unwrap_or(1) as f64)
        };
        limits::OBJECTS.require(nodes.iter().filter(|placed| placed.is_visible).filter_map(parts_of).sum())
    }

    /// `meshes` holds the parts of those that have been read.
    fn add_node(
        &mut self,
        placed: &Placed,
        meshes: &mut HashMap<Whole, Vec<(Part, bool)>>,
        content: &mut Content,
    ) -> Result<()> {
        let &Placed { node, world_from_node, .. } = placed;
        if let Some(camera) = placed.camera() {
            content.add_camera(self.camera(camera, &node.name, world_from_node)?)?;
        } else if node.camera.is_some() {
            self.warn("a camera with a scale of 0 has no view, so it is left out");
        }
        if !placed.is_visible {
            return Ok(());
        }
        if let Some(profile) = &node.extensions.ies
            && let Some(light) = self.luminaire(profile, world_from_node)?
        {
            content.add_light(light).map_err(within("IES light", profile.light))?;
        }
        if let Some(punctual) = &node.extensions.punctual
            && let Some(light) = self.light(punctual.light, world_from_node)?
        {
            content.add_light(light).map_err(within("light", punctual.light))?;
        }
        let Some(mesh) = node.mesh else { return Ok(()) };
        if node.skin.is_some() {
            self.warn(
                "skins are not supported, so each mesh keeps the pose and the place that it was modelled in",
            );
        }
        let parts = match meshes.entry(mesh) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) => place.insert(self.mesh(mesh)?),
        };
        let copies = match &node.extensions.instancing {
            Some(instancing) => self.instances(instancing)?,
            None => vec![DAffine3::IDENTITY],
        };
        for node_from_copy in copies {
            for (part, has_joints) in &*parts {
                let Some(mut copy) = self.copy_of(part, placed.outer(*has_joints) * node_from_copy)? else {
                    continue;
                };
                if !node.name.is_empty() {
                    copy.name = shortened(&node.name).into();
                }
                content.add_part(copy)?;
            }
        }
        Ok(())
    }

    /// `None` if a scale of 0 leaves it no area.
    fn copy_of(&mut self, part: &Part, transform: DAffine3) -> Result<Option<Part>> {
        match dimensions(transform.matrix3) {
            3 => Ok(Some(part.transformed(transform))),
            2 => {
                let shape = changed(part.shape.clone(), |shape| Ok(shape.flattened(transform)), self.import)?;
                Ok(Some(Part { shape, ..part.clone() }))
            }
            _ => {
                self.warn("a mesh with a scale of 0 along two axes or all three is invisible");
                Ok(None)
            }
        }
    }

    /// The place of each copy in its node's space.
    pub(super) fn instances(&mut self, Instancing { attributes }: &Instancing) -> Result<Vec<DAffine3>> {
        const LISTS: [(&str, usize); 3] = [("TRANSLATION", 3), ("ROTATION", 4), ("SCALE", 3)];
        let mut counts = HashSet::new();
        for (name, &index) in attributes {
            counts.insert(entry(&self.document.accessors, "accessor", index)?.count.0);
            if LISTS.iter().all(|(known, _)| known != name) {
                self.warn(format!("`{name}` of instances is not supported, so they differ only in place"));
            }
        }
        require(counts.len() == 1, "its instances need attributes, all of the same count")?;
        let [translations, rotations, scales] = LISTS.map(|(name, width)| {
            attributes.get(name).map(|&index| self.accessor(index, &[width])).transpose()
        });
        let (translations, rotations, scales) = (translations?, rotations?, scales?);
        let count: usize = counts.into_iter().sum();
        self.buffers.spend(count.saturating_mul(ELEMENTS_PER_INSTANCE))?;
        let instance = |index| {
            let of = |list: &Option<Accessor>, default| list.as_ref().map_or(default, |list| list.get(index));
            let (translation, scale) = (of(&translations, DVec4::ZERO), of(&scales, DVec4::ONE));
            composed(translation.truncate(), of(&rotations, DVec4::W), scale.truncate())
        };
        (0..count).map(instance).collect()
    }
}
