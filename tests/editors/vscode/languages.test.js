// The TextMate grammars and first-line patterns, run by the library that VS Code uses. In the
// workbench, semantic tokens would paint over them.

import assert from 'node:assert/strict';
import * as fs from 'node:fs';
import { test } from 'node:test';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';

const read = (file) => JSON.parse(fs.readFileSync(new URL(`../../../editors/vscode/${file}`, import.meta.url), 'utf8'));
const { languages, grammars, configuration } = read('package.json').contributes;

await oniguruma.loadWASM(fs.readFileSync(new URL(import.meta.resolve('vscode-oniguruma/release/onig.wasm'))));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async (scope) => read(grammars.find((it) => it.scopeName === scope).path),
});

const LETTERS = {
  comment: 'c',
  'keyword.control': 'k',
  'keyword.operator': 'o',
  'entity.name.type': 'P',
  'entity.name.function': 'm',
  'entity.name.namespace': 'n',
  'entity.name.tag': 'a',
  'constant.numeric': '0',
  'support.type': 't',
  variable: 'v',
};

/** Each line of text is followed by one with a letter under each character that has a colour. */
async function paints(scope, sample) {
  const grammar = await registry.loadGrammar(scope);
  let state = textmate.INITIAL;
  const painted = sample.filter((_, i) => i % 2 === 0).flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    const letters = tokens.map(({ startIndex, endIndex, scopes }) => {
      const letter = LETTERS[Object.keys(LETTERS).find((it) => scopes.at(-1).startsWith(it))] ?? ' ';
      return line.slice(startIndex, endIndex).replace(/\S/g, letter);
    });
    return [line, letters.join('').trimEnd()];
  });
  assert.deepEqual(painted, sample);
}

test('local types', () => paints('source.kmc', [
  'Café: rec x . { B!end<int>; x, /* or */ B ? record; end } -- done',
  'PPPP  kkk v     Pommm ttt   v  cc cc cc P o mmmmmm  kkk   cc cccc',
]));

test('definitions, families and guards', () => paints('source.kmc', [
  'const N = 2 * (K + 1)',
  'kkkkk v o 0 o  v o 0',
  'Sending(n: 0..N, P) = {when n < N and not 0; P!data(n)<Vec<u8>>; Sending(n - 1, P), else}',
  'vvvvvvv v  0oov  v  o  kkkk v o v kkk kkk 0  Pommmm v  ttt tt    vvvvvvv v o 0  v   kkkk',
  'W[i: 1..N]: for j: 1..N {if j != i {W[j]!(a|b(j))} else {skip}}; @idle *?*; discard',
  'P v  0oov   kkk v  0oov  kk v oo v  P v o mom v    kkkk  kkkk    aaaaa Pom  kkkkkkk',
  'A: par {do tick; close W} and {W[1] closed, W?m<[u8; 4]>}; end',
  'P  kkk  kk mmmm  kkkkk P  kkk  P 0  kkkkkk  Pom  tt  t     kkk',
]));

test('declarations, in a comment too', () => paints('source.kmc', [
  'channel A <-> * (lossy, capacity N + 1) -- why',
  'kkkkkkk P ooo P  kkkkk  kkkkkkkk v o 0  cc ccc',
  'unreliable W (at most 1) idle A@q3 B: end',
  'kkkkkkkkkk P  kk kkkk 0  kkkk Paaa P  kkk',
  '-- kmc: assert never W@critical > 1 or W[2]@end',
  'cc kkkk kkkkkk kkkkk Paaaaaaaaa o 0 kk P 0 aaaa',
]));

test('no word is reserved', () => paints('source.kmc', [
  'when: close!do; rec idle . for?if; idle queue: closed!const; rec do . do closed: end',
  'PPPP  PPPPPomm  kkk vvvv   PPPomm  vvvv PPPPP  PPPPPPommmmm  kkk vv   vv PPPPPP  kkk',
]));

test('machines', () => paints('source.kmc', [
  '.outputs Client--named',
  'kkkkkkkk PPPPPPccccccc',
  '.state graph',
  'kkkkkk kkkkk',
  '*<1 0 ! <a,b> end -- a state',
  'vvv P o mmmmm vvv cc c ccccc',
  '.marking *<1',
  'kkkkkkkk vvv',
  '.end',
  'kkkk',
]));

test('Scribble', () => paints('source.scribble-protocol', [
  'global protocol P(role A, role B) { (* a (* b *) c *) rec X {',
  'kkkkkk kkkkkkkk n kkkk P  kkkk P    cc c cc c cc c cc kkk v',
  '  choice at A { m(x: int) from A to B; } or { stop from A to B; } // end',
  '  kkkkkk kk P   m tt ttt  kkkk P kk P    kk   mmmm kkkk P kk P    cc ccc',
  '  par { m() connect A to B; } and { disconnect A and B; par from A to B; }',
  '  kkk   m   kkkkkkk P kk P    kkk   kkkkkkkkkk P kkk P  mmm kkkk P kk P',
  '  foreach W[I:1,K] { } reliable role R',
  '  kkkkkkk P v v v      kkkkkkkk kkkk P',
]));

test('a first line claims protocols and nothing else', () => {
  const languageOf = (line) => languages.find((it) => new RegExp(it.firstLine).test(line))?.id;
  for (const line of ['.outputs', '.outputs Client', '-- kmc: max-bound 3', 'A: rec x . {', 'C: S!req<int>; end', 'A: {B?m; end}']) {
    assert.equal(languageOf(line), 'kmc', line);
  }
  assert.equal(languageOf('global protocol P(role A, role B) {'), 'scribble-protocol');
  for (const line of ['Subject: hello! Are you there?', '-- a comment in Lua', 'name: record.txt', 'digraph G {', 'module Main where']) {
    assert.equal(languageOf(line), undefined, line);
  }
});

test('every setting that the server documents is offered, with its default', () => {
  const page = fs.readFileSync(new URL('../../../docs/server.md', import.meta.url), 'utf8');
  const rows = [.../^## Settings\n(.*?)(?=^## |(?![^]))/ms.exec(page)[1].matchAll(/^\| `(\w+)` \| `?(.*?)`? \|/gm)];
  assert.ok(rows.length > 0);
  for (const [, name, value] of rows) assert.deepEqual(configuration.properties[`kmc.${name}`]?.default, JSON.parse(value), name);
});
