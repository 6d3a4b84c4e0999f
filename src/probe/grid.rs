//! How a side is cut into faces, and a face into blocks and tiles.

use glam::{UVec2, Vec2};

pub const TILE: u32 = 8;
/// Along each side of the largest face.
const BLOCKS_PER_FACE: u32 = 6;

/// A rectangle of a face's tiles, without its `end`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct TileRect {
    pub start: UVec2,
    pub end: UVec2,
}

/// A rectangle of a side, in texels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TexelRect {
    pub low: Vec2,
    pub high: Vec2,
}

/// How a side is cut into faces, and a face into tiles. All three are in texels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FaceGrid {
    /// The lattice is as fine as a cube with sides of this size.
    pub cube_size: u32,
    /// The most along a face.
    pub face: u32,
    pub tile: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct FacePlace {
    /// An index into the sides of the lattice.
    pub side: u32,
    /// Among the faces of that side.
    pub position: UVec2,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WantedFace {
    pub place: FacePlace,
    /// Those that may have anything in them.
    pub tiles: TileRect,
    /// Around those that may be in view.
    pub seen: TileRect,
}

impl TileRect {
    pub fn size(self) -> UVec2 {
        self.end - self.start
    }

    pub fn area(self) -> u32 {
        self.size().element_product()
    }

    pub fn meets(self, other: Self) -> bool {
        self.start.max(other.start).cmplt(self.end.min(other.end)).all()
    }

    pub fn union(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// It has no area if the two do not meet.
    pub fn intersection(self, other: Self) -> Self {
        let start = self.start.max(other.start);
        Self { start, end: self.end.min(other.end).max(start) }
    }

    /// What is left around a rectangle within it.
    pub fn without(self, inner: Self) -> impl Iterator<Item = Self> {
        let rect = |left, top, right, bottom| Self { start: UVec2::new(left, top), end: UVec2::new(right, bottom) };
        let Self { start, end } = self;
        let strips = [
            rect(start.x, start.y, end.x, inner.start.y),
            rect(start.x, inner.end.y, end.x, end.y),
            rect(start.x, inner.start.y, inner.start.x, inner.end.y),
            rect(inner.end.x, inner.start.y, end.x, inner.end.y),
        ];
        strips.into_iter().filter(|strip| strip.area() > 0)
    }
}

impl TexelRect {
    pub fn widened(self, texels: f32) -> Self {
        Self { low: self.low - texels, high: self.high + texels }
    }

    pub fn meets(self, other: Self) -> bool {
        self.low.cmplt(other.high).all() && other.low.cmplt(self.high).all()
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

impl FacePlace {
    pub fn first_of(side: u32) -> Self {
        Self { side, position: UVec2::ZERO }
    }
}

impl FaceGrid {
    pub fn face_tiles(self) -> u32 {
        self.face.div_ceil(self.tile)
    }

    pub fn block_tiles(self) -> u32 {
        self.face_tiles().div_ceil(BLOCKS_PER_FACE)
    }

    pub fn whole(self) -> TileRect {
        TileRect { start: UVec2::ZERO, end: UVec2::splat(self.face_tiles()) }
    }

    /// The tiles of a face that a view needs captured. They come in blocks, so that a turning view seldom needs more.
    pub fn needed_of(self, WantedFace { tiles, seen, .. }: WantedFace) -> TileRect {
        let block = self.block_tiles();
        let blocks =
            TileRect { start: seen.start / block * block, end: seen.end.map(|end| end.next_multiple_of(block)) };
        // A face that is wanted has at least a tile.
        if tiles.meets(blocks) { tiles.intersection(blocks) } else { TileRect { end: tiles.start + 1, ..tiles } }
    }

    pub fn texels_in(self, tiles: TileRect) -> u32 {
        ((tiles.end * self.tile).min(UVec2::splat(self.face)) - tiles.start * self.tile).element_product()
    }
}

/// Of a rectangle of `size` texels that is cut into squares of `step`.
pub fn squares_under(TexelRect { low, high }: TexelRect, size: UVec2, step: u32) -> Option<TileRect> {
    let size = size.as_vec2();
    let square_of = |texel: Vec2| texel.clamp(Vec2::ZERO, size - 1.0).as_uvec2() / step;
    (high.min_element() > 0.0 && low.cmplt(size).all())
        .then(|| TileRect { start: square_of(low), end: square_of(high) + 1 })
}

#[cfg(test)]
mod tests {
    use glam::uvec2;

    use super::*;

    #[test]
    fn the_strips_around_a_rectangle_cover_the_rest_once() {
        let (outer, inner) =
            (TileRect { start: UVec2::ZERO, end: uvec2(8, 8) }, TileRect { start: uvec2(2, 0), end: uvec2(5, 3) });
        let parts = Vec::from_iter(outer.without(inner).chain([inner]));
        for start in (0..64).map(|index| uvec2(index % 8, index / 8)) {
            assert_eq!(parts.iter().filter(|part| part.meets(TileRect { start, end: start + 1 })).count(), 1);
        }
        assert_eq!((parts.len(), outer.without(outer).count()), (4, 0));
    }
}
