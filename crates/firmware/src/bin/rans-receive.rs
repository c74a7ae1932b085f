//! The image of [`firmware::coders::rans::receive`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::rans::receive);
