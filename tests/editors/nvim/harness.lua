-- Runs tests in the Neovim that runs this file, on copies of ../protocols.

local M = {}

local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
M.repository = vim.fs.normalize(here .. '/../../..')
---What the plugin has told the user during this test.
M.messages = {}

local tests = {}

function M.test(name, body)
  table.insert(tests, { name = name, body = body })
end

function M.equal(found, expected)
  if not vim.deep_equal(found, expected) then
    error(('expected %s, found %s'):format(vim.inspect(expected), vim.inspect(found)), 2)
  end
end

---Waits until `get` gives `expected`, or text that holds it. The limit is for a loaded machine.
function M.await(get, expected)
  local found
  local function has_come()
    found = get()
    return vim.deep_equal(found, expected) or type(found) == 'string' and found:find(expected, 1, true) ~= nil
  end
  if not vim.wait(60000, has_come, 10) then
    error(('waited for %s, found %s'):format(vim.inspect(expected), vim.inspect(found)), 2)
  end
end

function M.text(bufnr)
  return table.concat(vim.api.nvim_buf_get_lines(bufnr, 0, -1, true), '\n')
end

function M.go_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search([[\V]] .. text, 'c') > 0, text .. ' is not in the buffer')
end

---Makes `vim.ui.select` pick the first entry that holds `text`. The result gives those offered.
function M.will_select(text)
  local offered
  vim.ui.select = function(items, options, choose)
    offered = table.concat(vim.tbl_map(options.format_item, items), '\n')
    choose(vim.iter(items):find(function(item)
      return options.format_item(item):find(text, 1, true) ~= nil
    end))
  end
  return function()
    return offered
  end
end

---Neovim 0.12.2 asks for lenses 200 ms after an edit, and fails if the buffer is being wiped just then.
---This stops those timers, and runs the callbacks of any that have gone off.
local function settle()
  for _, bufnr in ipairs(vim.lsp.codelens.enable and vim.api.nvim_list_bufs() or {}) do
    vim.lsp.codelens.enable(false, { bufnr = bufnr })
  end
  local is_settled = false
  vim.schedule(function()
    is_settled = true
  end)
  M.await(function()
    return is_settled
  end, true)
end

function M.run()
  vim.o.swapfile = false
  vim.notify = function(message)
    table.insert(M.messages, message)
  end
  local failures = 0
  for _, test in ipairs(tests) do
    local folder = vim.fn.tempname()
    vim.fn.mkdir(folder)
    for name in vim.fs.dir(here .. '/../protocols') do
      assert(vim.uv.fs_copyfile(here .. '/../protocols/' .. name, folder .. '/' .. name))
    end
    vim.fn.chdir(folder)
    M.messages, vim.v.errmsg = {}, ''
    local passed, failure = xpcall(function()
      test.body()
      settle()
      M.equal(vim.v.errmsg, '')
    end, debug.traceback)
    io.stdout:write(passed and '  ok    ' or '  FAIL  ', test.name, '\n', passed and '' or failure .. '\n')
    failures = failures + (passed and 0 or 1)
    vim.cmd('silent! tabonly! | silent! only! | silent! %bwipeout!')
  end
  vim.cmd.cquit({ count = failures > 0 and 1 or 0, bang = true })
end

return M
