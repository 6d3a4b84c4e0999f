//! The plugin's part of a frame: follow the world, keep its meshes from Bevy, draw, and show the picture.

use std::any::TypeId;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use bevy::diagnostic::Diagnostics;
use bevy::ecs::entity::EntityHashMap;
use bevy::platform::cell::SyncCell;
use bevy::prelude::*;
use bevy::render::Extract;
use bevy::render::render_resource::DefaultImageSamplerDescriptor;
use bevy::render::renderer::{RenderContext, RenderQueue, ViewQuery};
use bevy::render::sync_world::RenderEntity;
use bevy::render::view::{ExtractedView, RenderExtractedVisibleEntities, ViewDepthTexture, ViewTarget};
use texel_splat::DeviceFeatures;

use crate::blit::Blit;
use crate::guest::Guest;
use crate::mirror::{Mirror, Sources};
use crate::{TexelSplat, TexelSplatPlugin};

/// The nanoseconds of the last frame. Both worlds share it.
#[derive(Resource, Clone, Default)]
pub struct OwnTime(Arc<AtomicU64>);

#[derive(Resource)]
pub struct Splatting(SyncCell<State>);

struct State {
    device: wgpu::Device,
    features: DeviceFeatures,
    blit: Blit,
    /// `None` while no camera draws texel splats.
    mirror: Option<Mirror>,
    /// By the camera's entity in the render world. One that has failed has none until its settings change.
    guests: EntityHashMap<Option<Guest>>,
    time: f64,
    /// What this frame has taken so far, in nanoseconds.
    spent: u64,
}

impl Splatting {
    pub fn new(device: wgpu::Device, features: DeviceFeatures) -> Self {
        let (blit, guests) = (Blit::new(device.clone()), EntityHashMap::new());
        Self(SyncCell::new(State { device, features, blit, mirror: None, guests, time: 0.0, spent: 0 }))
    }
}

pub fn follow_world(
    mut splatting: ResMut<Splatting>,
    cameras: Extract<Query<(RenderEntity, Ref<TexelSplat>)>>,
    clock: Extract<Res<Time<Virtual>>>,
    sampler: Res<DefaultImageSamplerDescriptor>,
    mut sources: Extract<Sources>,
) {
    let (State { device, features, mirror, guests, time, spent, .. }, started) = (splatting.0.get(), Instant::now());
    guests.retain(|&entity, _| cameras.iter().any(|(camera, _)| camera == entity));
    for (entity, camera) in cameras.iter() {
        if guests.contains_key(&entity) && !camera.is_changed() {
            continue;
        }
        let outcome = match guests.entry(entity).or_default() {
            Some(guest) => guest.set_settings(&camera.settings),
            vacant @ None => Guest::new(device, *features, &camera.settings).map(|guest| *vacant = Some(guest)),
        };
        outcome.unwrap_or_else(|error| error!("texel splats cannot take a camera's settings: {error}"));
    }
    mirror.take_if(|_| guests.is_empty());
    if !guests.is_empty() {
        let mirror = mirror.get_or_insert_default();
        mirror.copies.sampler.clone_from(&sampler.0);
        mirror.follow(&mut sources);
    }
    (*time, *spent) = (clock.elapsed_secs_f64(), started.elapsed().as_nanos() as u64);
}

/// Bevy goes on to draw the rest: other materials, and meshes that the scene cannot take.
pub fn hide_from_bevy(
    mut splatting: ResMut<Splatting>,
    own_time: Res<OwnTime>,
    mut views: Query<&mut RenderExtractedVisibleEntities>,
) {
    let (State { mirror, guests, spent, .. }, started) = (splatting.0.get(), Instant::now());
    for (&entity, _) in guests.iter().filter(|(_, guest)| guest.is_some()) {
        let (Ok(mut visible), Some(mirror)) = (views.get_mut(entity), &mirror) else { continue };
        if let Some(meshes) = visible.classes.get_mut(&TypeId::of::<Mesh3d>()) {
            meshes.entities.retain(|(_, entity)| !mirror.has_mesh_of(entity.id()));
        }
    }
    own_time.0.store(*spent + started.elapsed().as_nanos() as u64, Relaxed);
}

pub fn draw(mut splatting: ResMut<Splatting>, queue: Res<RenderQueue>, views: Query<&ExtractedView>) {
    let State { mirror: Some(mirror), guests, time, .. } = splatting.0.get() else { return };
    for (&entity, slot) in guests {
        let (Some(guest), Ok(view)) = (slot.as_mut(), views.get(entity)) else { continue };
        if let Err(error) = guest.draw(&queue, &mirror.scene, view, *time) {
            error!("a camera's texel splats are off until its settings change: {error}");
            *slot = None;
        }
    }
}

pub fn show(
    mut splatting: ResMut<Splatting>,
    view: ViewQuery<(&ExtractedView, &ViewTarget, &ViewDepthTexture)>,
    mut context: RenderContext,
) {
    let State { blit, guests, .. } = splatting.0.get();
    if let Some(targets) = guests.get(&view.entity()).and_then(|guest| guest.as_ref()?.targets()) {
        let (view, color, depth) = view.into_inner();
        blit.record(context.command_encoder(), targets, view, color, depth);
    }
}

pub fn report_time(own_time: Res<OwnTime>, mut diagnostics: Diagnostics) {
    diagnostics.add_measurement(&TexelSplatPlugin::OWN_TIME, || own_time.0.load(Relaxed) as f64 / 1e6);
}
