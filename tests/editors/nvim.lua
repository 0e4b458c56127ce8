-- Neovim shows the diagnostic for a typo in a loop, and clears it once the typo is mended.
-- With kmc-lsp on PATH:  nvim --clean --headless -l tests/editors/nvim.lua
local root = vim.fs.normalize(vim.fn.fnamemodify(arg[0], ':p:h:h:h'))
local file = vim.fs.normalize(root .. '/../shared/corpus/cases/typo-in-a-loop.kmc')
if not vim.uv.fs_stat(file) then
  print('skipped: ' .. file .. ' is absent\n')
  return
end
assert(vim.fn.executable('kmc-lsp') == 1, 'kmc-lsp is not on PATH')

-- What start-up does for a folder on the runtime path.
vim.opt.runtimepath:prepend(root .. '/editors/nvim')
vim.cmd('runtime! plugin/kmc.lua ftdetect/kmc.lua')

local function wait_for(what, condition)
  assert(vim.wait(30000, condition, 10), 'timed out waiting for ' .. what)
end

vim.o.swapfile = false
vim.cmd.edit(vim.fn.fnameescape(file))
vim.bo.readonly = false
assert(vim.bo.filetype == 'kmc', 'the file type is ' .. vim.bo.filetype)

wait_for('a diagnostic', function()
  return #vim.diagnostic.get(0) > 0
end)
local diagnostics = vim.diagnostic.get(0)
local found = diagnostics[1]
assert(#diagnostics == 1 and found.code == 'unsafe-queue', vim.inspect(diagnostics))
assert(found.severity == vim.diagnostic.severity.ERROR)
local marked = vim.api.nvim_buf_get_text(0, found.lnum, found.col, found.end_lnum, found.end_col, {})[1]
assert(marked == 'Consumer!itme', 'the diagnostic marks ' .. marked)

vim.api.nvim_win_set_cursor(0, { found.lnum + 1, found.col })
vim.lsp.buf.hover()
wait_for('the hover', function()
  return vim.b.lsp_floating_preview ~= nil
end)
local window = vim.b.lsp_floating_preview
local hover = table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true), '\n')
assert(hover:find('Producer') and hover:find('itme'), hover)

vim.api.nvim_buf_set_text(0, found.lnum, found.end_col - 2, found.lnum, found.end_col, { 'em' })
wait_for('the diagnostic to clear', function()
  return #vim.diagnostic.get(0) == 0
end)
print('ok: ' .. found.message .. '\n')
