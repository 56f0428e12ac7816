//! The most that a file or a caller may ask for. A short file can multiply its way past any memory, so each is checked
//! before the work is done. `docs/limits.md` lists them. A later release may raise one, and never lowers it.

use crate::error::{Error, Result, require};

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub most: u64,
    /// What is counted, in the plural.
    what: &'static str,
}

/// Every copy counts, and so does each part of a mesh that has a material of its own.
pub(crate) const OBJECTS: Limit = Limit { most: 2_000_000, what: "objects, copies included" };
pub(crate) const LIGHTS: Limit = Limit { most: 1_000_000, what: "lamps" };
pub(crate) const CAMERAS: Limit = Limit { most: 1000, what: "cameras" };
pub(crate) const AREAS: Limit = Limit { most: 10_000, what: "areas and named rooms" };
pub(crate) const SENSORS: Limit = Limit { most: 1_000_000, what: "sensors in the grids of a scene" };
pub(crate) const PLACED_TRIANGLES: Limit = Limit { most: 2_000_000_000, what: "triangles, copies included" };
/// In all the files of a scene together. So many take about 4 GB to trace.
const MADE_TRIANGLES: Limit =
    Limit { most: 20_000_000, what: "triangles made by subdivision and other rules" };
/// Each copy of each takes about 200 bytes.
pub(crate) const EMITTING_TRIANGLES: Limit =
    Limit { most: 20_000_000, what: "triangles that emit, copies included" };
/// Each that is read again may double the work of those that it includes.
pub(crate) const REPEATED_INCLUDES: Limit =
    Limit { most: 10_000, what: "readings of scene files that were read before" };
pub(crate) const UNPACKED_BYTES: Limit = Limit { most: 2_000_000_000, what: "bytes or more when unpacked" };
/// In all the Draco and meshopt streams of one file. So many hold about 40 million triangles.
pub(crate) const DECOMPRESSED_BYTES: Limit =
    Limit { most: 1_000_000_000, what: "bytes of decompressed meshes" };
/// A map of 32,768 by 16,384.
pub(crate) const TEXELS: Limit = Limit { most: 1 << 29, what: "pixels in one image" };
/// Each is a copy of its own.
pub(crate) const IMAGE_ENCODINGS: Limit = Limit { most: 16, what: "different gammas for one image" };
/// A mixture that uses the one before it twice doubles in size.
pub(crate) const MIXED_MATERIALS: Limit = Limit { most: 64, what: "materials mixed into one" };
/// Of files that include others, and of elements, materials or textures within one another.
pub(crate) const DEPTH: Limit = Limit { most: 64, what: "levels of nesting" };

/// Each holds 7 kB of daylight coefficients, and twice that with blinds.
pub(crate) const ANNUAL_SENSORS: Limit = Limit { most: 200_000, what: "sensors in a year of daylight" };
pub(crate) const WEATHER_FILES: Limit = Limit { most: 100, what: "weather files" };
pub(crate) const HOURLY_VALUES: Limit =
    Limit { most: 1_000_000_000, what: "hourly values, one for each sensor and record" };

/// The sum of all lights, with room for what bounces add before `f32` overflows.
pub(crate) const MAX_LUMENS: f32 = 1e36;

/// Deflate packs no more bytes than this into one, which bounds what a file can hold.
pub(crate) const TIGHTEST_DEFLATE: u64 = 1032;

impl Limit {
    /// `count` is a float, so that a product cannot overflow on its way here.
    pub fn require(self, count: f64) -> Result<()> {
        if count <= self.most as f64 {
            return Ok(());
        }
        let count = if count < 1e15 { format!("{count:.0}") } else { "far too many".into() };
        Err(Error::Invalid(format!("this asks for {count} {}, and the limit is {}", self.what, self.most)))
    }
}

/// Fails if the system would not give so many `bytes` for `what`. A failed allocation would end the process instead.
pub(crate) fn require_memory(bytes: f64, what: impl std::fmt::Display) -> Result<()> {
    // Asking for a small block would change how the allocator serves later ones.
    let is_small = bytes < 1e8;
    let mut probe = Vec::<u8>::new();
    let is_there = is_small || probe.try_reserve_exact(bytes as usize).is_ok();
    std::hint::black_box(probe);
    require(
        is_there,
        &format!("{what} needs about {:.1} GB of memory, and there is not so much", bytes / 1e9),
    )
}

/// Gives freed pages back to the system. glibc keeps those that lie between live blocks, so a process that makes and drops
/// large solutions for minutes would go on growing.
#[allow(
    unsafe_code,
    reason = "`malloc_trim` has no precondition, and no safe wrapper in the standard library"
)]
pub(crate) fn release_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it takes the allocator's own locks, and touches no block that is in use.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// As `require_memory`, for about so many `triangles`.
pub(crate) fn require_mesh_memory(bytes: f64, triangles: usize) -> Result<()> {
    require_memory(bytes, format_args!("a model of {triangles} triangles"))
}

/// How many triangles rules have made for one scene so far.
#[derive(Default)]
pub(crate) struct MadeTriangles(f64);

impl MadeTriangles {
    /// To be called before they are made.
    pub fn allow(&mut self, triangles: f64) -> Result<()> {
        self.0 += triangles;
        MADE_TRIANGLES.require(self.0)
    }
}
