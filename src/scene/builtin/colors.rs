//! The scene's colours. Each ramp runs from a cool dark to a warm light.

use glam::Vec3;

/// An sRGB colour, as `0xRRGGBB`.
#[derive(Clone, Copy)]
pub struct Color(pub u32);

impl Color {
    pub fn rgba(self) -> [u8; 4] {
        (self.0 << 8 | 0xff).to_be_bytes()
    }

    pub fn linear(self) -> Vec3 {
        let [red, green, blue, _] = self.rgba();
        crate::color::linear_from_srgb([red, green, blue])
    }
}

#[derive(Clone, Copy)]
pub struct Ramp(pub [u32; 4]);

impl Ramp {
    /// One of the four colours, for a `share` from 0 to 1.
    pub fn step(self, share: f32) -> Color {
        Color(self.0[((share * 4.0) as usize).min(3)])
    }

    /// A mix of neighbouring colours in linear light, for a `share` from 0 to 1.
    pub fn at(self, share: f32) -> Vec3 {
        let place = share.clamp(0.0, 1.0) * 3.0;
        let lower = (place as usize).min(2);
        Color(self.0[lower]).linear().lerp(Color(self.0[lower + 1]).linear(), place - lower as f32)
    }
}

pub const GRASS: Ramp = Ramp([0x4a7d48, 0x62924a, 0x7da54e, 0x9cb556]);
pub const EARTH: Ramp = Ramp([0x87694f, 0xab8760, 0xc4a070, 0xd8bc8a]);
pub const WATER: Ramp = Ramp([0x27648c, 0x2f7f9e, 0x429fac, 0x6cbfb4]);
pub const STONE: Ramp = Ramp([0x827a92, 0xb2a098, 0xd4bb9e, 0xf2e0be]);
pub const ROCK: Ramp = Ramp([0x565a74, 0x757890, 0x9695a2, 0xb8b3b0]);
pub const TILE: Ramp = Ramp([0x7c3540, 0xa8483e, 0xc9633f, 0xe08850]);
pub const SLATE: Ramp = Ramp([0x27495f, 0x2f6a78, 0x3f8d8c, 0x66b09f]);
pub const WOOD: Ramp = Ramp([0x3c2a33, 0x5c3d38, 0x835a42, 0xad8054]);
pub const PINE: Ramp = Ramp([0x1c3d47, 0x265a50, 0x3a7657, 0x61975c]);
pub const LEAF: Ramp = Ramp([0x285448, 0x3f7a45, 0x6ca247, 0xaec95a]);
pub const MAPLE: Ramp = Ramp([0x762645, 0xb53a3c, 0xe2603a, 0xf8a04c]);
pub const BIRCH: Ramp = Ramp([0x94582f, 0xcf8c32, 0xefbb42, 0xfde278]);
pub const MOUNTAIN: Ramp = Ramp([0x4f7f8c, 0x557ba4, 0x6582b6, 0x7a8cc2]);

pub const SNOW: Color = Color(0xf0f2fb);
pub const MOSS: Color = Color(0x76904e);
pub const GOLD: Color = Color(0xffc850);
pub const IRON: Color = Color(0x363246);
pub const CLOTH: Color = Color(0xb02c44);
pub const FLAME: Color = Color(0xffa848);
pub const LAMPLIGHT: Color = Color(0xffb868);
pub const WISP: Color = Color(0x6cf0e0);
pub const STAINED_GLASS: [Color; 3] = [Color(0x30408c), Color(0xffb850), Color(0xe85048)];
pub const PETALS: [Color; 3] = [Color(0xfff4dc), Color(0xb48ae8), Color(0xf58aa6)];
pub const LANCET_GLASS: [Color; 4] = [Color(0xffd070), Color(0xff7068), Color(0x78a8ff), Color(0xffe8b0)];
