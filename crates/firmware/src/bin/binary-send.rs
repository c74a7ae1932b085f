//! The image of [`firmware::coders::binary::send`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::binary::send);
