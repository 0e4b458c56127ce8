-- Real traffic between Neovim and the server, held to the models of LSP in examples/lsp. Neovim logs its
-- own side, and tap.lua the server's. tests/editors/run starts it, with the binary in KMC_LSP.

local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
local t = dofile(here .. '/harness.lua')
local binary = assert(vim.env.KMC_LSP, 'KMC_LSP is not set')
local logs = vim.env.KMC_TRAFFIC or vim.fn.tempname()
vim.fn.mkdir(logs, 'p')

local function path(model, side)
  return ('%s/%s-%s.jsonl'):format(logs, model, side)
end

---@param server_log? string in place of the real one
local function replay(model, flags, server_log)
  local file = ('%s/examples/lsp/%s.kmc'):format(t.repository, model)
  local command = { binary, 'replay', '--format=json', file }
  vim.list_extend(command, { path(model, 'Client'), server_log or path(model, 'Server'), unpack(flags) })
  local ran = vim.system(command):wait()
  return vim.json.decode(ran.stdout), ran.code
end

---The server's log with its last `message` sent twice, and the number of the line that is added.
local function with_repeat(model, message)
  local lines = vim.fn.readfile(path(model, 'Server'))
  for number = #lines, 1, -1 do
    if vim.json.decode(lines[number]).message == message then
      table.insert(lines, number, lines[number])
      vim.fn.writefile(lines, 'slip.jsonl')
      return 'slip.jsonl', number + 1
    end
  end
  error('the server never sent ' .. message)
end

t.test('a session: two files, a hover, an edit, a cancelled request and a shutdown', function()
  local record = dofile(here .. '/recorder.lua')(logs, 'Client')
  local kinds, unanswered = { ['rpc.send'] = 'send', ['rpc.receive'] = 'receive' }, 0
  require('vim.lsp.log').debug = function(tag, message)
    if kinds[tag] then
      record(kinds[tag], message)
      if tag == 'rpc.send' and message.method and message.id then
        unanswered = unanswered + 1
      elseif tag == 'rpc.receive' and not message.method then
        unanswered = unanswered - 1
      end
    end
  end
  local status
  vim.lsp.config('kmc', {
    cmd = { vim.v.progpath, '-l', here .. '/tap.lua', logs, binary },
    on_exit = function(code)
      status = code
    end,
  })
  local statusline = require('kmc').statusline

  vim.cmd.edit({ 'burst.kmc', mods = { silent = true } })
  t.await(statusline, 'safe, no bound')
  vim.cmd.edit({ 'typo.kmc', mods = { silent = true } })
  t.await(statusline, 'unsafe')
  t.go_to('Scheduler!faild')
  vim.lsp.buf.hover()
  t.await(function()
    return vim.b.lsp_floating_preview ~= nil
  end, true)
  vim.cmd('silent substitute/faild/failed/ | silent write')
  t.await(statusline, 'safe, k = 1')

  local client = vim.lsp.get_clients({ name = 'kmc' })[1]
  local _, id = client:request('kmc/system', { uri = vim.uri_from_bufnr(0) }, function() end)
  client:cancel_request(id)
  vim.cmd('silent %bwipeout!')
  t.await(function()
    return unanswered
  end, 0)
  client:stop()
  t.await(function()
    return status
  end, 0)
end)

t.test('it follows the life of a session, from initialize to exit', function()
  local report, status = replay('session', { '--complete' })
  t.equal({ report.diagnostics, status }, { {}, 0 })
  assert(report.events > 50, report.events)
end)

t.test('each request gets one response', function()
  local report, status = replay('request', { '--complete', '--group-by=id' })
  t.equal({ report.diagnostics, status }, { {}, 0 })
  assert(report.conversations > 5, report.conversations)
end)

t.test('a response that comes twice is refused at its line', function()
  for _, slip in ipairs({ { 'session', 'ready', {} }, { 'request', 'result', { '--group-by=id' } } }) do
    local file, line = with_repeat(slip[1], slip[2])
    local report, status = replay(slip[1], slip[3], file)
    t.equal({ status, report.diagnostics[1].file, report.diagnostics[1].line }, { 1, file, line })
  end
end)

t.run()
