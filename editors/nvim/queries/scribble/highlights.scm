[(line_comment) (block_comment)] @comment
(pragma) @attribute
(string) @string

[
  "module" "import" "as" "type" "data" "sig" "protocol" "role" "reliable" "safe" (modifier)
  "from" "to" "choice" "at" "or" "rec" "continue" "do"
  "par" "parallel" "and" "foreach" "connect" "disconnect" "within" "using" "resetting"
] @keyword

(module (path (name) @module))
(import (path (name) @module))
(protocol name: (name) @module)
(call (path (name) @module))

(role) @type
(label) @function
(variable) @variable
(type_declaration name: (name) @type.builtin)
(parameters (name) @type.builtin)
(arguments (name) @type.builtin)
(payload (name) @type.builtin)

["{" "}" "(" ")" "[" "]" "<" ">"] @punctuation.bracket
[":" ";" "," "." "@"] @punctuation.delimiter
