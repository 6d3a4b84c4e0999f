//! The `texel-splat` program.

fn main() {}
