//! How to get what a system lacks, in that system's own terms.

#[derive(Clone, Copy)]
pub enum Software {
    Loader,
    Driver,
    ValidationLayer,
    RenderDoc,
}

impl Software {
    pub fn advice(self) -> &'static str {
        self.advice_on(std::env::consts::OS)
    }

    fn advice_on(self, system: &str) -> &'static str {
        match (self, system) {
            (Self::Loader, "linux") => "install one (libvulkan1 on Debian)",
            (Self::Driver, "linux") => "install your GPU's Vulkan driver, or mesa-vulkan-drivers to render on the CPU",
            (Self::ValidationLayer, "linux") => "install the Vulkan SDK, or vulkan-validationlayers on Debian",
            (Self::RenderDoc, "linux") => "install renderdoccmd on Debian, or see renderdoc.org",
            (Self::Loader | Self::Driver, "macos") => "install the Vulkan SDK, which has MoltenVK",
            (Self::RenderDoc, "macos") => "it does not run on macOS",
            (Self::Loader | Self::Driver, _) => "install the current driver of your GPU",
            (Self::ValidationLayer, _) => "install the Vulkan SDK",
            (Self::RenderDoc, _) => "see renderdoc.org",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_linux_is_told_of_debians_packages() {
        for software in [Software::Loader, Software::Driver, Software::ValidationLayer, Software::RenderDoc] {
            let names_package =
                |system| ["Debian", "mesa-"].iter().any(|word| software.advice_on(system).contains(word));
            assert_eq!(["linux", "windows", "macos"].map(names_package), [true, false, false]);
        }
    }
}
