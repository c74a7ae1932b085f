//! The image of [`firmware::coders::binary::receive`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::binary::receive);
