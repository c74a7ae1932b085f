//! The image of [`firmware::coders::range::receive`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::range::receive);
