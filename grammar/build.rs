use std::path::Path;

fn main() {
    compile("kmc");
    compile("scribble");
}

fn compile(grammar: &str) {
    let source = Path::new(grammar).join("src");
    let files = ["parser.c", "scanner.c"].map(|name| source.join(name));
    cc::Build::new()
        .std("c11")
        .include(&source)
        .files(files.iter().filter(|file| file.exists()))
        .compile(&format!("tree-sitter-{grammar}"));
    println!("cargo::rerun-if-changed={}", source.display());
}
