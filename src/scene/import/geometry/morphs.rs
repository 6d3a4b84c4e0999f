//! A primitive's morph targets.

use glam::{Vec2, Vec3, Vec4};

use super::reader::Reader;
use crate::scene::geometry::mesh::{MorphOffset, MorphTarget, Paint};
use crate::scene::import::accessor::Accessor;
use crate::scene::import::fault::{Outcome, Within, fail};
use crate::scene::import::field::Field;
use crate::scene::import::vertex_repair;

/// One attribute of a target.
struct Offsets<'a> {
    source: Field<'a>,
    accessor: Accessor,
}

impl<'a> Reader<'a, '_> {
    /// `uv_names` are the attributes that the mesh's two sets of UVs came from.
    pub(super) fn morph_targets(
        &mut self,
        with_normals: bool,
        uv_names: &[Option<String>; 2],
    ) -> Outcome<Vec<MorphTarget>> {
        self.primitive.get("targets").list()?.map(|target| self.morph_target(&target, with_normals, uv_names)).collect()
    }

    fn morph_target(
        &mut self,
        target: &Field<'a>,
        with_normals: bool,
        uv_names: &[Option<String>; 2],
    ) -> Outcome<MorphTarget> {
        let positions = self.offsets(&target.get("POSITION"), 3)?;
        let mut optional = |name: &str, width| {
            let source = target.get(name.to_owned());
            source.tolerate(self.offsets(&source, width), "the attribute is left out").flatten()
        };
        let normals = with_normals.then(|| optional("NORMAL", 3)).flatten();
        let colors = optional("COLOR_0", 3).map(|it| Offsets { accessor: it.accessor.normalized(), ..it });
        let uvs = uv_names.each_ref().map(|name| optional(name.as_ref()?, 2));
        let has_paint = colors.is_some() || uvs.iter().any(Option::is_some);

        let vertices = self.vertices_listed_in([&positions, &normals, &colors, &uvs[0], &uvs[1]].into_iter().flatten());
        self.buffers.budget.spend(vertices.len(), size_of::<u32>()).within(target)?;
        let mut morph = MorphTarget::default();
        for vertex in vertices {
            let element = self.used.as_ref().map_or(vertex, |used| used[vertex] as usize);
            let position = positions.as_ref().map_or(Vec3::ZERO, |all| all.accessor.floats(element).into());
            if !position.is_finite() {
                fail!("{target}.POSITION: it has a NaN or an infinity");
            }
            let normal = Vec3::from_array(repaired(&normals, element));
            let paint = Paint {
                color: Vec4::from_array(repaired(&colors, element)),
                uvs: uvs.each_ref().map(|set| Vec2::from_array(repaired(set, element))),
            };
            if [position, normal] != [Vec3::ZERO; 2] || paint != Paint::default() {
                morph.offsets.push(MorphOffset { vertex: vertex as u32, position, normal });
                morph.paints.extend(has_paint.then_some(paint));
            }
        }
        self.buffers.budget.spend(morph.offsets.len(), size_of::<MorphOffset>()).within(target)?;
        self.buffers.budget.spend(morph.paints.len(), size_of::<Paint>()).within(target)?;
        morph.offsets.shrink_to_fit();
        morph.paints.shrink_to_fit();
        Ok(morph)
    }

    fn offsets(&mut self, source: &Field<'a>, width: usize) -> Outcome<Option<Offsets<'a>>> {
        let Some(accessor) = self.buffers.accessor(source, width)? else { return Ok(None) };
        self.check_count(&accessor).within(source)?;
        Ok(Some(Offsets { source: source.clone(), accessor }))
    }

    /// The mesh's vertices for which any of the attributes may not be zero, in rising order.
    fn vertices_listed_in<'o>(&self, attributes: impl Iterator<Item = &'o Offsets<'o>>) -> Vec<usize> {
        let lists: Option<Vec<_>> = attributes.map(|offsets| offsets.accessor.listed_elements()).collect();
        let Some(lists) = lists else { return (0..self.kept_count()).collect() };
        let vertex_of = |element: usize| match &self.used {
            Some(used) => used.binary_search_by_key(&element, |&used| used as usize).ok(),
            None => (element < self.vertex_count).then_some(element),
        };
        let mut vertices = Vec::from_iter(lists.into_iter().flatten().filter_map(vertex_of));
        vertices.sort_unstable();
        vertices.dedup();
        vertices
    }
}

/// One element. What is absent, such as the alpha of an RGB offset, or is not finite, is 0.
fn repaired<const N: usize>(offsets: &Option<Offsets>, element: usize) -> [f32; N] {
    let mut numbers = [0.0; N];
    if let Some(Offsets { source, accessor }) = offsets {
        numbers.iter_mut().zip(accessor.components(element)).for_each(|(number, value)| *number = value);
        vertex_repair::numbers(&mut numbers, 0.0, source);
    }
    numbers
}
