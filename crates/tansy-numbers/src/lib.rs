#![doc = include_str!("../README.md")]
#![no_std]

pub mod planes;
