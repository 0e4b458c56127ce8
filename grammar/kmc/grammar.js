/**
 * @file Local types and machines, the two notations of a .kmc file
 * @license MIT OR Apache-2.0
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

// Every text parses, with no ERROR or MISSING node: parts are optional, and whatever is left is
// `unexpected`. Tree-sitter's own recovery blames the wrong line and depends on the history of
// edits, so the server words the errors instead.

// Kept in step with `is_blank` in src/scanner.c and in the server.
const WIDE_BLANK = '\\u0085\\u00a0\\u1680\\u2000-\\u200b\\u200e\\u200f\\u2028\\u2029\\u202f\\u205f\\u2060\\u3000\\ufeff';
const BLANK = `\\t-\\r\\x1a ${WIDE_BLANK}`;

// The server rejects those characters beyond ASCII that are not letters or digits.
const NAME = `[^\\x00-/:-@\\[-\\^\`{-\\x7f${WIDE_BLANK}]+`;

/**
 * A run of characters up to a blank, a comment or one of `stops`.
 * @param {string} stops
 */
function word(stops) {
  const plain = `[^${BLANK}${stops}/\\-]`;
  return new RustRegex(`(-?${plain}|/[^${BLANK}${stops}/*\\-])+|[/\\-]`);
}

module.exports = grammar({
  name: 'kmc',

  externals: $ => [$.block_comment, $._defined_name, $._line_end, $._nul],

  extras: $ => [new RustRegex(`[${BLANK}]`), $.line_comment, $.block_comment, $._nul],

  inline: $ => [$._state, $._partner, $._direction, $._label, $._piece, $._machine_item],

  rules: {
    source_file: $ => seq(
      repeat(choice($._piece, $._loose_separator)),
      repeat($.participant),
      optional(seq(
        choice($.machine, $.graph),
        repeat(choice($.machine, $._machine_item, '.end')),
      )),
    ),

    line_comment: _ => /--[^\r\n]*/,

    // Local types. The steps of a chain are siblings, so a long protocol is not a deep tree.

    participant: $ => seq(
      field('name', alias($._defined_name, $.name)),
      ':',
      repeat(choice($._piece, $._loose_separator)),
    ),

    _piece: $ => choice(
      $.action,
      $.recursion,
      $.choice,
      $.end,
      alias($.name, $.variable),
      alias($._stray, $.unexpected),
    ),

    _loose_separator: $ => alias(choice(',', '}'), $.unexpected),

    action: $ => prec.right(1, seq(
      field('partner', choice($.name, alias(choice('rec', $.end), $.name))),
      field('direction', $._direction),
      optional(seq(field('label', alias($._label_name, $.label)), optional(field('payload', $.payload)))),
      optional(';'),
    )),

    payload: $ => prec.right(seq('<', optional(alias($._label_name, $.name)), optional('>'))),

    recursion: $ => prec.right(seq(
      'rec',
      optional(field('variable', alias($.name, $.variable))),
      // The precedence keeps `rec x .state!a` from opening a machine.
      optional(alias(token(prec(1, '.')), '.')),
    )),

    choice: $ => prec.right(seq('{', repeat(choice($._piece, ',')), optional('}'))),

    end: _ => 'end',

    _direction: _ => choice('!', '?'),

    _label_name: _ => token(prec(1, new RustRegex(NAME))),

    name: _ => new RustRegex(NAME),

    _stray: _ => /[\x01-\x08\x0e-\x19\x1b-\x1f!-+\-./:-@\[-\^`|~\x7f]/,

    // Machines. A `transition` lies on one line; one that is spread over several is a run of
    // `incomplete` lines, which the server joins.

    machine: $ => prec.right(seq(
      '.outputs',
      choice(field('name', alias($._word, $.name)), $._line_end, $.graph),
      repeat($._machine_item),
      optional('.end'),
    )),

    _machine_item: $ => choice($.graph, $.transition, $.marking, $.incomplete),

    graph: $ => seq('.state', choice('graph', $._rest)),

    marking: $ => seq('.marking', choice(field('initial', $._state), $._line_end)),

    transition: $ => seq(
      field('source', $._state),
      field('partner', $._partner),
      field('direction', $._direction),
      field('label', $._label),
      field('target', $._state),
    ),

    incomplete: $ => seq($._state, choice(
      $._line_end,
      seq($._direction, $._rest),
      seq($._partner, choice(
        $._line_end,
        seq(alias($._partner_word, $.unexpected), $._rest),
        seq($._direction, optional($._label), $._line_end),
      )),
    )),

    _rest: $ => seq(repeat(alias($._word, $.unexpected)), $._line_end),

    _state: $ => alias($._word, $.state),
    _partner: $ => alias($._partner_word, $.name),
    _label: $ => alias($._label_word, $.label),

    _word: _ => word(''),
    _partner_word: _ => word('!?'),
    _label_word: _ => token(choice(word(''), new RustRegex(`${NAME}[ \\t]*<[ \\t]*${NAME}[ \\t]*>`))),
  },
});
