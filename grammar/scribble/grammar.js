/**
 * @file Global protocols, in the dialects of Scribble and nuscr
 * @license MIT OR Apache-2.0
 */

/// <reference types="tree-sitter-cli/dsl" />
// @ts-check

// As in the grammar of .kmc files, every text parses with no ERROR or MISSING node: all that follows
// the first token of a construct is optional.

// Kept in step with `is_blank` in src/scanner.c and in the server.
const SPACES = '\\u0085\\u00a0\\u1680\\u2000-\\u200b\\u200e\\u200f\\u2028\\u2029\\u202f\\u205f\\u2060\\u3000\\ufeff';

/**
 * A construct that may break off anywhere after its first part.
 * @param {RuleOrLiteral} first
 * @param {RuleOrLiteral[]} rest
 */
function lenient(first, ...rest) {
  return prec.right(seq(first, ...rest.map(part => optional(part))));
}

// Keywords outside a protocol, and names inside one.
const DECLARING = ['module', 'import', 'type', 'data', 'sig', 'explicit', 'local', 'nested', 'timed'];

// They start a statement, unless they are the label of a message.
const STARTING = ['par', 'parallel', 'foreach', 'connect', 'disconnect'];

module.exports = grammar({
  name: 'scribble',

  word: $ => $.name,

  externals: $ => [$.block_comment, $.pragma, $._nuscr_line_comment, $._nul],

  extras: $ => [new RustRegex(`[\\t-\\r\\x1a ${SPACES}]`), $.line_comment, $.block_comment, $.pragma, $._nul],

  inline: $ => [$._loose],

  rules: {
    source_file: $ => repeat(choice(
      $.module,
      $.import,
      $.type_declaration,
      $.protocol,
      $.block,
      $.name,
      $._loose,
      alias(choice('(', '}', '['), $.unexpected),
    )),

    line_comment: $ => choice(/\/\/[^\r\n]*/, $._nuscr_line_comment),

    module: $ => lenient('module', $.path, ';'),

    import: $ => lenient('import', $.path, lenient('as', $.name), ';'),

    path: $ => prec.right(seq($.name, repeat($._segment))),

    // Inside a `repeat`, a lenient construct would end at its first part unless it had a rule of its own.
    _segment: $ => lenient('.', $.name),
    _receiver: $ => lenient(',', field('receiver', $._role)),
    _branch: $ => lenient('or', $.block),
    _thread: $ => lenient('and', $.block),

    type_declaration: $ => lenient(
      choice('type', 'data', 'sig'),
      $.parameters,
      $.string,
      lenient('from', $.string),
      lenient('as', field('name', $.name)),
      ';',
    ),

    protocol: $ => choice(
      lenient(repeat1($.modifier), choice($._protocol, $._definition)),
      $._protocol,
    ),

    modifier: _ => choice('aux', 'explicit', 'global', 'local', 'nested', 'timed'),

    _protocol: $ => lenient('protocol', field('name', $.name), $.parameters, lenient($.roles, $.payload), $.annotation, field('body', $.block)),

    // nuscr lets `global` stand for `global protocol`.
    _definition: $ => lenient(field('name', $.name), $.parameters, lenient($.roles, $.payload), $.annotation, field('body', $.block)),

    parameters: $ => lenient('<', repeat1(choice('type', 'data', 'sig', $.name, ',')), '>'),

    roles: $ => lenient('(', repeat1(choice('role', 'reliable', 'safe', $._role, ',')), ')'),

    // The statements of a block are siblings, so a long protocol is not a deep tree.
    block: $ => prec.right(seq(
      '{',
      repeat(choice(
        $.message,
        $.connection,
        $.choice,
        $.parallel,
        $.foreach,
        $.recursion,
        $.continue,
        $.call,
        $.block,
        $.brackets,
        $._loose,
      )),
      optional('}'),
    )),

    message: $ => choice(
      lenient(choice(lenient($._label, $.payload), $.payload), $._route, $._receivers, $.timing, ';'),
      prec.right(seq($._starting_label, $.payload, optional($._route), optional($._receivers), optional($.timing), optional(';'))),
      prec.right(seq($._starting_label, $._sender, optional($._receivers), optional($.timing), optional(';'))),
    ),

    _route: $ => choice($._sender, lenient('connect', field('sender', $._role))),
    _sender: $ => lenient('from', field('sender', $._role)),
    _receivers: $ => lenient('to', field('receiver', $._role), repeat1($._receiver)),

    _starting_label: $ => prec(1, field('label', alias(choice(...STARTING), $.label))),

    connection: $ => lenient(
      choice('connect', 'disconnect'),
      field('sender', $._role),
      lenient(choice('to', 'and'), field('receiver', $._role)),
      $.timing,
      ';',
    ),

    parallel: $ => lenient(choice('par', 'parallel'), $.block, repeat1($._thread)),

    foreach: $ => lenient('foreach', repeat1(choice($._role, ',')), $.block),

    timing: $ => lenient(
      'within',
      lenient(choice('[', ']'), $.path, ';', $.path, choice('[', ']')),
      lenient('using', $.name),
      lenient('and', 'resetting', $.payload),
    ),

    annotation: $ => lenient('@', $.string),

    // An index, or what a refinement or a clock constraint says. Neither outlives its statement.
    brackets: $ => lenient('[', repeat1(choice($._term, '(', ')', $.brackets, $.condition)), ']'),
    condition: $ => lenient('{', repeat1(choice($._term, '(', ')')), '}'),
    _term: $ => choice($.name, $.string, $._stray, ',', ':', '.', '@', '<', '>'),

    _label: $ => field('label', alias(choice($.name, ...DECLARING), $.label)),

    payload: $ => lenient(
      '(',
      repeat1(choice($.name, alias(choice(...DECLARING), $.name), ',', ':', '.', '@', $.string, $.payload, $.condition)),
      ')',
    ),

    choice: $ => lenient(
      'choice',
      lenient('at', field('chooser', $._role)),
      $.block,
      repeat1($._branch),
    ),

    recursion: $ => lenient('rec', field('label', alias($.name, $.variable)), $.brackets, $.annotation, $.block),

    continue: $ => lenient('continue', field('label', alias($.name, $.variable)), $.brackets, $.timing, ';'),

    call: $ => lenient('do', field('protocol', $.path), $.arguments, $.roles, $.timing, ';'),

    arguments: $ => lenient('<', repeat1(choice($.name, $.payload, ',', '.')), '>'),

    _role: $ => lenient(alias($.name, $.role), $.brackets),

    _loose: $ => choice($.string, alias(choice(')', ']', ',', ';', ':', '.', '@', '<', '>', $._stray), $.unexpected)),

    name: _ => new RustRegex(`[^\\x00-/:-@\\[-\\^\`{-\\x7f${SPACES}][^\\x00-&(-/:-@\\[-\\^\`{-\\x7f${SPACES}]*`),

    // One that is never closed ends with its line.
    string: _ => /"[^"\r\n]*"?|'[^'\r\n]*'?/,

    _stray: _ => /[\x01-\x08\x0e-\x19\x1b-\x1f!#-&*+\-/=?\\^`|~\x7f]/,
  },
});
