//! The driver's account of why a device was lost, from `VK_EXT_device_fault`.

use std::fmt::Write;

use ash::vk;

/// `None` if the driver has nothing to say.
///
/// # Safety
/// `query` belongs to `device`, which has the extension enabled and has been lost.
pub unsafe fn report(query: vk::PFN_vkGetDeviceFaultInfoEXT, device: vk::Device) -> Option<String> {
    let mut counts = vk::DeviceFaultCountsEXT::default();
    // SAFETY: the caller's promise. With no second struct, this only fills in the counts.
    unsafe { query(device, &mut counts, std::ptr::null_mut()) }.result().ok()?;
    let mut addresses = vec![vk::DeviceFaultAddressInfoEXT::default(); counts.address_info_count as usize];
    let mut vendor_faults = vec![vk::DeviceFaultVendorInfoEXT::default(); counts.vendor_info_count as usize];
    let mut info = vk::DeviceFaultInfoEXT {
        p_address_infos: addresses.as_mut_ptr(),
        p_vendor_infos: vendor_faults.as_mut_ptr(),
        ..Default::default()
    };
    counts.vendor_binary_size = 0;
    // SAFETY: the caller's promise, and the arrays are as long as the counts say.
    let code = unsafe { query(device, &mut counts, &mut info) };
    matches!(code, vk::Result::SUCCESS | vk::Result::INCOMPLETE).then_some(())?;

    let mut text = info.description_as_c_str().unwrap_or_default().to_string_lossy().into_owned();
    for fault in addresses.iter().take(counts.address_info_count as usize) {
        let vk::DeviceFaultAddressInfoEXT { address_type, reported_address, address_precision } = fault;
        write!(text, "\n  {address_type:?} at {reported_address:#x}, within {address_precision} bytes").ok()?;
    }
    for fault in vendor_faults.iter().take(counts.vendor_info_count as usize) {
        let description = fault.description_as_c_str().unwrap_or_default().to_string_lossy();
        write!(text, "\n  {description}: code {:#x}, data {:#x}", fault.vendor_fault_code, fault.vendor_fault_data)
            .ok()?;
    }
    Some(text).filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Answers as the specification says that a driver does.
    unsafe extern "system" fn page_fault(
        _: vk::Device,
        counts: *mut vk::DeviceFaultCountsEXT<'_>,
        info: *mut vk::DeviceFaultInfoEXT<'_>,
    ) -> vk::Result {
        // SAFETY: `report` passes its own structs, and arrays as long as the counts.
        unsafe {
            let Some(info) = info.as_mut() else {
                *counts = vk::DeviceFaultCountsEXT::default()
                    .address_info_count(1)
                    .vendor_info_count(1)
                    .vendor_binary_size(9);
                return vk::Result::SUCCESS;
            };
            assert_eq!((*counts).vendor_binary_size, 0, "there is no room for a crash dump");
            *info = info.description(c"page fault").unwrap();
            *info.p_address_infos = vk::DeviceFaultAddressInfoEXT {
                address_type: vk::DeviceFaultAddressTypeEXT::READ_INVALID,
                reported_address: 0xbad000,
                address_precision: 4096,
            };
            *info.p_vendor_infos =
                vk::DeviceFaultVendorInfoEXT::default().description(c"L2").unwrap().vendor_fault_code(7);
        }
        vk::Result::INCOMPLETE
    }

    #[test]
    fn the_report_has_the_description_the_addresses_and_the_vendors_codes() {
        // SAFETY: the function above ignores its device.
        let report = unsafe { report(page_fault, vk::Device::null()) };
        assert_eq!(
            report.unwrap(),
            "page fault\n  READ_INVALID at 0xbad000, within 4096 bytes\n  L2: code 0x7, data 0x0"
        );
    }
}
