//! Quick fixes and refactorings.

use crate::client::Editor;

#[test]
fn the_first_fix_of_a_misspelt_label_makes_the_system_safe() {
    let mut editor = Editor::start();
    let mut document = editor.open("a.kmc", "Käufer: rec x . Shop!itme; x\nShop: rec x . Käufer?item; x\n");
    let action = editor.actions(&document, "it|me").remove(0);
    assert_eq!(action["title"], "Change `itme` to `item` in Käufer (makes the system safe)");
    assert_eq!((&action["kind"], &action["isPreferred"]), (&"quickfix".into(), &true.into()));
    assert_eq!(action["diagnostics"][0]["code"], "unsafe-queue");
    editor.apply(&mut document, &action);
    assert_eq!(document.text, "Käufer: rec x . Shop!item; x\nShop: rec x . Käufer?item; x\n");
    assert_eq!(editor.settled(&document)["verdict"], "safe");
}
