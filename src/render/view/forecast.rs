//! How long the lists of a frame may get, which the host must guess before the device has filled them.

use glam::Vec3;

use super::counters::ListLengths;
use crate::Camera;

/// From one frame to the next, more than any of these is a cut, after which anything may be in view.
const CUT_CELLS: f32 = 2.0;
const CUT_RADIANS: f32 = 0.8;
const CUT_SECONDS: f64 = 1.0;

/// What a frame's passes are sized by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Expected {
    /// `None` if they may be full.
    pub lists: Option<ListLengths>,
    /// Shadow rays from one texel to the lamps.
    pub lamp_rays: u32,
}

/// What is known of a frame that is being planned.
#[derive(Clone, Copy)]
pub struct Situation {
    pub frame: u64,
    pub camera: Camera,
    pub time: f64,
    pub cell: f32,
    pub lights: u32,
    /// Whether the settings, the static lamps or the memory differ from the last frame's.
    pub is_new: bool,
}

/// The most work that frames have reported since the last sudden change. A gradual one is learnt as it comes.
#[derive(Default)]
pub struct Forecast {
    peak: Option<ListLengths>,
    first_frame: u64,
    last: Option<Situation>,
}

impl Situation {
    fn follows_on(&self, last: &Self) -> bool {
        let ahead = |camera: Camera| -> Vec3 { camera.look_at - camera.eye };
        !self.is_new
            && self.lights <= last.lights
            && self.camera.eye.distance(last.camera.eye) <= CUT_CELLS * self.cell
            && ahead(self.camera).angle_between(ahead(last.camera)) <= CUT_RADIANS
            && (self.time - last.time).abs() <= CUT_SECONDS
    }
}

impl Forecast {
    /// Until a frame has reported, every list may be full and every lamp may reach every texel.
    pub fn expect(&mut self, situation: Situation) -> Expected {
        if !self.last.replace(situation).is_some_and(|last| situation.follows_on(&last)) {
            (self.peak, self.first_frame) = (None, situation.frame);
        }
        Expected {
            lists: self.peak,
            lamp_rays: self.peak.map_or(situation.lights, |peak| peak.rays_per_texel.min(situation.lights)),
        }
    }

    pub fn learn(&mut self, frame: u64, lengths: ListLengths) {
        if frame >= self.first_frame {
            self.peak = Some(self.peak.map_or(lengths, |peak| peak.max(lengths)));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const WORST: Expected = Expected { lists: None, lamp_rays: 100 };

    fn situation(frame: u64) -> Situation {
        let (eye, time) = (Vec3::X * 0.1 * frame as f32, frame as f64 / 60.0);
        Situation { frame, camera: Camera::new(eye, eye + Vec3::Z), time, cell: 1.0, lights: 100, is_new: false }
    }

    fn lengths(shade_groups: u32, rays_per_texel: u32) -> ListLengths {
        ListLengths { shade_groups, new_hidden_texels: 5, holes: 9, rays_per_texel }
    }

    #[test]
    fn the_worst_is_expected_until_a_frame_has_reported_and_then_the_most_so_far() {
        let mut forecast = Forecast::default();
        assert_eq!([1, 2].map(|frame| forecast.expect(situation(frame))), [WORST; 2]);
        forecast.learn(1, lengths(300, 2));
        forecast.learn(2, lengths(20, 3));
        assert_eq!(forecast.expect(situation(3)), Expected { lists: Some(lengths(300, 3)), lamp_rays: 3 });
    }

    #[test]
    fn a_sudden_change_forgets_all_that_earlier_frames_report() {
        let usual = situation(3);
        for sudden in [
            Situation { is_new: true, ..usual },
            Situation { time: 5.0, ..usual },
            Situation { camera: Camera::new(usual.camera.eye, Vec3::NEG_Z), ..usual },
            Situation { camera: Camera::new(Vec3::Z * 3.0, Vec3::Z * 4.0), ..usual },
        ] {
            let mut forecast = Forecast::default();
            forecast.expect(situation(1));
            forecast.learn(1, lengths(1, 1));
            assert_ne!(forecast.expect(situation(2)), WORST);
            assert_eq!(forecast.expect(sudden), WORST);
            forecast.learn(2, lengths(1, 1));
            assert_eq!(forecast.expect(Situation { frame: 4, is_new: false, ..sudden }), WORST);
        }
    }
}
