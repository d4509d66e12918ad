//! The core of `inets`.
#![no_std]
