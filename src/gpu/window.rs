//! The host's window, as far as a surface needs it.

use std::cell::RefCell;
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::thread::ThreadId;

use raw_window_handle::{HandleError, HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle};

use crate::{Error, Result};

/// It keeps its handles good for as long as it lives.
pub trait Window: Send + Sync {
    fn handles(&self) -> Result<(RawDisplayHandle, RawWindowHandle)>;
}

pub trait HasHandles: HasWindowHandle + HasDisplayHandle {}

impl<T: HasWindowHandle + HasDisplayHandle> HasHandles for T {}

fn handles_of(window: &dyn HasHandles) -> Result<(RawDisplayHandle, RawWindowHandle)> {
    let both = || Ok((window.display_handle()?.as_raw(), window.window_handle()?.as_raw()));
    both().map_err(|error: HandleError| Error::System(format!("the window gives no handle: {error}")))
}

pub struct SharedWindow<T>(pub Arc<T>);

impl<T: HasHandles + Send + Sync> Window for SharedWindow<T> {
    fn handles(&self) -> Result<(RawDisplayHandle, RawWindowHandle)> {
        handles_of(&*self.0)
    }
}

/// A thread that ends must not drop a window whose surface lives on.
type Kept = Option<ManuallyDrop<Box<dyn HasHandles>>>;

thread_local! {
    static WINDOWS: RefCell<Vec<Kept>> = RefCell::default();
}

/// Names a window that stays with its thread, so that a renderer is `Send` whatever its window. Dropped on another, it leaks the window.
pub struct LocalWindow {
    thread: ThreadId,
    index: usize,
}

impl LocalWindow {
    pub fn new(window: impl HasHandles + 'static) -> Self {
        WINDOWS.with_borrow_mut(|all| {
            all.push(Some(ManuallyDrop::new(Box::new(window))));
            Self { thread: std::thread::current().id(), index: all.len() - 1 }
        })
    }

    fn with<T>(&self, act: impl FnOnce(&mut Kept) -> Option<T>) -> Option<T> {
        let is_home = self.thread == std::thread::current().id();
        is_home.then(|| WINDOWS.try_with(|all| act(&mut all.borrow_mut()[self.index])).ok())??
    }
}

impl Window for LocalWindow {
    fn handles(&self) -> Result<(RawDisplayHandle, RawWindowHandle)> {
        self.with(|kept| kept.as_ref().map(|window| handles_of(&***window))).ok_or_else(|| {
            Error::Invalid("a local window can be used only on the thread that gave it".into())
        })?
    }
}

impl Drop for LocalWindow {
    fn drop(&mut self) {
        drop(self.with(Option::take).map(ManuallyDrop::into_inner));
    }
}

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use raw_window_handle::{DisplayHandle, WindowHandle};

    use super::*;

    struct Unshared;

    impl HasDisplayHandle for Unshared {
        fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
            Err(HandleError::Unavailable)
        }
    }

    impl HasWindowHandle for Unshared {
        fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
            Err(HandleError::Unavailable)
        }
    }

    #[test]
    fn a_local_window_is_asked_and_dropped_on_its_own_thread_alone() {
        let window = Rc::new(Unshared);
        let [home, away] = [(); 2].map(|()| LocalWindow::new(window.clone()));
        assert!(home.handles().unwrap_err().to_string().contains("gives no handle"));
        let refusal = std::thread::spawn(move || away.handles().unwrap_err().to_string()).join().unwrap();
        assert!(refusal.contains("only on the thread"));
        drop(home);
        assert_eq!(Rc::strong_count(&window), 2);
    }
}
