// Builds kmc-lsp.vsix for this machine, with the server inside.
//   --server FILE   packs that binary instead of building a release one
//   --out FILE      writes the package there

import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import * as path from 'node:path';
import { parseArgs } from 'node:util';
import { createVSIX } from '@vscode/vsce';
import { build } from 'esbuild';

const here = import.meta.dirname;
const dist = path.join(here, 'dist');
const { values: options } = parseArgs({ options: { server: { type: 'string' }, out: { type: 'string' } } });

/** @returns {string} the binary, wherever Cargo has put it */
function buildServer() {
  const args = ['build', '--release', '--locked', '--bin', 'kmc-lsp', '--message-format=json-render-diagnostics'];
  const messages = execFileSync('cargo', args, { cwd: here, stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: Infinity });
  return String(messages).trim().split('\n').map((line) => JSON.parse(line)).findLast((it) => it.executable).executable;
}

/**
 * The licences of the bundled packages, which must travel with them.
 * @param {string[]} inputs
 * @returns {string}
 */
function notices(inputs) {
  const packages = new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  return [...packages].sort().map((folder) => {
    const read = (/** @type {string} */ file) => fs.readFileSync(path.join(here, folder, file), 'utf8');
    const { name, version, license } = JSON.parse(read('package.json'));
    const texts = fs.readdirSync(path.join(here, folder)).filter((file) => /^licen[cs]e/i.test(file)).map(read);
    return [`${name} ${version} (${license})`, ...texts].join('\n\n');
  }).join('\n\n\n');
}

const server = options.server ?? buildServer();
fs.rmSync(dist, { recursive: true, force: true });
const common = { absWorkingDir: here, bundle: true, minify: true, target: 'es2023' };
const { metafile } = await build({
  ...common,
  entryPoints: { extension: 'src/extension.ts', 'graphviz-worker': 'src/panel/graphviz-worker.ts' },
  outdir: dist,
  platform: 'node',
  external: ['vscode'],
  metafile: true,
});
await build({ ...common, entryPoints: ['src/webview/main.ts', 'src/webview/panel.css'], outdir: path.join(dist, 'webview') });
for (const licence of ['LICENSE-APACHE', 'LICENSE-MIT']) fs.copyFileSync(path.join(here, '../..', licence), path.join(dist, licence));
fs.writeFileSync(path.join(dist, 'NOTICES.txt'), notices(Object.keys(metafile.inputs)));
fs.copyFileSync(server, path.join(dist, process.platform === 'win32' ? 'kmc-lsp.exe' : 'kmc-lsp'));

await createVSIX({
  cwd: here,
  packagePath: path.resolve(options.out ?? path.join(here, 'kmc-lsp.vsix')),
  target: `${process.platform}-${process.arch === 'arm' ? 'armhf' : process.arch}`,
  dependencies: false,
  allowMissingRepository: true,
  skipLicense: true,
});
