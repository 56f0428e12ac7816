//! Shards: shares of a picture's samples that are rendered apart.

use crate::error::{Result, require};

/// One of several shares of a picture's samples, no two of which have any in common.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 0, count: 1 };

    /// Share `index` of `count`, counted from 0.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) unless `index` is below `count`, and that is at most 10,000.
    pub fn new(index: u32, count: u32) -> Result<Self> {
        require((1..=10_000).contains(&count), "there must be from 1 to 10000 shards")?;
        require(index < count, &format!("shards count from 0, so the last of {count} is {}", count - 1))?;
        Ok(Self { index, count })
    }

    /// Counted from 0.
    pub fn index(self) -> u32 {
        self.index
    }

    /// The number of shards of the picture.
    pub fn count(self) -> u32 {
        self.count
    }

    /// Its run of a pixel's `samples`.
    pub(crate) fn of(self, samples: u32) -> std::ops::Range<u32> {
        let start = |index: u32| (u64::from(samples) * u64::from(index) / u64::from(self.count)) as u32;
        start(self.index)..start(self.index + 1)
    }
}

/// As `I/N`.
impl std::fmt::Display for Shard {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}
