//! The image of [`firmware::coders::tans::send`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::tans::send);
