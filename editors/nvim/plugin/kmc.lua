if vim.g.loaded_kmc then
  return
end
vim.g.loaded_kmc = true

if vim.fn.has('nvim-0.11') == 0 then
  vim.notify('kmc needs Neovim 0.11 or later', vim.log.levels.WARN)
  return
end

vim.lsp.enable('kmc')
