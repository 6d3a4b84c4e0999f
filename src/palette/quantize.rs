//! Choosing a few colours for many: k-means in OKLab, with no randomness.

use std::collections::BTreeMap;

use glam::Vec3;

use crate::color::{linear_from_srgb, oklab_from_linear};

/// Hue and chroma weigh more than lightness. Otherwise a palette would be mostly steps of grey.
const EMPHASIS: Vec3 = Vec3::new(1.0, 1.4, 1.4);
/// Colours are merged until this many are left, which bounds the time.
const MOST_POINTS: usize = 4096;
const FAMILY_WIDTH: u8 = 32;
const ROUNDS: usize = 12;

#[derive(Clone, Copy)]
struct Point {
    srgb: [u8; 3],
    place: Vec3,
    weight: f32,
}

/// At most `count` of the colours, from dark to light. Each is one that was given, so none is a muddy mean.
pub fn quantize(weighted: impl IntoIterator<Item = ([u8; 3], f32)>, count: usize) -> Vec<[u8; 3]> {
    let points = points_of(weighted);
    let mut centers = spread_centers(&points, count);
    for _ in 0..if points.len() > count { ROUNDS } else { 0 } {
        let mut sums = vec![(Vec3::ZERO, 0.0); centers.len()];
        for point in &points {
            let (sum, weight) = &mut sums[nearest(centers.iter().copied(), point.place)];
            (*sum, *weight) = (*sum + point.weight * point.place, *weight + point.weight);
        }
        for (center, (sum, weight)) in centers.iter_mut().zip(sums).filter(|(_, (_, weight))| *weight > 0.0) {
            *center = sum / weight;
        }
    }
    let mut left = points;
    let take_nearest = |center| left.swap_remove(nearest(left.iter().map(|point| point.place), center));
    let mut chosen = Vec::from_iter(centers.into_iter().map(take_nearest));
    chosen.sort_by(|a, b| a.place.x.total_cmp(&b.place.x));
    chosen.iter().map(|point| point.srgb).collect()
}

fn points_of(weighted: impl IntoIterator<Item = ([u8; 3], f32)>) -> Vec<Point> {
    let mut weights = BTreeMap::<[u8; 3], f64>::new();
    for (color, weight) in weighted.into_iter().filter(|(_, weight)| *weight > 0.0) {
        *weights.entry(color).or_default() += f64::from(weight);
    }
    let mut heaviest_first = Vec::from_iter(weights);
    heaviest_first.sort_by(|a, b| b.1.total_cmp(&a.1));
    // Each box of similar colours is represented by its most common one.
    let merged = |dropped_bits: u32| {
        let mut boxes = BTreeMap::new();
        for &(color, weight) in &heaviest_first {
            boxes.entry(color.map(|channel| channel >> dropped_bits)).or_insert((color, 0.0)).1 += weight;
        }
        boxes
    };
    let boxes = (0..8).map(merged).find(|boxes| boxes.len() <= MOST_POINTS).unwrap_or_default();
    // A family of similar colours weighs the square root of its sum, so that a wide sky leaves colours for a small
    // face.
    let family_of = |color: [u8; 3]| color.map(|channel| channel / FAMILY_WIDTH);
    let mut families = BTreeMap::<_, f64>::new();
    boxes.values().for_each(|&(color, weight)| *families.entry(family_of(color)).or_default() += weight);
    let point = |(srgb, weight): ([u8; 3], f64)| Point {
        srgb,
        place: EMPHASIS * oklab_from_linear(linear_from_srgb(srgb)),
        weight: (weight / families[&family_of(srgb)].sqrt()) as f32,
    };
    boxes.into_values().map(point).collect()
}

/// Seeds k-means: the heaviest point first, then always the one with the greatest weighted distance from the seeds.
fn spread_centers(points: &[Point], count: usize) -> Vec<Vec3> {
    let mut gaps = vec![f32::from(u8::MAX); points.len()];
    let mut next = || {
        let need = |index: &usize| gaps[*index] * points[*index].weight.sqrt();
        let center = points[(0..points.len()).max_by(|a, b| need(a).total_cmp(&need(b)))?].place;
        gaps.iter_mut().zip(points).for_each(|(gap, point)| *gap = gap.min(point.place.distance_squared(center)));
        Some(center)
    };
    (0..count.min(points.len())).filter_map(|_| next()).collect()
}

fn nearest(places: impl Iterator<Item = Vec3>, target: Vec3) -> usize {
    let gaps = places.map(|place| place.distance_squared(target)).enumerate();
    gaps.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
