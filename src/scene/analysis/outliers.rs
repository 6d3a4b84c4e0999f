//! Finds outliers: geometry far from the rest of a scene, which would make the rest tiny if it were framed too.

use glam::Vec3;

use crate::scene::model::facet::Facet;

/// A gap beyond which facets are outliers.
struct Gap {
    /// The distance to the far side, over that to the near side.
    ratio: f32,
    /// How much of the scene must lie on the near side.
    share: f64,
}

/// A small part beyond a wide gap is an outlier. Beyond a vast gap any part is, since no view could show both sides.
const GAPS: [Gap; 2] = [Gap { ratio: 4.0, share: 0.8 }, Gap { ratio: 25.0, share: 0.3 }];
/// What has less of the area than this is not the subject, however detailed: an ornament in a plain room.
const ORNAMENT_AREA: f64 = 0.01;

/// A sphere around the main body of a scene.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Inliers {
    center: Vec3,
    radius: f32,
}

impl Inliers {
    /// `None` if there are no outliers.
    pub fn of<'a>(facets: impl Iterator<Item = &'a Facet>) -> Option<Self> {
        let mut facets = Vec::from_iter(facets);
        let (area, count) = (facets.iter().map(|facet| f64::from(facet.area)).sum::<f64>(), facets.len() as f64);
        // Half area and half count, so that neither a large, plain scrap nor a small, detailed one wins.
        let weight = |facet: &Facet| (f64::from(facet.area) / area + count.recip()) / 2.0;
        let median = Vec3::from_array([0, 1, 2].map(|axis| {
            let mut places = Vec::from_iter(facets.iter().map(|facet| (facet.center()[axis], weight(facet))));
            places.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            let mut passed = 0.0;
            places
                .into_iter()
                .find(|(_, weight)| {
                    passed += weight;
                    passed >= 0.5
                })
                .map_or(0.0, |(place, _)| place)
        }));
        // The median of scattered groups may lie in none of them.
        let nearest = facets.iter().min_by(|a, b| a.distance(median).total_cmp(&b.distance(median)))?.bounds();
        let center = median.clamp(nearest.min, nearest.max);
        // The bits of a number that is not negative sort as it does.
        facets.sort_by_cached_key(|facet| facet.distance(center).to_bits());

        let (mut radius, mut area_share, mut weight_share) = (0.0_f32, 0.0_f64, 0.0);
        for facet in facets {
            let (distance, share) = (facet.distance(center), area_share.max(weight_share));
            if area_share > ORNAMENT_AREA && GAPS.iter().any(|gap| share >= gap.share && distance > gap.ratio * radius)
            {
                return Some(Self { center, radius });
            }
            radius = facet.corners.iter().map(|corner| corner.distance(center)).fold(radius, f32::max);
            area_share += f64::from(facet.area) / area;
            weight_share += weight(facet);
        }
        None
    }

    pub fn holds(self, facet: &Facet) -> bool {
        facet.distance(self.center) <= self.radius
    }
}
