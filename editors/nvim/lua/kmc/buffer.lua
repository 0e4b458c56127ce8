local M = {}

---Sets the current buffer's options, and highlights it by tree-sitter if the user has built the parser.
---@param parser string
---@param comment string what opens a line comment
function M.set_up(parser, comment)
  vim.bo.commentstring = comment .. ' %s'
  vim.bo.comments = 's1:/*,mb:*,ex:*/,:' .. comment
  vim.b.undo_ftplugin = 'setlocal commentstring< comments<'
  vim.treesitter.language.register(parser, vim.bo.filetype)
  if vim.treesitter.language.add(parser) and pcall(vim.treesitter.start, 0, parser) then
    vim.b.undo_ftplugin = vim.b.undo_ftplugin .. ' | call v:lua.vim.treesitter.stop()'
  end
end

return M
