local status = require('kmc.status')

---@type vim.lsp.Config
return {
  cmd = { require('kmc.server').find(), '--stdio' },
  filetypes = { 'kmc', 'scribble-protocol' },
  root_markers = { '.git' },
  init_options = { client = { status = true } },
  handlers = { ['kmc/status'] = status.on_status },
}
