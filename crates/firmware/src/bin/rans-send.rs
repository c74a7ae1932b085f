//! The image of [`firmware::coders::rans::send`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::rans::send);
