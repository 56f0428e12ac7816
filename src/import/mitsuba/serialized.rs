//! Mitsuba's own mesh files: meshes in a row, each packed by zlib, and then a table of where they start.

use std::io::{BufReader, Read};
use std::path::Path;

use glam::{DVec2, DVec3};

use crate::error::{Error, Result, require};
use crate::import::files;
use crate::limits::{MadeTriangles, TIGHTEST_DEFLATE};
use crate::scene::MeshData;

const MARK: [u8; 2] = [0x1c, 0x04];

const HAS_NORMALS: u32 = 0x1;
const HAS_UVS: u32 = 0x2;
const HAS_COLORS: u32 = 0x8;
const HAS_DOUBLES: u32 = 0x2000;

/// Meshes that unpack to more than so many times their size count as made by a rule.
const USUAL_PACKING: f64 = 16.0;

const LONGEST_NAME: usize = 4096;

pub(super) struct Archive {
    bytes: Vec<u8>,
    /// Where each mesh starts, and then where the last one ends.
    bounds: Vec<usize>,
}

impl Archive {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = files::read_bytes(path)?;
        let width = match bytes.strip_prefix(&MARK) {
            Some([3, 0, ..]) => 4,
            Some([4, 0, ..]) => 8,
            _ => return Err(Error::input(path, None, "this is no serialized mesh of version 3 or 4")),
        };
        // A file of one mesh needs no table.
        let bounds = table(&bytes, width).unwrap_or_else(|| vec![0, bytes.len()]);
        Ok(Self { bytes, bounds })
    }

    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    /// `index` is below `len`.
    pub fn mesh(&self, index: usize, made: &mut MadeTriangles) -> Result<MeshData> {
        let (version, packed) =
            match self.bytes[self.bounds[index]..self.bounds[index + 1]].strip_prefix(&MARK) {
                Some([version, 0, packed @ ..]) => (*version, packed),
                _ => return Err(Error::Invalid("no mesh starts where the file's table says".into())),
            };
        let mut stream = Stream(BufReader::new(flate2::bufread::ZlibDecoder::new(packed)));
        let flags = u32::from_le_bytes(stream.bytes()?);
        let mut name_length = 0;
        while version > 3 && stream.bytes()? != [0] {
            name_length += 1;
            require(name_length <= LONGEST_NAME, "the name of the mesh does not end")?;
        }
        let (vertices, triangles) =
            (u64::from_le_bytes(stream.bytes()?), u64::from_le_bytes(stream.bytes()?));
        let [normals, uvs, colors] =
            [HAS_NORMALS, HAS_UVS, HAS_COLORS].map(|flag| if flags & flag > 0 { vertices } else { 0 });
        let are_doubles = flags & HAS_DOUBLES > 0;

        let numbers = 3.0 * (vertices as f64 + normals as f64 + colors as f64) + 2.0 * uvs as f64;
        let unpacked = numbers * if are_doubles { 8.0 } else { 4.0 } + 12.0 * triangles as f64;
        let packing = unpacked / packed.len() as f64;
        require(
            packing <= TIGHTEST_DEFLATE as f64,
            &format!(
                "the header promises {vertices} vertices and {triangles} triangles, more than the file holds"
            ),
        )?;
        if packing > USUAL_PACKING {
            made.allow(vertices.max(triangles) as f64)?;
        }

        let mut mesh =
            MeshData { positions: stream.list(vertices, are_doubles, DVec3::from)?, ..MeshData::default() };
        mesh.attributes.normals =
            stream.list(normals, are_doubles, |normal| DVec3::from(normal).as_vec3())?;
        mesh.attributes.uvs = stream.list(uvs, are_doubles, |uv| DVec2::from(uv).as_vec2())?;
        mesh.attributes.colors =
            stream.list(colors, are_doubles, |color| DVec3::from(color).as_vec3().extend(1.0))?;
        let mut corner = || stream.bytes().map(u32::from_le_bytes);
        mesh.indices =
            (0..triangles).map(|_| Ok([corner()?, corner()?, corner()?])).collect::<Result<_>>()?;
        mesh.validate().map(|_| mesh)
    }
}

/// The table holds an offset of `width` bytes for each mesh, and then their number. `None` if it makes no sense.
fn table(bytes: &[u8], width: usize) -> Option<Vec<usize>> {
    let (rest, count) = bytes.split_last_chunk()?;
    let start = rest.len().checked_sub((u32::from_le_bytes(*count) as usize).checked_mul(width)?)?;
    let offset =
        |bytes: &[u8]| bytes.iter().rev().fold(0, |high: usize, &byte| high << 8 | usize::from(byte));
    let bounds: Vec<usize> = rest[start..].chunks(width).map(offset).chain([start]).collect();
    (bounds.len() > 1 && bounds[0] == 0 && bounds.is_sorted()).then_some(bounds)
}

struct Stream<R>(R);

impl<R: Read> Stream<R> {
    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        let read = self.0.read_exact(&mut bytes);
        read.map(|()| bytes).map_err(|_| Error::Invalid("the mesh ends early, or is damaged".into()))
    }

    /// Memory is taken as the numbers come, and not on the header's word.
    fn list<const N: usize, T>(
        &mut self,
        count: u64,
        are_doubles: bool,
        convert: fn([f64; N]) -> T,
    ) -> Result<Vec<T>> {
        let item = |_| {
            let mut numbers = [0.0; N];
            for number in &mut numbers {
                *number = match are_doubles {
                    true => f64::from_le_bytes(self.bytes()?),
                    false => f32::from_le_bytes(self.bytes()?).into(),
                };
            }
            Ok(convert(numbers))
        };
        (0..count).map(item).collect()
    }
}
