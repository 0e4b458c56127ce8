if vim.g.loaded_kmc then
  return
end
vim.g.loaded_kmc = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('kmc needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

vim.api.nvim_create_user_command('KmcBound', function(command)
  require('kmc').bound(command.fargs[1], command.bang)
end, { nargs = '?', bang = true, desc = 'Check up to a bound, or with ! at that bound alone' })

vim.api.nvim_create_user_command('KmcTrace', function(command)
  require('kmc').trace(command.smods)
end, { desc = 'Put the steps of a trace in the location list, and its chart in a split' })

local group = vim.api.nvim_create_augroup('kmc', {})

vim.api.nvim_create_autocmd('FileType', {
  group = group,
  pattern = '{kmc,scribble-protocol}',
  once = true,
  desc = 'Say what to do if there is no server',
  callback = vim.schedule_wrap(function()
    local server = require('kmc.server')
    local binary = server.binary()
    if binary and vim.fn.executable(binary) == 0 then
      server.tell(('%s was not found. %s'):format(binary, server.advice))
    end
  end),
})

-- Not `on_attach` in lsp/kmc.lua, which the user's own would replace.
vim.api.nvim_create_autocmd('LspAttach', {
  group = group,
  desc = 'Switch on lenses and hints',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'kmc' then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
      require('kmc.lenses').enable(event.buf)
      require('kmc.includes').share_with(client)
    end
  end,
})

vim.lsp.enable('kmc')
