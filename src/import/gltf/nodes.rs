//! The tree of nodes, which places meshes, lights and cameras in the world.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use glam::{DAffine3, DVec4};

use super::accessor::Accessor;
use super::schema::{Instancing, Node, Whole};
use super::transforms::{composed, parent_from};
use super::{Reader, animation, entry, within};
use crate::error::{Result, require};
use crate::import::{Content, Part};

/// Nodes, instances and primitives multiply, so a small file could ask for more than any memory holds.
const MOST_PARTS: usize = 1 << 22;

/// What an instance counts for against the data of the file. It takes far more memory than a vertex.
const ELEMENTS_AN_INSTANCE: usize = 32;

/// Each is checked against the names of all the others.
const MOST_CAMERAS: usize = 1000;

const TANGLED: &str = "the nodes must form a tree, with no cycle and no node reached twice";

/// A visible node of the scene.
struct Placed<'a> {
    index: Whole,
    node: &'a Node,
    world_from_node: DAffine3,
    /// Its place among the visible nodes, which is before this one's.
    parent: Option<usize>,
}

impl<'a> Reader<'a> {
    pub(super) fn content(&mut self) -> Result<Content> {
        let nodes = self.visible_nodes()?;
        self.require_room_for(&nodes)?;
        let (mut content, mut meshes) = (Content::default(), HashMap::new());
        for placed in &nodes {
            self.add_node(placed, &mut meshes, &mut content).map_err(within("node", placed.index))?;
        }
        self.animate(&nodes, &mut content)?;
        Ok(content)
    }

    /// Gives each camera the motion of its node and of those above it.
    fn animate(&mut self, nodes: &[Placed], content: &mut Content) -> Result<()> {
        let (channels, mut moves) = (animation::channels(self.document), Vec::new());
        let mut cameras = content.cameras.iter_mut();
        for placed in nodes {
            let is_moving = channels.contains_key(&placed.index) || placed.parent.is_some_and(|at| moves[at]);
            moves.push(is_moving);
            let camera = placed.node.camera.and_then(|index| Some((index, cameras.next()?)));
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
        if document.scenes.is_empty() {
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
    fn visible_nodes(&mut self) -> Result<Vec<Placed<'a>>> {
        let mut pending: Vec<_> =
            self.roots()?.into_iter().rev().map(|root| (root, Some(DAffine3::IDENTITY), None)).collect();
        let (mut visible, mut reached) = (Vec::new(), HashSet::new());
        while let Some((index, world_from_parent, parent)) = pending.pop() {
            let node = entry(&self.document.nodes, "node", index)?;
            require(reached.insert(index), TANGLED).map_err(within("node", index))?;
            let parent_from_node = parent_from(node).map_err(within("node", index))?;
            // `None` for what is hidden, whose tree is still checked.
            let world_from_node = world_from_parent
                .filter(|_| !self.hides(parent_from_node))
                .map(|outer| outer * parent_from_node);
            pending.extend(
                node.children.iter().rev().map(|&child| (child, world_from_node, Some(visible.len()))),
            );
            visible.extend(world_from_node.map(|world_from_node| Placed {
                index,
                node,
                world_from_node,
                parent,
            }));
        }
        // Without a scene, only a cycle can keep a node from being reached.
        require(!self.document.scenes.is_empty() || reached.len() == self.document.nodes.len(), TANGLED)?;
        Ok(visible)
    }

    fn hides(&mut self, transform: DAffine3) -> bool {
        let is_flat = transform.matrix3.determinant() == 0.0;
        if is_flat {
            self.warn("whatever has a scale of 0 along any axis is invisible");
        }
        is_flat
    }

    fn require_room_for(&self, nodes: &[Placed]) -> Result<()> {
        let document = self.document;
        // An index that is out of range is reported where it is used.
        let parts_of = |&Placed { node, .. }: &Placed| {
            let primitives = document.meshes.get(node.mesh?.0)?.primitives.len();
            let lists = node.extensions.instancing.iter().flat_map(|copies| copies.attributes.values());
            let copies = lists.filter_map(|list| Some(document.accessors.get(list.0)?.count.0)).max();
            Some(primitives.max(1).saturating_mul(copies.unwrap_or(1)))
        };
        let parts = nodes.iter().filter_map(parts_of).fold(0, usize::saturating_add);
        let cameras = nodes.iter().filter(|placed| placed.node.camera.is_some()).count();
        [(parts, MOST_PARTS, "copies of primitives"), (cameras, MOST_CAMERAS, "cameras")].iter().try_for_each(
            |(count, most, things)| {
                require(
                    count <= most,
                    &format!("the scene has {count} {things}, but may have at most {most}"),
                )
            },
        )
    }

    /// `meshes` holds the parts of those that have been read.
    fn add_node(
        &mut self,
        &Placed { node, world_from_node, .. }: &Placed,
        meshes: &mut HashMap<Whole, Vec<Part>>,
        content: &mut Content,
    ) -> Result<()> {
        if let Some(camera) = node.camera {
            content.add_camera(self.camera(camera, &node.name, world_from_node)?)?;
        }
        if let Some(punctual) = &node.extensions.punctual {
            let light = self.light(punctual.light, world_from_node)?;
            content.add_light(light).map_err(within("light", punctual.light))?;
        }
        let Some(mesh) = node.mesh else { return Ok(()) };
        // The transform of a skinned mesh's node does not count.
        let world_from_node = if node.skin.is_some() { DAffine3::IDENTITY } else { world_from_node };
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
        for node_from_copy in copies.into_iter().filter(|&copy| !self.hides(copy)) {
            for part in &*parts {
                let mut copy = part.transformed(world_from_node * node_from_copy);
                if !node.name.is_empty() {
                    copy.name.clone_from(&node.name);
                }
                content.add_part(copy)?;
            }
        }
        Ok(())
    }

    /// The place of each copy in its node's space.
    fn instances(&mut self, Instancing { attributes }: &Instancing) -> Result<Vec<DAffine3>> {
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
        self.buffers.spend(count.saturating_mul(ELEMENTS_AN_INSTANCE))?;
        let instance = |index| {
            let of = |list: &Option<Accessor>, default| list.as_ref().map_or(default, |list| list.get(index));
            let (translation, scale) = (of(&translations, DVec4::ZERO), of(&scales, DVec4::ONE));
            composed(translation.truncate(), of(&rotations, DVec4::W), scale.truncate())
        };
        (0..count).map(instance).collect()
    }
}
