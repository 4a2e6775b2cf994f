//! Finding the Vulkan loader, and sharing it with other renderers.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::RwLock;

use crate::{Error, Result};

/// Some calls make the loader search all devices of the process, and it crashes if another thread adds or removes one meanwhile.
static DEVICE_LIST: RwLock<()> = RwLock::new(());

/// For a call that creates or destroys an instance or a device.
pub fn changing_devices<T>(call: impl FnOnce() -> T) -> T {
    let _held = DEVICE_LIST.write();
    call()
}

/// For a call that names an object or creates a swapchain.
pub fn searching_devices<T>(call: impl FnOnce() -> T) -> T {
    let _held = DEVICE_LIST.read();
    call()
}

/// The loader unloads drivers with the last instance, and NVIDIA's cannot be loaded more than some dozens of times. So a process that makes
/// more than one instance gets a further one, which it never destroys.
pub fn load() -> Result<ash::Entry> {
    static LOADS: AtomicU32 = AtomicU32::new(0);
    let entry = find()?;
    if LOADS.fetch_add(1, Ordering::Relaxed) == 1 {
        // SAFETY: the info holds no pointers. A failure will show again in the instance that is wanted.
        let _ = changing_devices(|| unsafe { entry.create_instance(&Default::default(), None) });
        std::mem::forget(entry.clone());
    }
    Ok(entry)
}

fn find() -> Result<ash::Entry> {
    // SAFETY: the system's Vulkan loader is trusted, and the entry keeps it loaded.
    unsafe { ash::Entry::load() }.or_else(|error| {
        let (sdk, home) = (std::env::var_os("VULKAN_SDK").map(PathBuf::from), dirs::home_dir());
        let others =
            if cfg!(target_os = "macos") { macos_paths(sdk.as_deref(), home.as_deref()) } else { Vec::new() };
        // SAFETY: as above, for one that the user has installed.
        let found = others.iter().find_map(|path| unsafe { ash::Entry::load_from(path) }.ok());
        let hint = if others.is_empty() {
            ""
        } else {
            "; `brew install vulkan-loader molten-vk` or the Vulkan SDK has one"
        };
        found.ok_or_else(|| Error::NoDevice(format!("no Vulkan loader is installed ({error}){hint}")))
    })
}

/// macOS searches none of the folders of the Vulkan SDK, Homebrew or MacPorts. MoltenVK serves without a loader, but has no layers.
fn macos_paths(sdk: Option<&Path>, home: Option<&Path>) -> Vec<PathBuf> {
    let installed =
        home.and_then(|home| home.join("VulkanSDK").read_dir().ok()).into_iter().flatten().flatten();
    let mut versions = Vec::from_iter(installed.map(|entry| entry.path()));
    versions.sort_by_cached_key(|path| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        std::cmp::Reverse(Vec::from_iter(name.split('.').map(|part| part.parse::<u32>().ok())))
    });
    let managers = ["/opt/homebrew", "/usr/local", "/opt/local"].map(PathBuf::from);
    let roots =
        sdk.map(PathBuf::from).into_iter().chain(managers).chain(versions.iter().map(|it| it.join("macOS")));
    let names = ["libvulkan.1.dylib", "libMoltenVK.dylib"];
    names.iter().flat_map(|name| roots.clone().map(move |root| root.join("lib").join(name))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mac_tries_the_named_sdk_then_homebrew_then_the_newest_sdk() {
        let home = tempfile::tempdir().unwrap();
        let sdks = ["1.3.99.0", "1.3.296.0"].map(|version| home.path().join("VulkanSDK").join(version));
        sdks.iter().for_each(|sdk| std::fs::create_dir_all(sdk).unwrap());
        let paths = macos_paths(Some(Path::new("/sdk")), Some(home.path()));
        assert_eq!(
            paths[..2],
            ["/sdk/lib/libvulkan.1.dylib", "/opt/homebrew/lib/libvulkan.1.dylib"].map(PathBuf::from)
        );
        assert_eq!(paths[4], sdks[1].join("macOS/lib/libvulkan.1.dylib"));
    }
}
