// The tokens that a regular expression cannot describe. The scanner keeps no state.

#include "tree_sitter/parser.h"

enum Token { BLOCK_COMMENT, DEFINED_NAME, LINE_END, NUL };

static bool is_line_end(int32_t c) { return c == '\n' || c == '\r'; }

static bool is_blank(int32_t c) {
  if (c < 0x80) return c == ' ' || c == 0x1a || (c >= '\t' && c <= '\r');
  return c == 0x85 || c == 0xa0 || c == 0x1680 || (c >= 0x2000 && c <= 0x200b) || c == 0x200e ||
         c == 0x200f || c == 0x2028 || c == 0x2029 || c == 0x202f || c == 0x205f || c == 0x2060 ||
         c == 0x3000 || c == 0xfeff;
}

static bool is_name(int32_t c) {
  if (c >= 0x80) return !is_blank(c);
  return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static bool eat(TSLexer *lexer, int32_t c) {
  if (lexer->lookahead != c) return false;
  lexer->advance(lexer, false);
  return true;
}

// Comments nest, as KMC's do. One that is never closed runs to the end of the text.
static bool block_comment(TSLexer *lexer) {
  if (!eat(lexer, '/') || !eat(lexer, '*')) return false;
  for (uint32_t depth = 1; depth > 0 && !lexer->eof(lexer);) {
    if (eat(lexer, '*')) {
      depth -= eat(lexer, '/');
    } else if (eat(lexer, '/')) {
      depth += eat(lexer, '*');
    } else {
      lexer->advance(lexer, false);
    }
  }
  return true;
}

// A name before a colon starts a participant, however broken the one before it is.
static bool defined_name(TSLexer *lexer) {
  if (!is_name(lexer->lookahead)) return false;
  while (is_name(lexer->lookahead)) lexer->advance(lexer, false);
  lexer->mark_end(lexer);
  while (is_blank(lexer->lookahead)) lexer->advance(lexer, false);
  return lexer->lookahead == ':';
}

bool tree_sitter_kmc_external_scanner_scan(void *payload, TSLexer *lexer, const bool *valid) {
  (void)payload;
  while (is_blank(lexer->lookahead) && !(valid[LINE_END] && is_line_end(lexer->lookahead))) {
    lexer->advance(lexer, true);
  }
  if (lexer->lookahead == '/') {
    lexer->result_symbol = BLOCK_COMMENT;
    return block_comment(lexer);
  }
  if (lexer->lookahead == 0 && !lexer->eof(lexer)) {
    // The generated lexer takes this character for the end of the text.
    while (lexer->lookahead == 0 && !lexer->eof(lexer)) lexer->advance(lexer, false);
    lexer->result_symbol = NUL;
    return true;
  }
  if (lexer->lookahead == 0 || is_line_end(lexer->lookahead)) {
    lexer->result_symbol = LINE_END;
    return valid[LINE_END];
  }
  lexer->result_symbol = DEFINED_NAME;
  return valid[DEFINED_NAME] && defined_name(lexer);
}

void *tree_sitter_kmc_external_scanner_create(void) { return NULL; }

void tree_sitter_kmc_external_scanner_destroy(void *payload) { (void)payload; }

unsigned tree_sitter_kmc_external_scanner_serialize(void *payload, char *buffer) {
  (void)payload;
  (void)buffer;
  return 0;
}

void tree_sitter_kmc_external_scanner_deserialize(void *payload, const char *buffer, unsigned length) {
  (void)payload;
  (void)buffer;
  (void)length;
}
