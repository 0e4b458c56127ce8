//! A valid text can be formatted and printed in each style, and stays the same system. McScM is only printed.
#![no_main]

use kmc_fuzz::lower;
use kmc_model::{Language, format};
use kmc_report::print::{self, Style};
use kmc_syntax::diagnostic::Code;
use kmc_syntax::encoding::Encoding;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let text = Encoding::default().decode(data);
    let (before, formatted) = (lower("a.kmc", &text), format(Language::Kmc, &text));
    let model = &before.models[0];
    if let Ok(formatted) = &formatted {
        assert_eq!(format(Language::Kmc, formatted).as_ref(), Ok(formatted));
    }
    if !model.is_valid() {
        return;
    }
    if kmc_syntax::scm::is_model(&text) {
        assert_eq!(formatted.unwrap_err().code, Code::UnsupportedFeature);
    } else {
        let after = lower("a.kmc", &formatted.unwrap());
        assert_eq!(after.models[0].system, model.system);
        assert_eq!(after.symbols.comments.len(), before.symbols.comments.len());
    }
    for style in [Style::Types, Style::Machines, Style::Portable] {
        // A type can be exponentially long, which would only slow the search for bugs.
        if style == Style::Types && model.system.transitions().count() > 24 {
            continue;
        }
        if let Ok(printed) = print::system(model, style) {
            assert!(lower("a.kmc", &printed).models[0].is_valid(), "{printed}");
        }
    }
});
