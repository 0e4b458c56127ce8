//! Any valid text can be checked and reported, whatever it declares, and its traces replay.
#![no_main]

use kmc_checker::v2::{Configuration, Verdict};
use kmc_fuzz::{NAMES, analyse, lower, text_of};
use kmc_syntax::encoding::Encoding;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = Encoding::default().decode(data);
    for name in NAMES {
        for model in lower(name, &text_of(name, &text)).models.iter().filter(|model| model.is_valid()) {
            let (verdict, traces) = analyse(model);
            let (minimal, _) = analyse(&kmc_model::minimise(model));
            assert!(verdict == minimal || [verdict, minimal].contains(&Verdict::Unknown));
            assert!(traces.iter().all(|trace| Configuration::after(&model.system, trace).is_some()));
        }
    }
});
