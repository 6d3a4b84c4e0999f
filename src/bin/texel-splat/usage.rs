//! Reading the values of options, and the error for a wrong one.

use std::fmt::Display;
use std::str::FromStr;

use texel_splat::Size;
use texel_splat::glam::DVec3;

/// A mistake on the command line that clap cannot see. The program exits with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongUsage(String);

pub fn wrong_usage(message: impl Display) -> anyhow::Error {
    WrongUsage(message.to_string()).into()
}

pub fn parse_size(text: &str) -> Result<Size, String> {
    let side = |text: &str| text.trim().parse().ok().filter(|&pixels| pixels > 0);
    let size =
        text.split_once(['x', 'X', '×']).and_then(|(width, height)| Some(Size::new(side(width)?, side(height)?)));
    size.ok_or_else(|| "expected a width and a height of at least 1, such as 1280x720".to_owned())
}

pub fn parse_point(text: &str) -> Result<DVec3, String> {
    let numbers: Result<Vec<f64>, _> = text.split(',').map(|number| number.trim().parse()).collect();
    match numbers.as_deref() {
        Ok(&[x, y, z]) if DVec3::new(x, y, z).as_vec3().is_finite() => Ok(DVec3::new(x, y, z)),
        _ => Err("expected three numbers with commas between them, such as 0,1.6,-5".to_owned()),
    }
}

pub fn parse_between<T: FromStr + PartialOrd + Display>(text: &str, least: T, most: T) -> Result<T, String> {
    let number = text.parse().ok().filter(|number| (&least..=&most).contains(&number));
    number.ok_or_else(|| format!("expected a number from {least} to {most}"))
}
