//! The colour conversions that the host needs. `shaders/common/color_spaces.glsl` has the same.

use glam::{Mat3, Vec3};

pub fn linear_from_srgb(srgb: [u8; 3]) -> Vec3 {
    let decode = |value: f32| if value < 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) };
    srgb.map(|channel| decode(f32::from(channel) / 255.0)).into()
}

pub fn oklab_from_linear(linear: Vec3) -> Vec3 {
    let to_cones = from_rows([
        [0.412_221_5, 0.536_332_5, 0.051_446],
        [0.211_903_5, 0.680_699_5, 0.107_397],
        [0.088_302_5, 0.281_718_8, 0.629_978_7],
    ]);
    let to_lab = from_rows([
        [0.210_454_3, 0.793_617_8, -0.004_072],
        [1.977_998_5, -2.428_592_2, 0.450_593_7],
        [0.025_904, 0.782_771_8, -0.808_675_8],
    ]);
    to_lab * (to_cones * linear).map(f32::cbrt)
}

pub fn linear_from_oklab(lab: Vec3) -> Vec3 {
    let to_cones = from_rows([
        [1.0, 0.396_337_8, 0.215_803_8],
        [1.0, -0.105_561_3, -0.063_854_2],
        [1.0, -0.089_484_2, -1.291_485_5],
    ]);
    let to_linear = from_rows([
        [4.076_741_7, -3.307_711_6, 0.230_969_9],
        [-1.268_438, 2.609_757_4, -0.341_319_4],
        [-0.004_196_1, -0.703_418_6, 1.707_614_7],
    ]);
    to_linear * (to_cones * lab).map(|cone| cone * cone * cone)
}

fn from_rows(rows: [[f32; 3]; 3]) -> Mat3 {
    Mat3::from_cols_array_2d(&rows).transpose()
}
