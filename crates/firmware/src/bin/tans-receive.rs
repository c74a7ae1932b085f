//! The image of [`firmware::coders::tans::receive`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::tans::receive);
