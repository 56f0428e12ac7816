//! Animations, which are played for cameras alone: the light is solved once, so nothing else may move.

use std::collections::HashMap;
use std::sync::Arc;

use glam::{DAffine3, DVec4};

use super::cameras;
use super::reader::{Reader, entry, within};
use super::schema::{self, AnimationSampler, Document, Node, Whole};
use super::transforms::{composed, parent_from};
use crate::camera::{Between, Motion, Track};
use crate::error::{Error, Result, require};
use crate::limits;

/// What a channel may change of a node, and the width of its values.
const PROPERTIES: [(&str, usize); 3] = [("translation", 3), ("rotation", 4), ("scale", 3)];

/// For each node that moves, the animation and the sampler of each of its `PROPERTIES`.
pub(super) type Channels = HashMap<Whole, [Option<(usize, Whole)>; 3]>;

/// All animations play together, since exporters write one for each object. Of two that change one thing, the first
/// counts.
pub(super) fn channels(document: &Document) -> Channels {
    let mut channels = Channels::new();
    for (index, animation) in document.animations.iter().enumerate() {
        for channel in &animation.channels {
            let property = PROPERTIES.iter().position(|(name, _)| *name == channel.target.path);
            if let Some((node, property)) = channel.target.node.zip(property) {
                channels.entry(node).or_default()[property].get_or_insert((index, channel.sampler));
            }
        }
    }
    channels
}

/// One step from a camera up to the world.
enum Link {
    Still(DAffine3),
    /// By `PROPERTIES`.
    Moving(Box<[Track; 3]>),
}

impl Link {
    fn at(&self, time: f64) -> Result<DAffine3> {
        match self {
            Self::Still(transform) => Ok(*transform),
            Self::Moving(tracks) => {
                let [translation, rotation, scale] = tracks.each_ref().map(|track| track.at(time));
                composed(translation.truncate(), rotation, scale.truncate())
            }
        }
    }
}

impl Reader<'_> {
    /// The motion of `camera`. `lineage` is its node, then that node's parent, and so on.
    pub(super) fn motion(
        &mut self,
        camera: Whole,
        lineage: impl Iterator<Item = Whole>,
        channels: &Channels,
    ) -> Result<Motion> {
        let (mut links, mut span) = (Vec::new(), [f64::INFINITY, f64::NEG_INFINITY]);
        for (depth, index) in (1..).zip(lineage) {
            // Each camera has its own copy of the nodes above it.
            limits::DEPTH.require(f64::from(depth))?;
            let node = entry(&self.document.nodes, "node", index)?;
            match (channels.get(&index), links.last_mut()) {
                (Some(channels), _) => links.push(self.moving(node, channels, &mut span)?),
                (None, Some(Link::Still(inner))) => *inner = parent_from(node)? * *inner,
                (None, _) => links.push(Link::Still(parent_from(node)?)),
            }
        }
        let written = entry(&self.document.cameras, "camera", camera)?;
        let written = schema::Camera { name: String::new(), ..written.clone() };
        let pose = move |time| {
            let outwards = |inner: DAffine3, link: &Link| link.at(time).map(|outer| outer * inner);
            cameras::placed(&written, links.iter().try_fold(DAffine3::IDENTITY, outwards)?)
        };
        Ok(Motion { span, rate: Motion::USUAL_RATE, pose: Arc::new(pose) })
    }

    /// Widens `span` to hold its keys.
    fn moving(
        &mut self,
        node: &Node,
        channels: &[Option<(usize, Whole)>; 3],
        span: &mut [f64; 2],
    ) -> Result<Link> {
        require(node.matrix.is_none(), "a node that is animated must have no `matrix`")?;
        let padded = |[x, y, z]: [f64; 3]| [x, y, z, 1.0];
        let at_rest = [
            padded(node.translation),
            node.rotation.unwrap_or(DVec4::W.into()),
            padded(node.scale.unwrap_or([1.0; 3])),
        ];
        let [translation, rotation, scale] = std::array::from_fn(|property| {
            let Some((animation, sampler)) = channels[property] else {
                return Track::new(vec![0.0], vec![at_rest[property].into()], Between::Step);
            };
            let track = entry(&self.document.animations[animation].samplers, "sampler", sampler)
                .and_then(|sampler| self.track(sampler, PROPERTIES[property].1))
                .map_err(within("animation", animation))?;
            *span = [span[0].min(track.span()[0]), span[1].max(track.span()[1])];
            Ok(track)
        });
        Ok(Link::Moving(Box::new([translation?, rotation?, scale?])))
    }

    fn track(&mut self, sampler: &AnimationSampler, width: usize) -> Result<Track> {
        let (input, output) = (self.accessor(sampler.input, &[1])?, self.accessor(sampler.output, &[width])?);
        self.buffers.spend(input.count.saturating_add(output.count))?;
        let times = (0..input.count).map(|key| input.get(key).x).collect();
        let mut values: Vec<DVec4> = (0..output.count).map(|key| output.get(key)).collect();
        let between = match sampler.interpolation.as_deref().unwrap_or("LINEAR") {
            "STEP" => Between::Step,
            "LINEAR" if width == 4 => Between::Arc,
            "LINEAR" => Between::Line,
            "CUBICSPLINE" => {
                require(output.count == 3 * input.count, "each key of a spline needs three values")?;
                let (keys, _) = values.as_chunks::<3>();
                let rates = keys.iter().map(|&[before, _, after]| [before, after]).collect();
                values = keys.iter().map(|key| key[1]).collect();
                Between::Spline(rates)
            }
            other => return Err(Error::Invalid(format!("`{other}` is no kind of interpolation"))),
        };
        Track::new(times, values, between)
    }
}
