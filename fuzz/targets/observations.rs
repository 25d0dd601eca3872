#![no_main]

libfuzzer_sys::fuzz_target!(|bundle: &[u8]| {
    buslane::fuzzing::observations(bundle);
});
