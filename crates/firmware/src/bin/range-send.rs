//! The image of [`firmware::coders::range::send`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::range::send);
