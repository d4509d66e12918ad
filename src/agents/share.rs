//! One finished structure for many readers, in constant time each. [`Shared`] has an example.

pub use inet_core::share::{Fetch, Share, Shareable, Shared};

crate::inet! {
    #[cfg_attr(any(), __inet_shared)]
    pub extern type Shared<'n, T: Value> {}

    pub extern agent Share<T>(out Shared<T>) >< T;
    pub extern agent Fetch<T>(out T) >< Shared<T>;
}
