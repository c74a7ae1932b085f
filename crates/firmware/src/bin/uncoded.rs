//! The image of [`firmware::coders::uncoded`].
#![no_std]
#![no_main]

firmware::image!(firmware::coders::uncoded);
