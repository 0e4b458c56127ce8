// For every script in the repository. Run eslint from the root, with `--config` naming this file.

import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

const treeSitter = ['grammar', 'seq', 'choice', 'optional', 'repeat', 'repeat1', 'field', 'alias', 'token', 'prec', 'RustRegex'];

export default defineConfig(
  { ignores: ['**/dist/', '**/target/', '.tools/'] },
  js.configs.recommended,
  { files: ['**/*.mjs', 'tests/**/*.js'], languageOptions: { globals: globals.nodeBuiltin } },
  {
    files: ['grammar/**/*.js'],
    languageOptions: { sourceType: 'commonjs', globals: Object.fromEntries(treeSitter.map((name) => [name, 'readonly'])) },
    // Their patterns are compiled by Rust, which wants more escapes, and say what becomes of control characters.
    rules: { 'no-useless-escape': 'off', 'no-control-regex': 'off', 'no-unused-vars': ['error', { argsIgnorePattern: '^_$' }] },
  },
  {
    files: ['**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      // Names come from the file, so nothing may be parsed as markup.
      'no-restricted-properties': ['error', ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({ property }))],
    },
  },
);
