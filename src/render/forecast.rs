//! How long the lists of a frame may get, which the host must guess before the device has filled them.

use super::counters::ListLengths;

/// What a frame's passes are sized by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expected {
    /// `None` if they may be full.
    pub lists: Option<ListLengths>,
    /// Shadow rays from one texel to the lamps.
    pub lamp_rays: u32,
}

/// The most work that frames have reported since the scene, the style or the picture's size was new.
#[derive(Default)]
pub struct Forecast {
    peak: Option<ListLengths>,
    first_frame: u64,
    /// The lights that the scene had then.
    lights: u32,
}

impl Forecast {
    /// Nothing is known from this planned frame on.
    pub fn restart(&mut self, frame: u64, lights: u32) {
        *self = Self { peak: None, first_frame: frame, lights };
    }

    pub fn learn(&mut self, frame: u64, lengths: ListLengths) {
        if frame >= self.first_frame {
            self.peak = Some(self.peak.map_or(lengths, |peak| peak.max(lengths)));
        }
    }

    /// A light that has not been seen at work may reach every texel.
    pub fn expect(&self, lights: u32) -> Expected {
        let of_known = |peak: ListLengths| peak.rays_per_texel + lights.saturating_sub(self.lights);
        Expected { lists: self.peak, lamp_rays: self.peak.map_or(lights, of_known).min(lights) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_worst_is_expected_until_a_frame_of_the_new_state_has_reported() {
        let lengths = |tiles, rays_per_texel| ListLengths { tiles, hidden_texels: 5, holes: 9, rays_per_texel };
        let mut forecast = Forecast::default();
        forecast.restart(7, 100);
        forecast.learn(6, lengths(1, 1));
        assert_eq!(forecast.expect(100), Expected { lists: None, lamp_rays: 100 });
        forecast.learn(7, lengths(300, 2));
        forecast.learn(8, lengths(20, 3));
        assert_eq!(forecast.expect(100), Expected { lists: Some(lengths(300, 3)), lamp_rays: 3 });
        assert_eq!(forecast.expect(140).lamp_rays, 43);
    }
}
