//! When to replace a swapchain that is reported as suboptimal. Pure data.
//!
//! A new one can help even with the same configuration: on Wayland it may get buffers that the display can scan out.
//! But some drivers call every swapchain suboptimal, so each replacement that does not help doubles the wait.

/// A resize is reported as suboptimal too, for a frame or two, and brings its own swapchain.
const FIRST_PATIENCE: u32 = 4;

#[derive(Debug, Default)]
pub struct Renewal {
    suboptimal_presents: u32,
    vain_renewals: u32,
}

impl Renewal {
    /// Notes a present, and says whether to replace the swapchain now.
    pub fn is_due(&mut self, is_suboptimal: bool) -> bool {
        if !is_suboptimal {
            *self = Self::default();
            return false;
        }
        self.suboptimal_presents += 1;
        let is_due =
            self.suboptimal_presents >= FIRST_PATIENCE.saturating_mul(2_u32.saturating_pow(self.vain_renewals));
        if is_due {
            *self = Self { suboptimal_presents: 0, vain_renewals: self.vain_renewals + 1 };
        }
        is_due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn renewals(presents: impl IntoIterator<Item = bool>) -> Vec<u32> {
        let mut renewal = Renewal::default();
        (1..)
            .zip(presents)
            .filter(|&(_, is_suboptimal)| renewal.is_due(is_suboptimal))
            .map(|(frame, _)| frame)
            .collect()
    }

    #[test]
    fn a_swapchain_that_stays_suboptimal_is_replaced_ever_more_rarely() {
        assert_eq!(renewals([true; 100]), [4, 12, 28, 60]);
        assert_eq!(renewals([true, true, true, false].repeat(9)), [0; 0]);
        assert_eq!(renewals([[true; 20], [false; 20], [true; 20]].concat()), [4, 12, 44, 52]);
    }
}
