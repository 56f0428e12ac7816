//! The few calls of Embree 3's C interface that the comparison needs.
#![allow(unsafe_code, reason = "it calls a C library")]

use std::ffi::{c_char, c_void};

type Handle = *mut c_void;

const TRIANGLES: u32 = 0;
const INDEX_BUFFER: u32 = 0;
const VERTEX_BUFFER: u32 = 1;
const UINT3: u32 = 0x5003;
const FLOAT3: u32 = 0x9003;
const NO_HIT: u32 = u32::MAX;

/// `RTCRayHit`, which starts with an `RTCRay`.
#[repr(C, align(16))]
struct RayHit {
    origin: [f32; 3],
    near: f32,
    direction: [f32; 3],
    time: f32,
    far: f32,
    mask_id_flags: [u32; 3],
    normal_u_v: [f32; 5],
    primitive: u32,
    geometry: u32,
    instance: u32,
}

#[repr(C)]
struct Context {
    flags: u32,
    filter: Handle,
    instance: u32,
}

#[link(name = "embree3")]
unsafe extern "C" {
    fn rtcNewDevice(configuration: *const c_char) -> Handle;
    fn rtcReleaseDevice(device: Handle);
    fn rtcNewScene(device: Handle) -> Handle;
    fn rtcCommitScene(scene: Handle);
    fn rtcReleaseScene(scene: Handle);
    fn rtcNewGeometry(device: Handle, kind: u32) -> Handle;
    fn rtcSetNewGeometryBuffer(
        geometry: Handle,
        kind: u32,
        slot: u32,
        format: u32,
        stride: usize,
        count: usize,
    ) -> Handle;
    fn rtcCommitGeometry(geometry: Handle);
    fn rtcAttachGeometry(scene: Handle, geometry: Handle) -> u32;
    fn rtcReleaseGeometry(geometry: Handle);
    fn rtcIntersect1(scene: Handle, context: &mut Context, ray: &mut RayHit);
    fn rtcOccluded1(scene: Handle, context: &mut Context, ray: &mut RayHit);
}

/// A scene of plain triangles, built with Embree's defaults.
pub struct Embree {
    device: Handle,
    scene: Handle,
}

impl Embree {
    pub fn new(triangles: &[[[f32; 3]; 3]]) -> Self {
        let count = triangles.len();
        // SAFETY: each buffer is written up to the size that was asked for, and each handle is alive when used.
        unsafe {
            let device = rtcNewDevice(std::ptr::null());
            let (scene, geometry) = (rtcNewScene(device), rtcNewGeometry(device, TRIANGLES));
            let corners = rtcSetNewGeometryBuffer(geometry, VERTEX_BUFFER, 0, FLOAT3, 12, 3 * count);
            let indices = rtcSetNewGeometryBuffer(geometry, INDEX_BUFFER, 0, UINT3, 12, count);
            assert!(!corners.is_null() && !indices.is_null(), "Embree gave no buffers");
            corners.cast::<[[f32; 3]; 3]>().copy_from(triangles.as_ptr(), count);
            (0..3 * count).for_each(|index| indices.cast::<u32>().add(index).write(index as u32));
            rtcCommitGeometry(geometry);
            rtcAttachGeometry(scene, geometry);
            rtcReleaseGeometry(geometry);
            rtcCommitScene(scene);
            Self { device, scene }
        }
    }

    /// How many of the rays, each an origin and a direction, hit anything. `any` stops each at its first hit.
    pub fn hits(&self, rays: &[[[f32; 3]; 2]], any: bool) -> usize {
        let mut context = Context { flags: 0, filter: std::ptr::null_mut(), instance: NO_HIT };
        let hits = |&&[origin, direction]: &&[[f32; 3]; 2]| {
            let mut ray = RayHit {
                origin,
                near: 0.0,
                direction,
                time: 0.0,
                far: f32::INFINITY,
                mask_id_flags: [u32::MAX, 0, 0],
                normal_u_v: [0.0; 5],
                primitive: NO_HIT,
                geometry: NO_HIT,
                instance: NO_HIT,
            };
            // SAFETY: the scene is committed, and both structures have Embree's layout.
            unsafe { (if any { rtcOccluded1 } else { rtcIntersect1 })(self.scene, &mut context, &mut ray) };
            ray.far != f32::INFINITY
        };
        rays.iter().filter(hits).count()
    }
}

impl Drop for Embree {
    fn drop(&mut self) {
        // SAFETY: nothing else holds them.
        unsafe {
            rtcReleaseScene(self.scene);
            rtcReleaseDevice(self.device);
        }
    }
}
