---@type vim.lsp.Config
return {
  cmd = { 'kmc-lsp', '--stdio' },
  filetypes = { 'kmc' },
  root_markers = { '.git' },
}
