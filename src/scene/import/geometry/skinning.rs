//! The joints and weights of a primitive's vertices.

use glam::Vec4;

use super::reader::Reader;
use crate::scene::geometry::mesh::Influence;
use crate::scene::import::fault::Outcome;

impl Reader<'_, '_> {
    /// The eight strongest joints of each vertex, as two lists of four. The second is empty if no vertex needs it.
    pub(super) fn influences(&mut self) -> Outcome<[Vec<Influence>; 2]> {
        let mut vertices = Vec::<[Influence; 2]>::new();
        for set in 0.. {
            let name = format!("JOINTS_{set}");
            let joints = self.read(&name, 4, |joints: [f32; 4]| joints.map(|joint| joint as u16))?;
            let weights = self.read(&format!("WEIGHTS_{set}"), 4, |weights: [f32; 4]| weights)?;
            if joints.is_empty() || weights.is_empty() {
                break;
            }
            vertices.resize(joints.len(), Default::default());
            let mut is_any_lost = false;
            for ((kept, joints), weights) in vertices.iter_mut().zip(joints).zip(weights) {
                joints.into_iter().zip(weights).for_each(|(joint, weight)| is_any_lost |= offer(kept, joint, weight));
            }
            if is_any_lost {
                self.attributes.get(name).warn("each vertex follows only its eight strongest joints");
            }
        }
        for [first, second] in &mut vertices {
            let total = (first.weights + second.weights).element_sum();
            // A vertex that no joint holds goes with the first.
            [first.weights, second.weights] =
                if total.is_normal() { [first.weights / total, second.weights / total] } else { [Vec4::X, Vec4::ZERO] };
        }
        let list = |set: usize| Vec::from_iter(vertices.iter().map(|sets| sets[set]));
        let needs_second = vertices.iter().any(|[_, second]| second.weights != Vec4::ZERO);
        Ok([list(0), if needs_second { list(1) } else { Vec::new() }])
    }
}

/// Replaces the weakest influence, if the new one is stronger. Returns whether a weight was dropped.
fn offer(kept: &mut [Influence; 2], joint: u16, weight: f32) -> bool {
    let set = &mut kept[usize::from(kept[1].weights.min_element() < kept[0].weights.min_element())];
    let place = set.weights.min_position();
    let weakest = set.weights[place];
    if weight > weakest {
        (set.joints[place], set.weights[place]) = (joint, weight);
    }
    weakest > 0.0 && weight > 0.0
}
