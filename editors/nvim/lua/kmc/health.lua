-- :checkhealth kmc

local server = require('kmc.server')

local M = {}

local function check_binary()
  local binary = server.binary()
  if not binary then
    return vim.health.info('The server is started by a function of your configuration')
  end
  if vim.fn.executable(binary) == 0 then
    return vim.health.error(binary .. ' was not found', server.advice)
  end
  local ran, result = pcall(function()
    return vim.system({ binary, '--version' }, { text = true }):wait(30000)
  end)
  if ran and result.code == 0 and vim.startswith(result.stdout, 'kmc-lsp') then
    vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), vim.fn.exepath(binary)))
  else
    vim.health.error(binary .. ' does not run, or is not kmc-lsp', server.advice)
  end
end

local function check_clients()
  local clients = vim.lsp.get_clients({ name = 'kmc' })
  for _, client in ipairs(clients) do
    local buffers = vim.tbl_count(client.attached_buffers)
    vim.health.ok(('Running for %d buffer%s'):format(buffers, buffers == 1 and '' or 's'))
  end
  if #clients == 0 then
    vim.health.info('Not running. It starts when a protocol is opened')
  end
end

---@param parser string
local function check_parser(parser)
  if not vim.treesitter.language.add(parser) then
    return vim.health.ok(parser .. ': by syntax file. Tree-sitter is optional: see :help kmc-tree-sitter')
  end
  local fits, query = pcall(vim.treesitter.query.get, parser, 'highlights')
  if fits and query then
    vim.health.ok(parser .. ': by tree-sitter')
  else
    vim.health.error(parser .. ': no queries fit this parser', 'Build it again: see :help kmc-tree-sitter')
  end
end

function M.check()
  vim.health.start('Server')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('Neovim 0.11 or later is needed')
  end
  check_binary()
  check_clients()

  vim.health.start('Highlighting')
  check_parser('kmc')
  check_parser('scribble')
end

return M
